"""Thresholds on the features, fixed or following the noise floor."""

from typing import NamedTuple

import numpy as np

from glovelearn.streams.segmentation.activity import Activity
from glovelearn.streams.segmentation.kernels.decisions import BLOCK_CLOCK, LEVEL, threshold_ratios

_FLOOR_BLOCKS = 40  # of half a second each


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
        self._levels = np.zeros(count, LEVEL)
        self._levels["threshold"] = np.clip(thresholds.opening, thresholds.lowest, thresholds.highest)
        self._clock = np.zeros(1, BLOCK_CLOCK)

    def ratios(self, activity: Activity) -> np.ndarray:
        """`(frames, features)`; 0 where a reading is missing."""
        return threshold_ratios(*activity, self._thresholds, self._blocks, self._levels, self._clock)

    def push(self, activity: Activity, values: np.ndarray) -> np.ndarray:
        return self.ratios(activity).max(axis=1)
