"""The support vector machine, on the same kernels as the kernel ELM."""

import warnings
from collections.abc import Callable

import numpy as np

from glovelearn.models.base import scores_by_refitting
from glovelearn.models.folds import InnerFolds
from glovelearn.models.kernels import KernelClassifier, ScoresAt
from glovelearn.models.ridge import Method

# A large C on overlapping classes can take libsvm hours; this many steps per sample is ample otherwise.
_STEPS_PER_SAMPLE = 100


class SVMClassifier(KernelClassifier):
    """A support vector machine (SVM) for each class against the rest, trained by libsvm.

    Parameters
    ----------
    kernel : str, default "rbf"
        "linear", "polynomial", "rbf", "laplacian", "sigmoid", "dtw_rbf" or "precomputed". Only
        "dtw_rbf" takes series of unequal length; the others take one vector for each sample.
    C, gamma : float or "auto", default "auto"
        A larger C fits the training samples more closely, and a larger gamma makes the kernel narrower.
        "auto" chooses them on held-out training samples.
    window : int, optional
        How many frames dynamic time warping (DTW) may shift a series by. By default there is no limit.
    solve : {"stable", "clip", "paper"}, default "stable"
        An SVM has no unique optimum on a kernel with negative eigenvalues, such as DTW's. "stable" then
        trains a linear machine on the kernel's rows, "clip" drops those eigenvalues, and "paper" goes
        ahead.
    degree : int, default 3
        Of the polynomial kernel, (gamma·x·y + coef0)^degree.
    coef0 : float, default 1
        Of the polynomial and the sigmoid kernel.
    class_weight : "auto", "balanced", dict or None, default "auto"
        How much each class counts. "auto" evens out classes that are much rarer or commoner than the
        rest, "balanced" makes all equal, None counts each sample once, and a dict gives a factor for
        some labels.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, in the order of the columns of `predict_proba`.
    C_, gamma_ : float
        The values that were used.
    """

    _inner_folds = 3
    _C_ladder = 10.0 ** np.arange(-2, 5)
    _C_start = 10.0

    def _solver(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> ScoresAt:
        # Held-out scores need the kernel of each fold's training part, whatever C is.
        machines = {test[0]: _Machines(kernel[np.ix_(train, train)], method) for train, test in folds}
        return lambda C: _held_out_scores(lambda _, test: machines[test[0]], kernel, folds, C)

    def _solve(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> np.ndarray:
        self.weights_, self.intercepts_ = _Machines(kernel, method).train(
            folds.labels, self.C_, folds.weights
        )
        return _held_out_scores(
            lambda train, _: _Machines(kernel[np.ix_(train, train)], method), kernel, folds, self.C_
        )


class _Machines:
    """Trains on a repaired kernel, and folds the repair into weights for the kernel as it was."""

    def __init__(self, kernel: np.ndarray, method: Method) -> None:
        self.to_weights: Callable[[np.ndarray], np.ndarray]
        if method == "rows":
            self.gram, self.to_weights = kernel @ kernel.T, lambda dual: kernel @ dual
        elif method == "clip":
            values, vectors = np.linalg.eigh(kernel)
            kept = vectors[:, values > 0]
            self.gram = (kept * values[values > 0]) @ kept.T
            self.to_weights = lambda dual: kept @ (kept.T @ dual)
        else:
            self.gram, self.to_weights = kernel, lambda dual: dual

    def train(
        self, labels: np.ndarray, C: float, sample_weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Weights `(samples, classes)` and intercepts `(classes,)`."""
        from sklearn import config_context
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.svm import SVC

        classes = labels.max() + 1
        dual, intercepts = np.zeros((len(labels), classes)), np.zeros(classes)
        steps = _STEPS_PER_SAMPLE * max(len(labels), 1000)
        # The fit is not random, but without a seed it draws one from the global generator.
        machine = SVC(kernel="precomputed", C=C, max_iter=steps, random_state=0)
        with config_context(assume_finite=True, skip_parameter_validation=True), warnings.catch_warnings():
            # A machine stopped early is judged like any other, by its held-out scores.
            warnings.simplefilter("ignore", ConvergenceWarning)
            for label in range(classes):
                machine.fit(self.gram, labels == label, sample_weights)
                dual[machine.support_, label] = machine.dual_coef_[0]
                intercepts[label] = machine.intercept_[0]
        return self.to_weights(dual), intercepts


def _held_out_scores(
    machines_for: Callable[[np.ndarray, np.ndarray], _Machines],
    kernel: np.ndarray,
    folds: InnerFolds,
    C: float,
) -> np.ndarray:
    def score(train: np.ndarray, test: np.ndarray) -> np.ndarray:
        weights, intercepts = machines_for(train, test).train(folds.labels[train], C, folds.weights[train])
        return kernel[np.ix_(test, train)] @ weights + intercepts

    return scores_by_refitting(score, folds)
