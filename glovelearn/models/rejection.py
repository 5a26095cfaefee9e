"""Open-set rejection: telling the trained gestures from unknown movement, noise and rest."""

from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.errors import GloveError
from glovelearn.core.samples import Samples, pick
from glovelearn.models.base import Classifier
from glovelearn.models.dtw_cache import rescoring_training_set
from glovelearn.models.profiles import Profiles, in_stacks
from glovelearn.models.weighting import TOLERATED_IMBALANCE

# The shares of known gestures for which a threshold is kept, so that reports can show the trade-off.
KEEP_LEVELS = (0.99, 0.98, 0.95, 0.9, 0.8)
# How much of a sample's outlier score (see `Profiles`) is taken off its margin.
OUTLIER_WEIGHT = 0.2

# Where every held-out take is clear, dropping the least clear few would only lose good gestures.
_HIGHEST_THRESHOLD = 0.6
# With one sample of each class nothing can be held out, and only the bounds reject.
_THRESHOLD_WITHOUT_EVIDENCE = -1.0
# A rare class is known less well, and its own takes are too few to set a threshold by. Its familiarity is
# raised by up to this much, which kept about `keep` of the rare ASL signs.
_LARGEST_ALLOWANCE = 0.5
# Up to this many samples, a model of four fifths of them may score on another scale than the model of all.
_SMALL_SET = 200
# The bounds are for input that is grossly unlike training, where a linear model's scores mean nothing.
_BOUND_MARGIN = 2.5
# In a stream the hand mostly rests, and a true posture is judged again each second. So a piece of a hold is
# rejected this many times as often as a take.
_HOLD_STRICTNESS = 2
_STILLEST_QUANTILE = 0.02
_MOST_SAMPLES_FOR_BOUNDS = 4000


class Amplitudes(NamedTuple):
    """Three root mean squares of each sample, over its frames and channels."""

    distance: np.ndarray  # from the centre of the training data
    spread: np.ndarray  # about its own mean
    step: np.ndarray  # from frame to frame


