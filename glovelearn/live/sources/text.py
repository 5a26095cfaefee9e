"""What all sources of text lines share: a thread that receives, and the one line decoder."""

import contextlib
import queue
import re
import threading
import time
from collections.abc import Iterator, Sequence

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Channel, Recording
from glovelearn.live.lines.decoder import LineDecoder
from glovelearn.live.sources.base import TICK_SECONDS, Source
from glovelearn.readers.options import ReadOptions

MAX_LINE_BYTES = 1 << 16
# Longer than a second, so that a header that is printed once a second is seen.
_OPENING_SECONDS = 1.5
_PATIENCE_SECONDS = 6.0
_MOST_BLOCKS = 4096  # four seconds of a glove that sends a thousand packets a second
_CLOSING_SECONDS = 2.0

# Bytes; the seconds for which a link was down; an error; or None at the end.
Arrival = bytes | float | Exception | None


class TextSource(Source):
    """A thread takes the bytes as they come, so a busy consumer cannot overrun the system's small buffer.

    A subclass writes `open` and `_blocks`.
    """

    is_live = True
    in_packets = False  # whether the link may repeat and reorder what it carries
    silence_fix = "docs/live.md describes the lines."

    def __init__(self, name: str, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__(name)
        self._decoder = LineDecoder(name, options, expected, in_packets=self.in_packets)
        self._encoding = options.encoding or "utf-8"

    def _blocks(self) -> Iterator[bytes | float]:
        """Bytes as they come, until `_over`; after a reconnection, the seconds that the link was down."""
        raise NotImplementedError

    def _as_text(self, block: bytes) -> bytes:
        """The lines, or parts of lines, that a block holds. An empty block says that time has passed."""
        return block

    def _chunks(self) -> Iterator[Recording]:
        waiting: queue.Queue[Arrival] = queue.Queue(_MOST_BLOCKS)
        receiver = threading.Thread(target=self._receive, args=(waiting,), daemon=True)
        receiver.start()
        try:
            yield from self._decoded(self._arrivals(waiting))
        finally:
            self._over = True
            if not self.uses_standard_input:  # whose reading cannot be interrupted
                receiver.join(_CLOSING_SECONDS)  # so that the port is free to be opened again

    def _decoded(self, arrivals: Iterator[bytes | float | None]) -> Iterator[Recording]:
        decoder, started = self._decoder, time.monotonic()
        rest, due, warned = b"", None, False
        for arrival in arrivals:
            now = time.monotonic()
            if isinstance(arrival, float):
                self.reconnections += 1
                decoder.interrupt(arrival)
                # Half a number would pass for a number.
                text = b"\xff\n" if rest else b""
            else:
                text = b"\n" if arrival is None else self._as_text(arrival)
            *lines, rest = re.split(rb"[\r\n]", rest + text)
            if len(rest) > MAX_LINE_BYTES:
                rest = b"\xff"
            due = due or (now + _OPENING_SECONDS if lines else None)
            overdue = due is not None and now > due
            if overdue:
                due = now + _OPENING_SECONDS / 3
            texts = [line.decode(self._encoding, "replace").strip("\0\ufeff ") for line in lines]
            chunk = decoder.push(texts, overdue=overdue, last=arrival is None)
            self.counts = decoder.counts
            if chunk is not None:
                yield chunk
            elif not decoder.ready and not warned and now > started + _PATIENCE_SECONDS:
                warned = True
                warn(
                    f"{self.name}: no rows of numbers so far, in {decoder.skipped} lines. {self.silence_fix}"
                )
        if self.stopped and decoder.ready:
            chunk = decoder.push([], last=True)  # frames that waited for a later one
            self.counts = decoder.counts
            if chunk is not None:
                yield chunk
        if not self.frames and not self.stopped:
            raise GloveError(
                f"ended without a row of numbers, after {decoder.skipped} lines.", self.name, self.silence_fix
            )

    def _arrivals(self, waiting: "queue.Queue[Arrival]") -> Iterator[bytes | float | None]:
        """What has come since last time, which may be nothing, and None at the end."""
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
