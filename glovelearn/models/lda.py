"""Linear discriminant analysis."""

import warnings

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.models.base import Classifier, scores_by_refitting
from glovelearn.models.folds import InnerFolds
from glovelearn.models.memory import check_memory
from glovelearn.models.settings import is_number
from glovelearn.models.weighting import ClassWeight


class LDAClassifier(Classifier):
    """scikit-learn's linear discriminant analysis (LDA).

    Parameters
    ----------
    shrinkage : float or "auto", default "auto"
        Of the covariance, from 0 to 1. "auto" is the estimate of Ledoit and Wolf.
    class_weight : "auto", "balanced", dict or None, default "auto"
        How much each class counts. "auto" evens out classes that are much rarer or commoner than the
        rest, "balanced" makes all equal, None counts each sample once, and a dict gives a factor for
        some labels.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, in the order of the columns of `predict_proba`.
    weights_ : ndarray of shape (features, classes)
    intercepts_ : ndarray of shape (classes,)
        Scores are the log posteriors of the linear discriminants `x @ weights_ + intercepts_`.
    """

    def __init__(self, shrinkage: float | str = "auto", class_weight: ClassWeight = "auto") -> None:
        self.shrinkage = shrinkage
        self.class_weight = class_weight

    def _check_settings(self) -> None:
        if self.shrinkage != "auto" and not (is_number(self.shrinkage) and 0 <= float(self.shrinkage) <= 1):
            raise GloveError(f"shrinkage is {self.shrinkage!r}.", fix="Give a number from 0 to 1, or auto.")

    def _learn(self, inputs: np.ndarray, folds: InnerFolds) -> np.ndarray:
        check_memory(
            6 * 8 * inputs.shape[1] ** 2,
            f"the covariance of {inputs.shape[1]:,} features",
            "Put the step `statistics` or `pca` first.",
        )
        self.weights_, self.intercepts_ = self._discriminants(inputs, folds.labels, folds.weights)

        def score(train: np.ndarray, test: np.ndarray) -> np.ndarray:
            discriminants = self._discriminants(inputs[train], folds.labels[train], folds.weights[train])
            return _log_posteriors(inputs[test], *discriminants)

        return scores_by_refitting(score, folds)

    def _scores(self, inputs: np.ndarray) -> np.ndarray:
        return _log_posteriors(inputs, self.weights_, self.intercepts_)

    def _discriminants(
        self, inputs: np.ndarray, labels: np.ndarray, sample_weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Weights set the classes' priors and means. The covariance is that of the samples as they are."""
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        centre = inputs.mean(axis=0)  # or the discriminants of raw counts are huge and nearly equal
        inputs = inputs - centre
        _, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
        members = np.eye(len(counts))[labels]
        totals = sample_weights @ members
        means = (members.T * sample_weights) @ inputs / totals[:, None]
        if counts.max() <= 2 or (inputs == inputs[firsts[labels]]).all():
            # There is no spread within classes to estimate a covariance from: the nearest mean wins.
            weights, intercepts = means.T, -(means**2).sum(axis=1) / 2
        else:
            # scikit-learn takes no weights, so each class is moved to its weighted mean.
            moved = inputs + (means - members.T @ inputs / counts[:, None])[labels]
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Only one sample available")
                fitted = LinearDiscriminantAnalysis("lsqr", self.shrinkage, totals / totals.sum()).fit(
                    moved, labels
                )
            weights, intercepts = fitted.coef_.T, fitted.intercept_
            if len(counts) == 2:  # scikit-learn keeps only the difference of the two
                weights, intercepts = weights * [-0.5, 0.5], intercepts * [-0.5, 0.5]
        return np.ascontiguousarray(weights), intercepts - centre @ weights


def _log_posteriors(inputs: np.ndarray, weights: np.ndarray, intercepts: np.ndarray) -> np.ndarray:
    """The discriminants less what they share, so that the top one says how clear the decision is."""
    scores = inputs @ weights + intercepts
    return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)
