"""Choosing a setting from a ladder of values, without trying them all."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from glovelearn.models.confidence import calibrated_loss
from glovelearn.models.folds import InnerFolds

# Settings are chosen on about this many samples, as the cost of a trial grows with the cube of the count.
SEARCH_SAMPLES = 1200
# A step must lower the loss by this share, so that noise does not lead to extreme values.
_WORTHWHILE = 0.005


def descend(loss: Callable[[float], float], ladder: Sequence[float], start: float) -> tuple[float, float]:
    """Walk from the rung nearest `start` for as long as the loss falls; the best value and its loss."""
    loss_at = cache(lambda rung: loss(ladder[rung]))
    best = int(np.abs(np.log(np.divide(ladder, start))).argmin())
    for step in (1, -1):
        while 0 <= best + step < len(ladder) and loss_at(best + step) < loss_at(best) * (1 - _WORTHWHILE):
            best += step
    return float(ladder[best]), loss_at(best)


def held_out_loss(scores: np.ndarray, folds: InnerFolds) -> float:
    """The loss of held-out `scores`; the same for all when nothing can be held out, so no search moves."""
    rows = folds.held_out
    return calibrated_loss(scores[rows], folds.labels[rows]) if rows.any() else 0.0