class Rejection(BaseEstimator):
    """Rejects a sample whose familiarity is below a threshold that a share `keep` of known gestures reach.

    Scores are scaled so that, on held-out samples, the winning class usually has 1 and the others 0. A
    sample's margin is its top score, up to 1, less the length of the vector of its other scores above 0. Its
    familiarity is that margin, less a share of its outlier score where there are `profiles_`. It is minus
    infinity for a sample far outside the training range, much rougher than any, or much stiller than its
    class. The threshold is a conformal quantile of the held-out samples' familiarity.

    Parameters
    ----------
    keep : float
        The share of a new wearer's gestures that should get a label, above 0 and up to 1.

    Attributes
    ----------
    threshold_ : float
        The least familiarity that gets a label.
    hold_threshold_ : float or None
        The same for each second of a posture that is held in a stream.
    thresholds_ : ndarray
        The same for each of `KEEP_LEVELS`.
    score_thresholds_ : ndarray
        For `keep` and then `KEEP_LEVELS`, on the margin alone. An adapted model uses these.
    allowances_ : ndarray of shape (classes,), or None
        What is added to the familiarity of each class, where some are rare.
    most_distance_, most_step_ : float
    least_spread_ : ndarray of shape (classes,)
        The bounds on `Amplitudes`, in the units of the model's input.
    """

    profiles_: Profiles | None
    score_thresholds_: np.ndarray
    allowances_: np.ndarray | None = None
    hold_threshold_: float | None = None

    def __init__(self, keep: float = 0.95) -> None:
        self.keep = keep

    def fit(self, samples: Samples, y: Any, model: Classifier, groups: Any = None) -> Self:
        """`model` has just been fitted on `samples`, `y` and `groups`."""
        if not 0 < self.keep <= 1:
            raise GloveError(f"the share of gestures to keep is {self.keep}.", fix="Give one such as 0.95.")
        labels = np.searchsorted(model.classes_, np.asarray(y))
        self._learn_bounds(samples, labels)
        self.allowances_ = _allowances(np.bincount(labels))
        self.calibrate(model)
        held_out = model.held_out()
        if len(samples) <= _SMALL_SET:
            # Whatever the held-out scores say, the model itself must keep its training samples.
            with rescoring_training_set():
                own_thresholds = self._thresholds(self._margins(model.class_scores(samples)))
            self.score_thresholds_ = np.minimum(self.score_thresholds_, own_thresholds)
            self._use(self.score_thresholds_)
        if Profiles.are_useful(samples, labels, groups):
            self.profiles_ = Profiles().fit(samples, labels, groups, held_out)
            familiarity = self._margins(held_out.scores) - OUTLIER_WEIGHT * self.profiles_.held_out()
            self._use(np.minimum(self._thresholds(familiarity), self.score_thresholds_))
        return self

    def calibrate(self, model: Classifier) -> Self:
        """Go by the scores of a `model` that has just been fitted, with the same bounds and no profiles."""
        held_out = model.held_out()
        self.usual_top_, self.usual_other_ = model.usual_top_, model.usual_other_
        self.profiles_ = None
        self.score_thresholds_ = self._thresholds(self._margins(held_out.scores))
        self._use(self.score_thresholds_)
        return self

    def admitting(self, samples: Samples, y: np.ndarray, before: np.ndarray, classes: np.ndarray) -> Self:
        """A copy whose bounds also hold `samples`, whose labels `y` made `classes` of those `before`."""
        wider = copy(self)
        # The wearer's own takes may well be outliers, and a new gesture has no profile.
        wider.profiles_ = None
        wider._use(self.score_thresholds_)
        amplitudes = self._amplitudes(samples)
        wider.most_distance_ = max(self.most_distance_, float(_BOUND_MARGIN * amplitudes.distance.max()))
        wider.most_step_ = max(self.most_step_, float(_BOUND_MARGIN * amplitudes.step.max()))
        wider.least_spread_ = np.full(len(classes), np.inf)
        wider.least_spread_[np.searchsorted(classes, before)] = self.least_spread_
        np.minimum.at(wider.least_spread_, np.searchsorted(classes, y), amplitudes.spread / _BOUND_MARGIN)
        if self.allowances_ is not None:
            wider.allowances_ = np.zeros(len(classes))
            wider.allowances_[np.searchsorted(classes, before)] = self.allowances_
        return wider

    def familiarity(self, samples: Samples, scores: np.ndarray) -> np.ndarray:
        """`(samples,)`, from what the model was given and its `class_scores`."""
        winners = scores.argmax(axis=1)
        amplitudes = self._amplitudes(samples)
        within_bounds = (
            (amplitudes.distance <= self.most_distance_)
            & (amplitudes.step <= self.most_step_)
            & (amplitudes.spread >= self.least_spread_[winners])
        )
        familiarity = self._margins(scores)
        if self.profiles_:
            familiarity -= OUTLIER_WEIGHT * self.profiles_.outlier_scores(samples, winners)
        if self.allowances_ is not None:
            familiarity += self.allowances_[winners]
        return np.where(within_bounds, familiarity, -np.inf)

    def for_holds(self) -> "Rejection":
        """A copy that judges by `hold_threshold_`."""
        stricter = copy(self)
        if self.hold_threshold_ is not None:
            stricter.threshold_ = self.hold_threshold_
        return stricter

    def _margins(self, scores: np.ndarray) -> np.ndarray:
        scaled = np.sort((scores - self.usual_other_) / (self.usual_top_ - self.usual_other_), axis=1)
        top, others = scaled[:, -1], scaled[:, :-1]
        return np.minimum(top, 1) - np.linalg.norm(np.maximum(others, 0), axis=1)

    def _thresholds(self, familiarity: np.ndarray) -> np.ndarray:
        """For `keep` and each of `KEEP_LEVELS`, from the familiarity of known gestures."""
        levels = (self.keep, *KEEP_LEVELS)
        if not len(familiarity):
            return np.full(len(levels), _THRESHOLD_WITHOUT_EVIDENCE)
        return np.minimum([conformal_quantile(familiarity, keep) for keep in levels], _HIGHEST_THRESHOLD)

    def _use(self, thresholds: np.ndarray) -> None:
        self.threshold_, self.thresholds_ = float(thresholds[0]), thresholds[1:]
        stricter = np.argmin(np.abs(np.array(KEEP_LEVELS) - (1 - _HOLD_STRICTNESS * (1 - self.keep))))
        self.hold_threshold_ = max(self.threshold_, float(self.thresholds_[stricter]))

    def _learn_bounds(self, samples: Samples, labels: np.ndarray) -> None:
        by_class = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
        rows = np.concatenate([own[:: 1 + len(labels) // _MOST_SAMPLES_FOR_BOUNDS] for own in by_class])
        samples, labels = pick(samples, rows), labels[rows]
        self.centre_ = np.concatenate([takes.mean(axis=1) for takes in in_stacks(samples)]).mean(axis=0)
        amplitudes = self._amplitudes(samples)
        self.most_distance_ = float(_BOUND_MARGIN * amplitudes.distance.max())
        self.most_step_ = float(_BOUND_MARGIN * amplitudes.step.max())
        spreads_by_class = (amplitudes.spread[labels == label] for label in range(len(by_class)))
        stillest = [np.quantile(spreads, _STILLEST_QUANTILE) for spreads in spreads_by_class]
        self.least_spread_ = np.array(stillest) / _BOUND_MARGIN

    def _amplitudes(self, samples: Samples) -> Amplitudes:
        mean_squares = []
        for takes in in_stacks(samples):
            parts = takes - self.centre_, takes - takes.mean(axis=1, keepdims=True), np.diff(takes, axis=1)
            mean_squares.append([np.einsum("sfc,sfc->s", part, part) / takes[0].size for part in parts])
        return Amplitudes(*np.sqrt(np.concatenate(mean_squares, axis=1)))


def conformal_quantile(values: np.ndarray, keep: float) -> float:
    """The level that one more value like `values` reaches with a chance of at least `keep`."""
    ordered = np.sort(values)
    rank = int((1 - keep) * (len(values) + 1) + 1e-9) - 1
    if rank >= 0:
        return float(ordered[rank])
    # Too few for any rank to promise that: go as far below the least as the median is above it.
    return float(2 * ordered[0] - np.median(values))


def _allowances(class_sizes: np.ndarray) -> np.ndarray | None:
    """Zero for a class of tolerable size, and more the further below that it is. None if all are zero."""
    shortfalls = np.maximum(1 - TOLERATED_IMBALANCE * class_sizes / np.median(class_sizes), 0)
    return _LARGEST_ALLOWANCE * shortfalls if shortfalls.any() else None
