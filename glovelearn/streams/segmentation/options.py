"""The config's `segmentation` section, which also holds the settings of `segment`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from glovelearn.core.errors import GloveError
from glovelearn.core.settings import Settings

Signal = Literal["imu", "emg", "both"]
EMGFilter = Literal["bandpass", "rectify"]
EMGFeature = Literal["sum", "weighted_sum", "channels", "variance", "sum_variance"]

LONGEST_SECONDS = 600.0


class SegmentationOptions(Settings):
    """What is left out follows from the channels and, for a model, from its training takes."""

    signal: Signal | None = None
    """What is watched: motion, muscles or both. Left out, it follows from the channels."""
    channels: list[str] | None = Field(default=None, min_length=1)
    """Watches only these channels."""
    emg_filter: EMGFilter | None = None
    """`rectify` is rectification and a 3 Hz low-pass. `bandpass`, the default for raw muscle signals, first
    removes what is below 20 Hz."""
    emg_feature: EMGFeature | None = None
    """Left out, `sum` for the signal `emg`, and `variance` for `both`."""

    sensitivity: float | None = Field(default=None, gt=0, le=1e6)
    """A threshold over its feature's level at rest, so lower finds more. By default 3.5 for motion, 2.5 for
    variance, and 1.8 for an envelope (2.8 if not adaptive)."""
    adaptive: bool = True
    """Thresholds follow the noise floor of the last 20 s, up to four times their start."""

    window: float | None = Field(default=None, ge=0, le=LONGEST_SECONDS)
    """Seconds of stillness that end a segment: 0.35, or what a model learns from its takes."""
    shortest: float | None = Field(default=None, ge=0, le=LONGEST_SECONDS)
    """Shorter segments are dropped: 0.25 s, or what a model learns from its takes."""
    longest: float | None = Field(default=None, gt=0, le=LONGEST_SECONDS)
    """The longest segment, in seconds."""
    hold: float = Field(default=1.0, ge=0.05, le=LONGEST_SECONDS)
    """How many seconds of a held posture are classified at a time."""

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.shortest and self.longest and self.shortest >= self.longest:
            raise GloveError("`shortest` is not below `longest`, so no segment would be kept.")
        return self
