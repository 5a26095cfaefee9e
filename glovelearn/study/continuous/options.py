"""The config's `continuous` section."""

from typing import Any, Literal

from pydantic import Field, field_validator

from glovelearn.core.settings import Settings
from glovelearn.streams.scoring import BACKGROUND


class ContinuousSection(Settings):
    background: list[str] = Field(default_factory=lambda: list(BACKGROUND))
    """The labels that mean no gesture."""
    annotations: str | None = Field(default=None, min_length=1)
    """A file of `start,end,label` lines beside each recording, such as `{name}_events.csv`, where `{name}` is
    the recording's name without its ending."""
    label_separator: str | None = Field(default=None, min_length=1)
    """Splits a recording's label into the gestures that it holds, in order, as in `me-hungry`."""
    most_words: int | None = Field(default=None, ge=1)
    """Longer sentences are tested, but not trained on."""
    find: Literal["auto", "decoder", "thresholds", "search", "spotting"] = "auto"
    """How gestures are found. `search` tunes thresholds by evolution, and `spotting` means `decoder`."""

    @field_validator("background", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int) else value
