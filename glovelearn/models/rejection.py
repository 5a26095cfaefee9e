"""Telling the trained gestures from unknown movement, noise and rest."""

from copy import copy
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.errors import GloveError
from glovelearn.core.samples import Samples, as_recordings, pick
from glovelearn.models.base import Classifier
from glovelearn.models.profiles import Profiles

# The shares of known gestures for which a threshold is kept, so that reports can show the trade-off.
KEEP_LEVELS = (0.99, 0.98, 0.95, 0.9, 0.8)
# Where every held-out take is clear, dropping the least clear few would only lose good gestures.
_HIGHEST_THRESHOLD = 0.6
# The bounds are for input that is grossly unlike training, where a linear model's scores mean nothing.
_BOUND_MARGIN = 2.5
_MOST_SAMPLES_MEASURED = 4000
STRANGENESS_WEIGHT = 0.2


class Rejection(BaseEstimator):
    """Rejects a sample whose familiarity is below `threshold_`, which a share `keep` of known ones reach.

    Scores are scaled so that, on held-out samples, the true class usually has 1 and the others 0. Familiarity
    is the top score, up to 1, less the length of the vector of the other scores above 0, and less a share of
    the strangeness where there are `profiles_`. It is minus infinity for a sample far outside the training
    range, much rougher than any, or much stiller than its class.
    """

    profiles_: Profiles | None

    def __init__(self, keep: float = 0.95) -> None:
        self.keep = keep

    def fit(self, samples: Samples, y: Any, model: Classifier, groups: Any = None) -> Self:
        """`model` has just been fitted on `samples`, `y` and `groups`."""
        if not 0 < self.keep <= 1:
            raise GloveError(f"the share of gestures to keep is {self.keep}.", fix="Give one such as 0.95.")
        labels = np.searchsorted(model.classes_, np.asarray(y))
        self._learn_bounds(samples, labels)
        self.calibrate(model)
        if Profiles.suit(samples, labels, groups):
            self.profiles_ = Profiles().fit(samples, labels, groups, model.held_out())
            known = self._clarity(model.held_out().scores) - STRANGENESS_WEIGHT * self.profiles_.held_out()
            self._use(self._thresholds(known))
        return self

    def calibrate(self, model: Classifier) -> Self:
        """Go by the scores of a `model` that has just been fitted, with the same bounds and no profiles."""
        self.usual_top_, self.usual_other_ = model.usual_top_, model.usual_other_
        self.profiles_ = None
        self.score_thresholds_ = self._thresholds(self._clarity(model.held_out().scores))
        self._use(self.score_thresholds_)
        return self

    def admitting(self, samples: Samples, y: np.ndarray, before: np.ndarray, classes: np.ndarray) -> Self:
        """A copy whose bounds hold these further takes too, which have made `classes` of those `before`."""
        wider = copy(self)
        # The wearer's own takes may well be strange, and a new gesture has no profile.
        wider.profiles_ = None
        wider._use(self.score_thresholds_)
        distance, spread, step = self._traits(samples).T
        wider.most_distance_ = max(self.most_distance_, float(_BOUND_MARGIN * distance.max()))
        wider.most_step_ = max(self.most_step_, float(_BOUND_MARGIN * step.max()))
        wider.least_spread_ = np.full(len(classes), np.inf)
        wider.least_spread_[np.searchsorted(classes, before)] = self.least_spread_
        np.minimum.at(wider.least_spread_, np.searchsorted(classes, y), spread / _BOUND_MARGIN)
        return wider

    def familiarity(self, samples: Samples, scores: np.ndarray) -> np.ndarray:
        """`(samples,)`, from what the model was given and its `class_scores`."""
        distance, spread, step = self._traits(samples).T
        plausible = (
            (distance <= self.most_distance_)
            & (step <= self.most_step_)
            & (spread >= self.least_spread_[scores.argmax(axis=1)])
        )
        strangeness = self.profiles_.strangeness(samples, scores.argmax(axis=1)) if self.profiles_ else 0
        return np.where(plausible, self._clarity(scores) - STRANGENESS_WEIGHT * strangeness, -np.inf)

    def _thresholds(self, known: np.ndarray) -> np.ndarray:
        return np.array([_threshold(known, keep) for keep in (self.keep, *KEEP_LEVELS)])

    def _use(self, thresholds: np.ndarray) -> None:
        self.threshold_, self.thresholds_ = float(thresholds[0]), thresholds[1:]

    def _clarity(self, scores: np.ndarray) -> np.ndarray:
        scaled = np.sort((scores - self.usual_other_) / (self.usual_top_ - self.usual_other_), axis=1)
        return np.minimum(scaled[:, -1], 1) - np.linalg.norm(np.maximum(scaled[:, :-1], 0), axis=1)

    def _learn_bounds(self, samples: Samples, labels: np.ndarray) -> None:
        by_class = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
        rows = np.concatenate([own[:: 1 + len(labels) // _MOST_SAMPLES_MEASURED] for own in by_class])
        samples, labels = pick(samples, rows), labels[rows]
        self.centre_ = np.mean([take.values.mean(axis=0) for take in as_recordings(samples)], axis=0)
        distance, spread, step = self._traits(samples).T
        self.most_distance_ = float(_BOUND_MARGIN * distance.max())
        self.most_step_ = float(_BOUND_MARGIN * step.max())
        stillest = [np.quantile(spread[labels == label], 0.02) for label in range(len(by_class))]
        self.least_spread_ = np.array(stillest) / _BOUND_MARGIN

    def _traits(self, samples: Samples) -> np.ndarray:
        """`(samples, 3)` RMS distances: from `centre_`, from the own mean, and from frame to frame."""
        traits = []
        for take in as_recordings(samples):
            values = take.values
            parts = values - self.centre_, values - values.mean(axis=0), values[1:] - values[:-1]
            traits.append([np.vdot(part, part) / values.size for part in parts])
        return np.sqrt(traits)


def _threshold(known: np.ndarray, keep: float) -> float:
    if not len(known):  # one sample per class: only the bounds reject
        return -1.0
    # The rank at which a further sample has at least the chance `keep` of passing, however few there are.
    rank = int((1 - keep) * (len(known) + 1) + 1e-9) - 1
    ordered = np.sort(known)
    # Too few for any rank to promise that: go as far below the least as the median is above it.
    threshold = ordered[rank] if rank >= 0 else 2 * ordered[0] - np.median(known)
    return float(min(threshold, _HIGHEST_THRESHOLD))
