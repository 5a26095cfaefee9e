"""The recent frames of a stream, in memory that does not grow with its length."""

import numpy as np

from glovelearn.core.recording import Recording


class History:
    """Frames are addressed by their number in the whole stream."""

    def __init__(self) -> None:
        self._rows = np.empty((0, 0))  # time, then the values
        self._first = self._count = 0  # the number of row 0's frame, and the rows in use

    def append(self, chunk: Recording, keep_from: int) -> None:
        """Add frames. Those before the number `keep_from` may be forgotten."""
        if self._count + len(chunk) > len(self._rows):
            dropped = min(max(keep_from - self._first, 0), self._count)
            kept = self._rows[dropped : self._count]
            self._rows = np.empty((2 * (len(kept) + len(chunk)), 1 + len(chunk.channels)))
            self._first, self._count = self._first + dropped, len(kept)
            if len(kept):
                self._rows[: len(kept)] = kept
        rows = self._rows[self._count : self._count + len(chunk)]
        rows[:, 0], rows[:, 1:] = chunk.times, chunk.values
        self._count += len(chunk)
        self._channels = chunk.channels

    def frames(self, first: int, stop: int) -> Recording:
        rows = self._rows[first - self._first : stop - self._first]
        return Recording(rows[:, 0], rows[:, 1:], self._channels, "the stream")
