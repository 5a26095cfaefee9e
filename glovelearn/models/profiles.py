"""How far a movement's channels lie and swing from where those of its class usually do."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.samples import Samples, as_recordings, is_matrix
from glovelearn.models.base import HeldOut
from glovelearn.models.folds import InnerFolds

# Fewer wearers show too little of how people differ, and a new one would seem strange.
_FEWEST_WEARERS = 8
_MOST_CHANNELS = 256
_FOLDS = 10
_SHRINKAGE = 0.2  # of the correlations
_STILL = 0.1  # swings below this share of a channel's overall spread are all alike


class Profiles(BaseEstimator):
    """A take's profile is each channel's mean and the log of its standard deviation.

    Its strangeness is the log of its squared Mahalanobis distance to a class's mean profile, over the usual
    distance of a new wearer's takes, and at least zero.
    """

    @staticmethod
    def suit(samples: Samples, labels: np.ndarray, groups: Any) -> bool:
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
        self.floors_ = _STILL * np.where(overall > 1e-6 * np.abs(means).max(axis=0), overall, 1)
        profiles = self._profiles(means, spreads)
        guesses = labels.copy()
        guesses[held_out.rows] = held_out.scores.argmax(axis=1)
        self.whitening_, self.centres_ = _gaussians(profiles, labels)
        distances = _distances(profiles, guesses, self.whitening_, self.centres_)
        for train, test in InnerFolds.of(labels, np.asarray(groups, str), _FOLDS):
            distances[test] = _distances(
                profiles[test], guesses[test], *_gaussians(profiles[train], labels[train])
            )
        self.usual_ = float(np.median(distances)) or 1.0
        self._held_out = self._strangeness(distances[held_out.rows])
        return self

    def held_out(self) -> np.ndarray:
        """The strangeness of the model's held-out samples, each by profiles learned without its wearer."""
        return self._held_out

    def strangeness(self, samples: Samples, classes: np.ndarray) -> np.ndarray:
        profiles = self._profiles(*_moments(samples))
        return self._strangeness(_distances(profiles, classes, self.whitening_, self.centres_))

    def _profiles(self, means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
        return np.c_[means, np.log(spreads + self.floors_)]

    def _strangeness(self, distances: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(distances / self.usual_, 1))


def _moments(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    takes = [take.values for take in as_recordings(samples)]
    return np.array([take.mean(axis=0) for take in takes]), np.array([take.std(axis=0) for take in takes])


def _gaussians(profiles: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A matrix that whitens the spread within classes, and each class's mean profile."""
    centres = np.array([profiles[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    residuals = profiles - centres[labels]
    spread = residuals.std(axis=0)
    # What is left of a constant channel is rounding, which must not be magnified.
    scales = np.divide(
        1, spread, out=np.zeros_like(spread), where=spread > 1e-4 * np.abs(profiles).max(axis=0) + 1e-9
    )
    values, axes = np.linalg.eigh((residuals * scales).T @ (residuals * scales) / len(profiles))
    return scales[:, None] * axes / np.sqrt((1 - _SHRINKAGE) * values + _SHRINKAGE), centres


def _distances(
    profiles: np.ndarray, classes: np.ndarray, whitening: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    return np.square((profiles - centres[classes]) @ whitening).sum(axis=1)
