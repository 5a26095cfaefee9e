"""Lines from another program."""

import io
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO, Self

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.live.sources.text import TextSource
from glovelearn.readers.options import ReadOptions


def unbuffered_input() -> BinaryIO:
    """A buffer's lock, held by a thread that still waits for input, would abort the interpreter's exit."""
    return getattr(sys.stdin.buffer, "raw", sys.stdin.buffer) if sys.stdin else io.BytesIO()


class StandardInput(TextSource):
    uses_standard_input = True

    def __init__(self, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__("standard input", options, expected)
        self._file = unbuffered_input()

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        if address:
            raise GloveError("takes no address.", f"stdin:{address}", "Write stdin, or replay:FILE.")
        return cls(settings.options, settings.expected)

    def _blocks(self) -> Iterator[bytes | float]:
        while not self._over and (block := self._file.read(1 << 14)):
            yield block
