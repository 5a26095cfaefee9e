"""A recording file, played back."""

from collections.abc import Iterator
from typing import Any, Self

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.loading import read


class Replay(Source):
    def __init__(
        self, path: str, reading: dict[str, Any], speed: float | None, rate_hz: float | None
    ) -> None:
        self._recording, self._speed, self._rate_hz = read(path, **reading), speed, rate_hz
        super().__init__(self._recording.source)
        for note in self._recording.warnings:
            warn(f"{path}: {note}")

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        if not address:
            raise GloveError("the file is missing.", "--source replay", "Write replay:FILE.")
        return cls(address, settings.reading, settings.speed, settings.model and settings.model.rate_hz_)

    def _chunks(self) -> Iterator[Recording]:
        return self._played(self._recording, self._speed, self._rate_hz)
