"""The config's `decoder` section."""

from pydantic import Field

from glovelearn.core.settings import Settings

IDLE_LABELS = ("rest", "idle", "none", "null", "background", "transition")
DEFAULT_SENSITIVITY = 0.5
DEFAULT_DELAY = 0.4
LONGEST_DELAY = 10.0


class DecoderOptions(Settings):
    enabled: bool = True
    """`false` finds gestures by thresholds."""
    sensitivity: float = Field(default=DEFAULT_SENSITIVITY, ge=0, le=1)
    """Higher misses fewer gestures, and gives more false events."""
    delay: float = Field(default=DEFAULT_DELAY, ge=0, le=LONGEST_DELAY)
    """Seconds from a gesture's end to its event. Longer is more accurate."""
    hold: float | None = Field(default=None, ge=0.05, le=600)
    """The most seconds before a held posture is reported."""
    hidden: int = Field(default=192, ge=8, le=4096)
    """The hidden units of the network."""
    effort: float = Field(default=1.0, ge=0.05, le=20)
    """Scales the time spent on training."""
    idle: list[str] = Field(default_factory=lambda: list(IDLE_LABELS))
    """Takes with these labels teach what is no gesture."""
