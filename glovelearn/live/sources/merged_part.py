"""One of several merged sources, and how its clock stands to the others."""

from collections import deque
from dataclasses import replace

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.live.sources.base import Source
from glovelearn.readers.merging import values_at
from glovelearn.signals.clock import GAP_SECONDS

LEAST_FRAMES = 10  # to tell a rate
_DELAY_WINDOW_SECONDS = 5.0  # short enough to follow the drift of two clocks
_KEPT_SECONDS = 30.0  # of a source, while another is silent


class Part:
    """One source's frames that are not used up yet, and how its clock stands to the computer's."""

    def __init__(self, name: str, source: Source) -> None:
        self.name, self.source = name, source
        self.frames: Recording | None = None
        self.has_ended = False
        self._delays: deque[tuple[float, float]] = deque()
        self._reconnections, self._first_time = 0, 0.0

    def add(self, chunk: Recording, arrival: float) -> None:
        if self.frames is None:
            self._first_time = float(chunk.times[0])
        else:
            is_kept = self.frames.times > chunk.times[-1] - (_KEPT_SECONDS if self.source.is_live else np.inf)
            times = np.concatenate([self.frames.times[is_kept], chunk.times])
            chunk = chunk.with_frames(times, np.concatenate([self.frames.values[is_kept], chunk.values]))
        # Interpolation needs times that rise.
        rises = np.diff(np.maximum.accumulate(chunk.times), prepend=-np.inf) > 0
        self.frames = replace(chunk, labels=None).cut(rises)
        if self.source.reconnections != self._reconnections:
            self._reconnections = self.source.reconnections
            self._delays.clear()
        # A sliding minimum: the first entry is the least delay of the window.
        delay = arrival - chunk.times[-1]
        while self._delays and self._delays[-1][1] >= delay:
            self._delays.pop()
        self._delays.append((arrival, delay))
        while self._delays[0][0] < arrival - _DELAY_WINDOW_SECONDS:
            self._delays.popleft()

    @property
    def offset(self) -> float:
        """From its clock to the computer's, by the frame that travelled fastest. Files start together."""
        return self._delays[0][1] if self.source.is_live else -self._first_time

    @property
    def span(self) -> tuple[float, float]:
        """The times of its first and last frame, on the computer's clock."""
        assert self.frames is not None
        return self.frames.times[0] + self.offset, self.frames.times[-1] + self.offset

    def values(self, times: np.ndarray) -> np.ndarray:
        """At `times` on its own clock, and NaN outside its frames. Older frames are then forgotten."""
        assert self.frames is not None
        known = self.frames.times
        values = values_at(self.frames, times.clip(known[0], known[-1]))
        values[(times < known[0] - GAP_SECONDS) | (times > known[-1] + 1e-9)] = np.nan
        self.frames = self.frames.cut(
            slice(max(int(np.searchsorted(known, times[-1])) - LEAST_FRAMES, 0), None)
        )
        return values
