"""The space in which `adapt` compares a wearer's takes, and a few training samples in it."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.recording import Recording
from glovelearn.core.samples import Samples, as_recordings, pick
from glovelearn.models.distances import pairwise

_ANCHORS_PER_CLASS = 8
_MOST_FRAMES = 12
_FEWEST_ELECTRODES = 3
_MOST_TAKES_FOR_WEIGHTS = 2000
# Keeps the pattern of a resting arm finite. Channels are usually standardised by then.
LEAST_EFFORT = 1e-6


class Anchors(BaseEstimator):
    """A few training samples of each class, as vectors in a space where a class is tight.

    Each value is weighted by its Fisher ratio, and two usual anchors are 1 apart by city block. A take of an
    EMG band becomes its pattern: each electrode's mean over the mean of all, as a wearer's timing and effort
    vary more between takes than between gestures.

    Attributes
    ----------
    vectors_, labels_ : ndarray
        The anchors, and the index of each one's class.
    emg_columns_, emg_zeros_ : ndarray
        The electrodes' columns, if any, and what each reads without activity.
    """

    emg_columns_: np.ndarray = np.empty(0, int)
    emg_zeros_: np.ndarray = np.empty(0)

    def fit(self, samples: Samples, labels: np.ndarray, groups: Any = None) -> Self:
        by_class = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
        spread_out = (np.linspace(0, len(own) - 1, _ANCHORS_PER_CLASS).astype(int) for own in by_class)
        rows = np.concatenate([own[np.unique(at)] for own, at in zip(by_class, spread_out, strict=True)])
        takes = as_recordings(pick(samples, rows))
        self.labels_ = labels[rows]
        self.frames_ = min(_MOST_FRAMES, max(map(len, takes)))
        self._find_band(takes)

        self.centre_, self.weights_ = np.zeros(1), np.ones(1)
        unweighted = self.vectors(takes)
        weights = _fisher_weights(unweighted, self.labels_)
        if len(self.emg_columns_) and groups is not None:
            # A band is turned differently on each arm, so only differences within a wearer count.
            rows = np.arange(0, len(labels), 1 + len(labels) // _MOST_TAKES_FOR_WEIGHTS)
            wearers = np.unique(np.asarray(groups, str)[rows], return_inverse=True)[1]
            cells = np.unique(wearers * len(by_class) + labels[rows], return_inverse=True)[1]
            if cells.max() > wearers.max():  # or the groups are single takes
                weights = _fisher_weights(_residuals(self.vectors(pick(samples, rows)), wearers), cells)
        self.centre_, self.weights_ = unweighted.mean(axis=0), weights
        vectors = self.vectors(takes)
        self.weights_ /= np.median(pairwise("cityblock", vectors[:: 1 + len(vectors) // 200])) or 1.0
        self.vectors_ = self.vectors(takes).astype(np.float32)
        return self

    def vectors(self, samples: Samples) -> np.ndarray:
        """The means of `frames_` equal parts of each sample, end to end, less `centre_`, times `weights_`."""
        rows = []
        for take in as_recordings(samples):
            starts = np.arange(self.frames_) * len(take) // self.frames_
            counts = np.maximum(np.diff(starts, append=len(take)), 1)
            rows.append((np.add.reduceat(take.values, starts, dtype=float) / counts[:, None]).ravel())
        means = np.array(rows)
        if len(self.emg_columns_):
            activity = np.maximum(means[:, self.emg_columns_] - self.emg_zeros_, LEAST_EFFORT)
            means[:, self.emg_columns_] = activity / activity.mean(axis=1, keepdims=True)
        return (means - self.centre_) * self.weights_

    def _find_band(self, takes: list[Recording]) -> None:
        columns = np.flatnonzero([channel.quantity == "emg" for channel in takes[0].channels])
        if len(columns) >= _FEWEST_ELECTRODES and self.frames_ > 1:
            self.frames_, self.emg_columns_ = 1, columns
            self.emg_zeros_ = np.min([take.values[:, columns].min(axis=0) for take in takes], axis=0)


def _fisher_weights(vectors: np.ndarray, labels: np.ndarray) -> np.ndarray:
    variance = vectors.var(axis=0)
    within = np.square(_residuals(vectors, labels)).sum(axis=0) / max(len(vectors) - labels.max() - 1, 1)
    # What is left of a constant value is rounding, which must not be magnified.
    total = variance + 1e-14 * np.abs(vectors).max(axis=0) ** 2 + np.finfo(np.float32).tiny
    between = np.maximum(variance - within, 0.01 * variance)
    return np.sqrt(between / total / (within + 0.05 * total))


def _residuals(vectors: np.ndarray, labels: np.ndarray) -> np.ndarray:
    means = np.stack([vectors[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    return vectors - means[labels]
