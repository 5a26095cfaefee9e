"""From each frame's score to spans of frames: bursts of activity, and holds."""

from typing import NamedTuple

import numpy as np

from glovelearn.streams.segmentation.breaks import BREAK
from glovelearn.streams.segmentation.kernels.decisions import BURST, HOLD, bursts, holds


class Span(NamedTuple):
    """Frame numbers count from the start of the stream."""

    first: int
    last: int
    closed: int  # the frame at which it was known to be over
    movement: float  # of a hold: how much happened since the one before; 0 if it continues that one

    def moved(self, frames: int) -> "Span":
        return Span(self.first + frames, self.last + frames, self.closed + frames, self.movement)


class _Finder:
    def __init__(self, fields: np.dtype) -> None:
        self._state = np.zeros(1, fields)
        self._state["first"] = -1

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        raise NotImplementedError

    def flush(self) -> list[Span]:
        """The stream has ended, which closes a span as a gap would."""
        spans = self.push(np.array([BREAK]), np.zeros(1))
        self._state["frame"] -= 1  # the break was no frame
        self._state["first"] = -1
        return spans

    @property
    def open_since(self) -> int:
        """No later span will start before this frame."""
        state = self._state[0]
        return int(state["first"] if state["first"] >= 0 else state["frame"])


class Bursts(_Finder):
    """Lopes's window: a burst is over once no feature has passed its threshold for `window` seconds."""

    def __init__(self, window: float, shortest: float, longest: float) -> None:
        self._settings = float(window), float(shortest), float(longest)
        super().__init__(BURST)

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        return [Span(*row) for row in bursts(steps, scores, *self._settings, self._state)]


class Holds(_Finder):
    """Stretches of stillness, or of activity if `active`, in pieces of `piece` seconds."""

    def __init__(self, piece: float, shortest: float, *, active: bool) -> None:
        self._settings = float(piece), float(shortest), active
        super().__init__(HOLD)
        self._state["movement"] = np.inf  # the first hold is a new one

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        return [Span(*row) for row in holds(steps, scores, *self._settings, self._state)]
