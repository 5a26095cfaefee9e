"""Thresholds on the features, fixed or following the noise floor."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from glovelearn.signals.segmentation.activity import BREAK, Activity

BLOCK_SECONDS = 0.5
_FLOOR_BLOCKS, _PEAK_BLOCKS, _OPENING_BLOCKS = 40, 16, 4


class Thresholds(NamedTuple):
    """A threshold is its feature's noise floor times `sensitivity`, kept from `lowest` to `highest`.

    It is also at least `release` times the feature's recent peak. All are `(features,)`.
    """

    sensitivity: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    opening: np.ndarray  # the most it may be in the first seconds, before a floor has been seen
    release: np.ndarray


class Scorer:
    """Each frame's largest ratio of a feature to its threshold: above 1 there is activity."""

    def __init__(self, thresholds: Thresholds) -> None:
        self._thresholds = np.array(thresholds, dtype=float)
        count = len(thresholds.lowest)
        self._blocks = np.full((_FLOOR_BLOCKS, count), np.nan)
        self._state = np.zeros((3, count))
        self._state[2] = np.clip(thresholds.opening, thresholds.lowest, thresholds.highest)
        self._clock = np.zeros(2)

    def ratios(self, activity: Activity) -> np.ndarray:
        """`(frames, features)`; 0 where a reading is missing."""
        return _ratios(*activity, self._thresholds, self._blocks, self._state, self._clock)

    def push(self, activity: Activity, values: np.ndarray) -> np.ndarray:
        return self.ratios(activity).max(axis=1)


@njit(cache=True)
def _ratios(
    steps: np.ndarray,
    features: np.ndarray,
    thresholds: np.ndarray,
    blocks: np.ndarray,
    state: np.ndarray,
    clock: np.ndarray,
) -> np.ndarray:
    """`state`: the open block's sums and counts, and the thresholds. `clock`: its age, and blocks so far."""
    ratios = np.zeros(features.shape)
    for frame, step in enumerate(steps):
        for at in range(features.shape[1]):
            feature = features[frame, at]
            state[0, at] += feature  # a missing reading spoils its block, which would pass for a quiet one
            state[1, at] += 1
            if feature > 0:
                ratios[frame, at] = feature / max(state[2, at], 1e-12)
        clock[0] += 0.0 if step == BREAK else step
        if clock[0] < BLOCK_SECONDS:
            continue
        done = int(clock[1])
        blocks[done % len(blocks)] = state[0] / state[1]
        for at in range(features.shape[1]):
            sensitivity, lowest, highest, opening, release = thresholds[:, at]
            floor, peak = math.inf, 0.0
            for age in range(len(blocks)):
                level = blocks[(done - age) % len(blocks), at]
                floor = level if level < floor else floor
                peak = level if level > peak and age < _PEAK_BLOCKS else peak
            wanted = sensitivity * floor
            if done < _OPENING_BLOCKS or floor == math.inf:
                wanted = min(wanted, opening)
            state[2, at] = max(lowest, min(wanted, highest), release * peak)
        state[:2], clock[0], clock[1] = 0.0, 0.0, done + 1
    return ratios
