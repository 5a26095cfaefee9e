"""The kernel extreme learning machine."""

from collections.abc import Callable

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.samples import pick
from glovelearn.models.base import Inputs
from glovelearn.models.folds import InnerFolds
from glovelearn.models.kernels import KernelClassifier, ScoresAt
from glovelearn.models.low_rank import LandmarkChoice, LandmarkRidge, choose_landmarks
from glovelearn.models.ridge import Method, Spectrum, solve_ridge
from glovelearn.models.weighting import ClassWeight

# With fewer samples per landmark than this, the search would favour a kernel that only memorises them.
_SEARCH_SAMPLES_PER_LANDMARK = 3
# Scores are 1 on training samples. If they fall below this on held-out wearers, the ranking may still be
# right, but an unusual wearer would score zero for everything and be rejected.
_LEAST_HELD_OUT_SCORE = 0.6
# Far from all training samples every score is nearly zero. This much lets a favoured class win there.
_FAR_SCORE = 1e-3


class KernelELMClassifier(KernelClassifier, LandmarkChoice):
    """A kernel extreme learning machine (ELM): ridge regression from a kernel to one-hot labels.

    With `kernel="dtw_rbf"` it is the method of Fang et al. (2017). A score is near one for a sample like its
    class's, and near zero for one unlike any in training.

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
        For kernels with negative eigenvalues, such as DTW's. "stable" is (K² + I/C)⁻¹KT, "clip" drops
        those eigenvalues, and "paper" is (K + I/C)⁻¹T regardless. Other kernels always get the last.
    degree : int, default 3
        Of the polynomial kernel, (gamma·x·y + coef0)^degree.
    coef0 : float, default 1
        Of the polynomial and the sigmoid kernel.
    landmarks : int, "all" or "auto", default "auto"
        How many training samples the others are compared with. "auto" is all of up to 8,000 that fit in
        memory; past that it takes 1,000 and warns.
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

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn import KernelELMClassifier
    >>> takes = [np.sin(np.linspace(0, end, 40 + extra))[:, None] for extra in range(6) for end in (3, 9)]
    >>> labels = ["slow", "fast"] * 6
    >>> model = KernelELMClassifier(kernel="dtw_rbf").fit(takes, labels)
    >>> model.predict([np.sin(np.linspace(0, 9, 70))[:, None]]).tolist()
    ['fast']
    """

    _inner_folds = 25
    _C_ladder = 10.0 ** np.arange(-3, 7)
    _C_start = 10.0
    _when_too_large = "Set landmarks to auto or to a number, for a low-rank model."

    def __init__(
        self,
        kernel: str = "rbf",
        C: float | str = "auto",
        gamma: float | str = "auto",
        window: int | None = None,
        solve: str = "stable",
        degree: int = 3,
        coef0: float = 1.0,
        landmarks: int | str = "auto",
        class_weight: ClassWeight = "auto",
    ) -> None:
        super().__init__(kernel, C, gamma, window, solve, degree, coef0, class_weight)
        self.landmarks = landmarks

    def check_size(self, n_samples: int) -> None:
        if not self._check_low_rank_size(n_samples):
            super().check_size(n_samples)

    def _landmark_count(self, n_samples: int) -> int | None:
        if self.kernel != "precomputed":
            return super()._landmark_count(n_samples)
        if self.landmarks not in ("auto", "all"):
            raise GloveError("a precomputed kernel is always used whole.", fix="Remove landmarks.")
        return None

    def _C_rungs(self, method: Method) -> np.ndarray:
        # At a smaller C, scores grow with the number of samples, and held-out ones set a wrong threshold.
        return self._C_ladder if method == "rows" else self._C_ladder[self._C_ladder > 0.5]

    def _is_too_narrow(self, held_out_scores: np.ndarray) -> bool:
        return len(held_out_scores) > 0 and np.median(held_out_scores.max(axis=1)) < _LEAST_HELD_OUT_SCORE

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        count = self._landmark_count(len(inputs))
        if count is None:
            return super()._learn(inputs, folds)
        self.settings_for(len(inputs))
        chosen = choose_landmarks(folds.labels, count)
        self._keep_references(pick(inputs, chosen), folds.labels[chosen])
        scores = self._learn_on_landmarks(inputs, folds)
        self._keep_validation(chosen, folds, scores)
        return scores

    def _learn_on_landmarks(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        among = self._pairwise(self.references())
        method = self._method(among)

        def ridge_on(
            pairs: Callable[[np.ndarray], np.ndarray], on: InnerFolds, gamma: float
        ) -> LandmarkRidge:
            kernel = self._kernel(among, gamma)
            return LandmarkRidge(lambda rows: self._kernel(pairs(rows), gamma), kernel, on, method)

        gammas = self._gammas(among)
        self.gamma_, start = gammas[0], None
        if len(gammas) > 1:
            rows, few = folds.thinned(max(self._search_samples, _SEARCH_SAMPLES_PER_LANDMARK * len(among)))
            pairs = self._to_references(pick(inputs, rows))
            self.gamma_, start = self._search(
                among, lambda gamma: ridge_on(pairs.__getitem__, few, gamma).held_out_scores, few, method
            )
        kernel = self._kernel(among, self.gamma_)
        self._warn_if_unstable(kernel)
        ridge = ridge_on(lambda rows: self._to_references(pick(inputs, rows)), folds, self.gamma_)
        # More samples bear a larger C, and trying one costs little once the sums are made.
        self.C_ = self._best_C(kernel.diagonal(), ridge.held_out_scores, folds, method, start)[0]
        self.weights_, self.intercepts_ = ridge.weights(self.C_), np.zeros(len(self.classes_))
        return ridge.held_out_scores(self.C_)

    def _solver(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> ScoresAt:
        spectrum = Spectrum(kernel, folds, method)
        return lambda C: spectrum.solve(C)[1]

    def _solve(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> np.ndarray:
        self.weights_, scores = solve_ridge(kernel, folds, method, self.C_)
        self.intercepts_ = np.zeros(len(self.classes_))
        if isinstance(self.class_weight, dict):
            class_totals = np.bincount(folds.labels, folds.weights, len(self.classes_))
            self.intercepts_ = _FAR_SCORE * class_totals / class_totals.sum()
        return scores
