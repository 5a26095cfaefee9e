"""Sources of text lines, and standard input as the plainest of them."""

import contextlib
import io
import queue
import re
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Channel, Recording
from glovelearn.live.lines.decoder import LineDecoder
from glovelearn.live.sources.base import TICK_SECONDS, Source
from glovelearn.readers.options import ReadOptions

MAX_LINE_BYTES = 1 << 16
# Longer than a second, so that a header that is printed once a second is seen.
_OPENING_SECONDS = 1.5
_PATIENCE_SECONDS = 6.0
_MOST_BLOCKS = 512

# Bytes; the seconds for which a link was down; an error; or None at the end.
Arrival = bytes | float | Exception | None


class TextSource(Source):
    """A thread takes the bytes as they come, so a busy consumer cannot overrun the system's small buffer."""

    is_live = True
    silence_fix = "docs/live.md describes the lines."

    def __init__(self, name: str, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__(name)
        self._decoder = LineDecoder(name, options, expected)
        self._encoding = options.encoding or "utf-8"

    def _blocks(self) -> Iterator[bytes | float]:
        raise NotImplementedError

    def _chunks(self) -> Iterator[Recording]:
        decoder, started = self._decoder, time.monotonic()
        rest, due, warned = b"", None, False
        for arrival in self._arrivals():
            now = time.monotonic()
            if isinstance(arrival, float):
                self.reconnections += 1
                decoder.interrupt(arrival)
                # Half a number would pass for a number.
                arrival = b"\xff\n" if rest else b""
            *lines, rest = re.split(rb"[\r\n]", rest + (b"\n" if arrival is None else arrival))
            if len(rest) > MAX_LINE_BYTES:
                rest = b"\xff"
            due = due or (now + _OPENING_SECONDS if lines else None)
            overdue = due is not None and now > due
            if overdue:
                due = now + _OPENING_SECONDS / 3
            texts = [line.decode(self._encoding, "replace").strip("\0\ufeff ") for line in lines]
            chunk = decoder.push(texts, overdue=overdue, last=arrival is None)
            self.skipped_lines = decoder.skipped
            if chunk is not None:
                yield chunk
            elif not decoder.ready and not warned and now > started + _PATIENCE_SECONDS:
                warned = True
                warn(
                    f"{self.name}: no rows of numbers so far, in {decoder.skipped} lines. {self.silence_fix}"
                )
        if not self.frames and not self.stopped:
            raise GloveError(
                f"ended without a row of numbers, after {decoder.skipped} lines.", self.name, self.silence_fix
            )

    def _arrivals(self) -> Iterator[bytes | float | None]:
        """What has come since last time, which may be nothing, and None at the end."""
        waiting: queue.Queue[Arrival] = queue.Queue(_MOST_BLOCKS)
        threading.Thread(target=self._receive, args=(waiting,), daemon=True).start()
        while not self.stopped:
            try:
                arrival = waiting.get(timeout=TICK_SECONDS)
            except queue.Empty:
                arrival = b""
            if isinstance(arrival, Exception):
                raise arrival
            yield arrival
            if arrival is None:
                return

    def _receive(self, waiting: "queue.Queue[Arrival]") -> None:
        def hand_over(arrival: Arrival) -> None:
            while not self._over:
                with contextlib.suppress(queue.Full):
                    return waiting.put(arrival, timeout=TICK_SECONDS)

        try:
            for block in self._blocks():
                hand_over(block)
        except Exception as error:  # raised again in the consumer's thread
            hand_over(error)
        hand_over(None)


def unbuffered_input() -> BinaryIO:
    """A buffer's lock, held by a thread that still waits for input, would abort the interpreter's exit."""
    return getattr(sys.stdin.buffer, "raw", sys.stdin.buffer) if sys.stdin else io.BytesIO()


class StandardInput(TextSource):
    def __init__(self, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__("standard input", options, expected)
        self._file = unbuffered_input()

    def _blocks(self) -> Iterator[bytes | float]:
        while not self._over and (block := self._file.read(1 << 14)):
            yield block
