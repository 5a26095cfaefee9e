"""How evenly a stream's clock or packet counter advances, and the frames that its gaps show to be lost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

JITTER = 0.25  # of a step; more could not be told from a lost frame
_STEADY_SHARE = 0.9
_LEAST_STEPS = 5


@dataclass(frozen=True)
class Pace:
    """Of one column, in its own ticks."""

    step: float  # from one value to the next
    is_steady: bool  # whether a longer step means that frames were lost
    has_bursts: bool  # whether frames share a value


def find_pace(ticks: Sequence[float] | np.ndarray) -> Pace | None:
    """From the opening's values, in any order and with some lost. None if there are too few."""
    values = np.asarray(ticks, dtype=float)
    values = values[np.isfinite(values)]
    steps = np.diff(np.unique(values))
    if len(steps) < _LEAST_STEPS:
        return None
    # The lower quartile is a single step even when half of the frames are lost.
    multiples = steps / np.percentile(steps, 25, method="lower")
    single = float(steps[np.rint(multiples) == 1].mean())
    multiples = steps / single
    is_whole = (np.abs(multiples - np.rint(multiples)) <= JITTER) & (multiples > JITTER)
    has_bursts = len(steps) + 1 < _STEADY_SHARE * len(values)
    is_steady = bool(is_whole.mean() >= _STEADY_SHARE) and not has_bursts
    return Pace(single if is_steady else float(np.median(steps)), is_steady, has_bursts)


class LossCounter:
    """Give it the times of a steady stream, whose frames are `step` apart."""

    def __init__(self, step: float) -> None:
        self.lost = 0
        self._step = step
        self._latest: float | None = None

    def push(self, time: float) -> None:
        if self._latest is not None:
            self.lost += max(round((time - self._latest) / self._step) - 1, 0)
            time = max(time, self._latest)
        self._latest = time
