"""Outlier scores of movements: how far their channels' levels and swings are from those of their class."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.samples import Samples, as_recordings, is_matrix
from glovelearn.models.base import HeldOut
from glovelearn.models.folds import InnerFolds

# Fewer wearers show too little of how people differ, and a new one would be an outlier.
_FEWEST_WEARERS = 8
_MOST_CHANNELS = 256
_FOLDS = 10
_STACKED = 64
# Of the correlations within classes.
_SHRINKAGE = 0.2
# Swings below this share of a channel's overall spread are all alike.
_STILL_SHARE = 0.1
# A sensor's zero may be off even if no training wearer's was. This is that error's standard deviation, as a
# share of the channel's overall spread.
_SENSOR_OFFSET = 0.4


class Profiles(BaseEstimator):
    """A Gaussian for each class, with one shared covariance, over the takes' profiles.

    A profile is each channel's mean and the log of its standard deviation. A take's outlier score is the log
    of its squared Mahalanobis distance to a class over `usual_`, the median for new wearers; at least zero.
    """

    @staticmethod
    def are_useful(samples: Samples, labels: np.ndarray, groups: Any) -> bool:
        """Whether these are movements by enough wearers. Groups that hold one class each are takes."""
        if groups is None or is_matrix(samples):
            return False
        wearers = np.unique(np.asarray(groups, str), return_inverse=True)[1]
        classes_each = np.bincount(np.unique([wearers, labels], axis=1)[0])
        frames, channels = as_recordings(samples[:1])[0].values.shape
        return bool((classes_each > 1).sum() >= _FEWEST_WEARERS and frames > 1 and channels <= _MOST_CHANNELS)

    def fit(self, samples: Samples, labels: np.ndarray, groups: Any, held_out: HeldOut) -> Self:
        means, spreads = _moments(samples)
        overall = np.sqrt(means.var(axis=0) + np.square(spreads).mean(axis=0))
        varies = overall > 1e-6 * np.abs(means).max(axis=0)
        self.floors_ = _STILL_SHARE * np.where(varies, overall, 1)
        profiles = self._profiles(means, spreads)
        offsets = np.concatenate([_SENSOR_OFFSET * overall * varies, np.zeros(len(overall))])
        self.whitening_, self.centres_ = _gaussians(profiles, labels, offsets)

        # A sample is measured against the class that it is taken for, as a new one will be.
        winners = labels.copy()
        winners[held_out.rows] = held_out.scores.argmax(axis=1)
        distances = _squared_distances(profiles, winners, self.whitening_, self.centres_)
        for train, test in InnerFolds.of(labels, np.asarray(groups, str), _FOLDS):
            gaussians = _gaussians(profiles[train], labels[train], offsets)
            distances[test] = _squared_distances(profiles[test], winners[test], *gaussians)
        # No training wearer need have had an offset, but one of half that size is still usual.
        offset_distance = np.square(offsets[:, None] / 2 * self.whitening_).sum()
        self.usual_ = float(np.median(distances) + offset_distance) or 1.0
        self._held_out = self._scores_of(distances[held_out.rows])
        return self

    def held_out(self) -> np.ndarray:
        """The outlier scores of the model's held-out samples, each by profiles learned without its wearer."""
        return self._held_out

    def outlier_scores(self, samples: Samples, classes: np.ndarray) -> np.ndarray:
        """`(samples,)`, each against its own entry of `classes`."""
        profiles = self._profiles(*_moments(samples))
        return self._scores_of(_squared_distances(profiles, classes, self.whitening_, self.centres_))

    def _profiles(self, means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
        return np.column_stack([means, np.log(spreads + self.floors_)])

    def _scores_of(self, squared_distances: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(squared_distances / self.usual_, 1))


def in_stacks(samples: Samples) -> Iterator[np.ndarray]:
    """Runs of samples of one length as `(samples, frames, channels)`, which spares a numpy call for each."""
    for _, alike in groupby(as_recordings(samples), len):
        run = [take.values for take in alike]
        for start in range(0, len(run), _STACKED):
            yield np.array(run[start : start + _STACKED])


def _moments(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Each take's mean and standard deviation, both `(samples, channels)`."""
    means, spreads = zip(
        *((takes.mean(axis=1), takes.std(axis=1)) for takes in in_stacks(samples)), strict=True
    )
    return np.concatenate(means), np.concatenate(spreads)


def _gaussians(
    profiles: np.ndarray, labels: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A matrix that whitens the covariance within classes, and each class's mean profile.

    The covariance is what it would be if every take had also been seen with random `offsets` of these sizes.
    """
    centres = np.array([profiles[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    residuals = profiles - centres[labels]
    covariance = residuals.T @ residuals / len(profiles) + np.diag(np.square(offsets))
    spread = np.sqrt(covariance.diagonal())
    # What is left of a constant channel is rounding, which must not be magnified.
    varies = spread > 1e-4 * np.abs(profiles).max(axis=0) + 1e-9
    scales = np.divide(1, spread, out=np.zeros_like(spread), where=varies)
    values, axes = np.linalg.eigh(scales[:, None] * covariance * scales)
    return scales[:, None] * axes / np.sqrt((1 - _SHRINKAGE) * values + _SHRINKAGE), centres


def _squared_distances(
    profiles: np.ndarray, classes: np.ndarray, whitening: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    return np.square((profiles - centres[classes]) @ whitening).sum(axis=1)
