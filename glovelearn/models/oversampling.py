"""Synthetic samples for rare classes, which borrow how the common classes vary.

Weights alone do not rescue a gesture with few takes: those takes show too little of how people differ, so a
new wearer's lands nearer to some take of a common gesture. A synthetic sample is the rare class's mean plus
the deviation of a common sample from its own class's mean.
"""

from typing import Any

import numpy as np

from glovelearn.core.samples import pick
from glovelearn.models.folds import InnerFolds
from glovelearn.models.resolution import with_length

# A class is rare with under this share of the median class's samples.
_RARE_SHARE = 0.25
# It is filled up to the median class's size, but no further than this, which shows the variation well enough.
_MOST_SAMPLES = 100
_MOST_DONORS = 2000
# The mean of a few takes may be far from the true one, so a rare class gets the benefit of the doubt.
_EXTRA_WEIGHT = 6.0
# At worst that mean is one wearer's, whose error is as large as the differences between wearers.
_INFLATION = 2**0.5


def oversampled(inputs: Any, folds: InnerFolds, wearers: np.ndarray | None) -> tuple[Any, InnerFolds]:
    """`inputs`, a matrix or a list of series, and their folds, with the synthetic samples appended.

    The weights of a rare class are set so that it counts `_EXTRA_WEIGHT` times as much as the median class.
    """
    labels = folds.labels
    sizes = np.bincount(labels)
    wanted = min(int(np.median(sizes)), _MOST_SAMPLES)
    is_rare = (sizes < _RARE_SHARE * np.median(sizes)) & (sizes < wanted)
    if not is_rare.any():
        return inputs, folds

    random = np.random.default_rng(0)
    donors = random.permutation(np.flatnonzero(~is_rare[labels]))[:_MOST_DONORS]
    frames = int(np.median([len(inputs[row]) for row in donors]))
    deviations = _stacked(inputs, donors, frames)
    for label in np.unique(labels[donors]):
        deviations[labels[donors] == label] -= deviations[labels[donors] == label].mean(axis=0)

    samples, new_labels, new_folds = [], [], []
    weights = [folds.weights.copy()]
    for label in np.flatnonzero(is_rare):
        rows = np.flatnonzero(labels == label)
        takes = _stacked(inputs, rows, frames)
        if wearers is not None:
            takes -= _wearer_offsets(deviations, wearers[donors], wearers[rows])
        drawn = np.resize(random.permutation(len(donors)), wanted - len(rows))
        samples.append(
            np.average(takes, axis=0, weights=folds.weights[rows]) + _INFLATION * deviations[drawn]
        )
        new_labels.append(np.full(len(drawn), label))
        new_folds.append(folds.fold[donors[drawn]])  # which keeps each wearer's deviations with that wearer
        weights[0][rows] *= _EXTRA_WEIGHT
        weights.append(np.full(len(drawn), weights[0][rows].mean()))

    synthetic = np.concatenate(samples)
    all_inputs = (
        np.concatenate([inputs, synthetic]) if isinstance(inputs, np.ndarray) else [*inputs, *synthetic]
    )
    all_folds = InnerFolds(
        np.concatenate([labels, *new_labels]),
        np.concatenate([folds.fold, *new_folds]),
        np.concatenate(weights),
    )
    return all_inputs, all_folds


def _stacked(inputs: Any, rows: np.ndarray, frames: int) -> np.ndarray:
    """A new array of those samples. Series are brought to one length."""
    if isinstance(inputs, np.ndarray):
        return inputs[rows].astype(float)
    return np.array([with_length(take, frames, antialias=False) for take in pick(inputs, rows)], float)


def _wearer_offsets(deviations: np.ndarray, owners: np.ndarray, wearers: np.ndarray) -> np.ndarray:
    """The mean deviation of each of `wearers`; zero for one who made none of the common gestures."""
    return np.array(
        [deviations[owners == name].sum(axis=0) / max(np.sum(owners == name), 1) for name in wearers]
    )
