"""From each frame's score to spans of frames: bursts of activity, and holds."""

from typing import NamedTuple

import numpy as np
from numba import njit

from glovelearn.signals.segmentation.activity import BREAK

# A burst must pass its threshold, but begins and ends where the score passes this share of it.
EDGE = 0.75
# A hold survives a tremor that adds less than this, in seconds times the score above 1.
_TREMOR = 0.08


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
        return _as_spans(_bursts(steps, scores, *self._settings, self._state))


class Holds(_Finder):
    """Stretches of stillness, or of activity if `active`, in pieces of `piece` seconds."""

    def __init__(self, piece: float, shortest: float, *, active: bool) -> None:
        self._settings = float(piece), float(shortest), active
        self._state = np.array([0.0, -1, 0, 0, 0, np.inf])

    def push(self, steps: np.ndarray, scores: np.ndarray) -> list[Span]:
        return _as_spans(_holds(steps, scores, *self._settings, self._state))


@njit(cache=True)
def _bursts(
    steps: np.ndarray, scores: np.ndarray, window: float, shortest: float, longest: float, state: np.ndarray
) -> list[tuple[float, float, float, float]]:
    frame, first, last, age, quiet, strong, rising = state
    found = []
    for index, score in enumerate(scores):
        broken = steps[index] == BREAK
        step = 0.0 if broken else steps[index]
        # Until it has passed the threshold, a burst is only a rise, and ends as soon as it falls back.
        if first >= 0 and (broken or quiet > (window if strong else 0) or age >= longest):
            if strong and age - quiet >= shortest:
                found.append((first, last, frame - 1, 0.0))
            first = -1
        if first < 0 and score > EDGE:
            first, age, strong = frame, 0.0, 0.0
        rising = score > 1 or (score > EDGE and (rising or not strong))
        if first >= 0:
            age, quiet, strong = age + step, quiet + step, strong or score > 1
            if rising:
                last, quiet = frame, 0.0
        frame += 1
    state[:] = frame, first, last, age, quiet, float(strong), float(rising)
    return found


@njit(cache=True)
def _holds(
    steps: np.ndarray, scores: np.ndarray, piece: float, shortest: float, active: bool, state: np.ndarray
) -> list[tuple[float, float, float, float]]:
    frame, first, last, age, tremor, stir = state
    found = []
    for index, score in enumerate(scores):
        broken = steps[index] == BREAK
        step = 0.0 if broken else steps[index]
        # A contraction is let go gently, so that counts as a firm stir however low the score falls.
        excess = (0.0 if score > (EDGE if first >= 0 else 1) else 1.0) if active else max(score - 1, 0.0)
        if first >= 0 and (broken or tremor > _TREMOR):
            if stir > 0 and age >= shortest:
                found.append((first, last, frame - 1, stir))
                stir = 0.0
            first, stir = -1, stir + tremor + 1e-9
        if first < 0 and excess > 0:
            stir += excess * step
        elif excess > 0:
            tremor += excess * step + step / 4
        else:
            if first < 0:
                first, age = frame, 0.0
            last, age, tremor = frame, age + step, 0.0
            if age >= piece:
                found.append((first, last, frame, stir))
                first, age, stir = frame + 1, 0.0, 0.0
        frame += 1
    state[:] = frame, first, last, age, tremor, stir
    return found
