"""What a source is told when it is opened."""

from dataclasses import dataclass, field
from typing import Any

from glovelearn.core.recording import Channel
from glovelearn.core.settings import validated
from glovelearn.readers.options import ReadOptions

DEFAULT_BAUD = 115_200


@dataclass(frozen=True)
class SourceSettings:
    model: Any = None  # the `Recogniser` that the frames are for, if any
    expected: tuple[Channel, ...] = ()  # those of its channels that this source should bring
    trained: dict[str, Any] = field(default_factory=dict)  # the `data` keys that it was trained with
    stated: dict[str, Any] = field(default_factory=dict)  # those that the user gives now
    baud: int = DEFAULT_BAUD
    speed: float | None = None  # of a file or the simulator, in times real time
    subject: str | None = None  # whom the simulator plays

    @property
    def reading(self) -> dict[str, Any]:
        """A unit that is stated for one quantity leaves the model's units of the others as they are."""
        trained, stated = self.trained, self.stated
        both = {key for key in stated if isinstance(stated[key], dict) and key in trained}
        return trained | stated | {key: trained[key] | stated[key] for key in both}

    @property
    def options(self) -> ReadOptions:
        return validated(ReadOptions, self.reading)
