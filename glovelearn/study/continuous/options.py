"""The config's `continuous` section."""

from typing import Any, Literal

from pydantic import Field, field_validator

from glovelearn.core.settings import Settings
from glovelearn.streams.scoring import BACKGROUND


class ContinuousSection(Settings):
    background: list[str] = Field(default_factory=lambda: list(BACKGROUND))
    # Relative to each recording's folder; {name} stands for the recording's name without its ending.
    annotations: str | None = Field(default=None, min_length=1)
    label_separator: str | None = Field(default=None, min_length=1)
    most_words: int | None = Field(default=None, ge=1)  # longer sentences are tested, but not trained on
    find: Literal["auto", "decoder", "thresholds", "search", "spotting"] = "auto"

    @field_validator("background", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int) else value
