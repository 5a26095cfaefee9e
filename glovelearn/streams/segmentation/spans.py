"""From each frame's score to spans of frames: bursts of activity, and holds."""

from typing import NamedTuple

import numpy as np

from glovelearn.streams.segmentation.activity import BREAK


class Span(NamedTuple):
    """Frame numbers count from the start of the stream."""

    first: int
    last: int
    closed: int  # the frame at which it was known to be over
    stir: float  # of a hold: how much happened since the one before; 0 if it continues that one

    def moved(self, frames: int) -> "Span":
        return Span(self.first + frames, self.last + frames, self.closed + frames, self.stir)


class _Finder:
    """`_state` starts with the number of frames so far and the first frame of the open span, or -1."""

    _state: np.ndarray

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        raise NotImplementedError

    def flush(self) -> list[Span]:
        """The stream has ended, which closes a span as a gap would."""
        spans = self.push(np.array([BREAK]), np.zeros(1))
        self._state[:2] = self._state[0] - 1, -1
        return spans

    @property
    def open_since(self) -> int:
        """No later span will start before this frame."""
        return int(self._state[1] if self._state[1] >= 0 else self._state[0])


def _as_spans(rows: list[tuple[float, float, float, float]]) -> list[Span]:
    return [Span(int(first), int(last), int(closed), stir) for first, last, closed, stir in rows]


class Bursts(_Finder):
    """Lopes's window: a burst is over once no feature has passed its threshold for `window` seconds."""

    def __init__(self, window: float, shortest: float, longest: float) -> None:
        self._settings = float(window), float(shortest), float(longest)
        self._state = np.array([0.0, -1, 0, 0, 0, 0, 0])

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        from glovelearn.streams.segmentation.kernels.decisions import bursts

        return _as_spans(bursts(steps, scores, *self._settings, self._state))


class Holds(_Finder):
    """Stretches of stillness, or of activity if `active`, in pieces of `piece` seconds."""

    def __init__(self, piece: float, shortest: float, *, active: bool) -> None:
        self._settings = float(piece), float(shortest), active
        self._state = np.array([0.0, -1, 0, 0, 0, np.inf])

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        from glovelearn.streams.segmentation.kernels.decisions import holds

        return _as_spans(holds(steps, scores, *self._settings, self._state))
