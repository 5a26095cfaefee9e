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
    channels: list[str] | None = Field(default=None, min_length=1)
    emg_filter: EMGFilter | None = None
    emg_feature: EMGFeature | None = None

    sensitivity: float | None = Field(default=None, gt=0, le=1e6)
    adaptive: bool = True

    # All in seconds.
    window: float | None = Field(default=None, ge=0, le=LONGEST_SECONDS)
    shortest: float | None = Field(default=None, ge=0, le=LONGEST_SECONDS)
    longest: float | None = Field(default=None, gt=0, le=LONGEST_SECONDS)
    hold: float = Field(default=1.0, ge=0.05, le=LONGEST_SECONDS)

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.shortest and self.longest and self.shortest >= self.longest:
            raise GloveError("`shortest` is not below `longest`, so no segment would be kept.")
        return self
