"""The kernels, and what the kernel ELM and the SVM share: settings, the search for gamma, prediction."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, warn
from glovelearn.core.samples import pick
from glovelearn.models.base import Inputs
from glovelearn.models.folds import NEVER_HELD_OUT, InnerFolds
from glovelearn.models.memory import check_memory
from glovelearn.models.references import ReferenceClassifier
from glovelearn.models.ridge import Method, is_semidefinite
from glovelearn.models.search import SEARCH_SAMPLES, descend, held_out_loss
from glovelearn.models.settings import check_count, check_positive_or_auto, is_number
from glovelearn.models.weighting import ClassWeight

# Each kernel is a function of one pairwise matrix that depends on neither gamma nor C.
KERNEL_METRICS = {
    "linear": "dot",
    "polynomial": "dot",
    "rbf": "euclidean",
    "laplacian": "cityblock",
    "sigmoid": "dot",
    "dtw_rbf": "dtw",
    "precomputed": "",
}
SOLVES = ("stable", "clip", "paper")
# A function from C to held-out scores.
ScoresAt = Callable[[float], np.ndarray]

# Multiples of the gamma at which a typical pair of samples has an exponent of one.
_GAMMA_LADDER = 2.0 ** np.arange(-7, 7)


class KernelClassifier(ReferenceClassifier):
    """Scores are `kernel(sample, references) @ weights_ + intercepts_`, with `gamma_` and `C_` as chosen."""

    # Values of C tried for a kernel whose diagonal is one, and where the search starts.
    _C_ladder: ClassVar[np.ndarray]
    _C_start: ClassVar[float]
    _search_samples: ClassVar[int] = SEARCH_SAMPLES
    _when_too_large: ClassVar[str] = (
        "Use the model `kernel_elm`, which has a low-rank form, or fewer samples."
    )

    def __init__(
        self,
        kernel: str = "rbf",
        C: float | str = "auto",
        gamma: float | str = "auto",
        window: int | None = None,
        solve: str = "stable",
        degree: int = 3,
        coef0: float = 1.0,
        class_weight: ClassWeight = "auto",
    ) -> None:
        self.kernel = kernel
        self.C = C
        self.gamma = gamma
        self.window = window
        self.solve = solve
        self.degree = degree
        self.coef0 = coef0
        self.class_weight = class_weight

    def check_size(self, n_samples: int) -> None:
        fix = "Train on fewer samples." if self.kernel == "precomputed" else self._when_too_large
        check_memory(self._full_bytes(n_samples), f"the kernel matrix of {n_samples:,} samples", fix)

    def _full_bytes(self, n_samples: int) -> int:
        # The kernel, a matrix to factorise and blocks of them; an eigendecomposition adds three more.
        return (3 if self.solve == "stable" else 6) * 8 * n_samples**2

    def _solver(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> ScoresAt:
        raise NotImplementedError

    def _solve(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> np.ndarray:
        """Set `weights_` and `intercepts_` for `C_`, and return held-out scores."""
        raise NotImplementedError

    @property
    def _metric(self) -> str:
        return KERNEL_METRICS.get(str(self.kernel), "")

    def _check_settings(self) -> None:
        check_choice("kernel", self.kernel, KERNEL_METRICS)
        check_choice("solve", self.solve, SOLVES)
        super()._check_settings()
        check_positive_or_auto("C", self.C)
        check_positive_or_auto("gamma", self.gamma)
        check_count("degree", self.degree)
        if not is_number(self.coef0):
            raise GloveError(f"coef0 is {self.coef0!r}.", fix="Give a number.")

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        precomputed = self.kernel == "precomputed"
        pairs = _checked_kernel(inputs) if precomputed else self._pairwise(inputs)
        method = self._method(pairs)
        self.gamma_, self.C_ = self._choose(pairs, folds, method)
        kernel = self._kernel(pairs, self.gamma_)
        del pairs
        self._warn_if_unstable(kernel)
        scores = self._solve(kernel, folds, method)
        self.weights_: np.ndarray
        self.intercepts_: np.ndarray
        if precomputed:
            used = np.arange(0)
            self._keep_references(np.empty((0, 0)), folds.labels[used])
        else:
            used = np.flatnonzero(self.weights_.any(axis=1)) if self.weights_.any() else np.arange(1)
            self.weights_ = self.weights_[used]
            self._keep_references(pick(inputs, used), folds.labels[used])
        self._keep_validation(used, folds, scores)
        return scores

    def _keep_validation(self, rows: np.ndarray, folds: InnerFolds, scores: np.ndarray) -> None:
        """Each reference's inner fold and held-out label, against which a smaller model can be judged."""
        self.reference_folds_ = folds.fold[rows]
        self.reference_guesses_ = np.where(folds.held_out[rows], scores[rows].argmax(axis=1), NEVER_HELD_OUT)

    def _scores(self, inputs: Inputs) -> np.ndarray:
        pairs = inputs if self.kernel == "precomputed" else self._to_references(inputs)
        return self._kernel(pairs, self.gamma_) @ self.weights_ + self.intercepts_

    @property
    def _known_semidefinite(self) -> bool:
        return self.kernel in ("linear", "rbf", "laplacian") or (
            self.kernel == "polynomial" and self.coef0 >= 0
        )

    def _warn_if_unstable(self, kernel: np.ndarray) -> None:
        if self.solve == "paper" and not self._known_semidefinite and not is_semidefinite(kernel):
            warn(
                f"the {self.kernel} kernel has negative eigenvalues on these samples, so with `solve: paper`"
                " accuracy can collapse at some values of C. The default, `solve: stable`, is safe."
            )

    def _method(self, pairs: np.ndarray) -> Method:
        if self.solve == "paper" or self._known_semidefinite:
            return "ordinary"
        if self.kernel == "precomputed" and is_semidefinite(pairs):
            return "ordinary"
        return "rows" if self.solve == "stable" else "clip"

    def _choose(self, pairs: np.ndarray, folds: InnerFolds, method: Method) -> tuple[float, float]:
        """Gamma and C: as given, or those of the least held-out loss on an even subsample."""
        rows, folds = folds.thinned(self._search_samples)
        pairs = pairs[np.ix_(rows, rows)]
        gammas = self._gammas(pairs)
        if self.C != "auto" and len(gammas) == 1:
            return gammas[0], float(self.C)
        return self._search(
            pairs, lambda gamma: self._solver(self._kernel(pairs, gamma), folds, method), folds, method
        )

    def _gammas(self, pairs: np.ndarray) -> list[float]:
        if self.gamma != "auto":
            return [float(self.gamma)]
        if self.kernel in ("linear", "precomputed"):
            return [1.0]
        return list(self._usual_gamma(pairs) * _GAMMA_LADDER)

    def _search(
        self, pairs: np.ndarray, solver_at: Callable[[float], ScoresAt], folds: InnerFolds, method: Method
    ) -> tuple[float, float]:
        """The best gamma and C. `pairs` is square, and sets the scale of both."""
        best_C: dict[float, float] = {}
        usual_gamma = self._usual_gamma(pairs)

        def loss_at(gamma: float) -> float:
            # Neighbouring gammas favour similar values of C, so each walk starts where the nearest ended.
            nearest = min(best_C, key=lambda tried: abs(np.log(tried / gamma)), default=None)
            start = None if nearest is None else best_C[nearest]
            diagonal = self._kernel(pairs.diagonal(), gamma)
            scores_at = cache(solver_at(gamma))
            best_C[gamma], loss = self._best_C(diagonal, scores_at, folds, method, start)
            if gamma > usual_gamma and self._is_too_narrow(scores_at(best_C[gamma])[folds.held_out]):
                return np.inf
            return loss

        gamma, _ = descend(loss_at, self._gammas(pairs), usual_gamma)
        return gamma, best_C[gamma]

    def _is_too_narrow(self, held_out_scores: np.ndarray) -> bool:
        """Whether the kernel hardly reaches from the training wearers to another."""
        return False

    def _best_C(
        self,
        diagonal: np.ndarray,
        scores_at: ScoresAt,
        folds: InnerFolds,
        method: Method,
        start: float | None,
    ) -> tuple[float, float]:
        """The best C for a kernel with this diagonal, and its loss."""
        size = float(np.abs(diagonal).mean()) or 1.0
        unit = 1 / size**2 if method == "rows" else 1 / size
        ladder = list(unit * self._C_rungs(method)) if self.C == "auto" else [float(self.C)]
        return descend(lambda C: held_out_loss(scores_at(C), folds), ladder, start or unit * self._C_start)

    def _C_rungs(self, method: Method) -> np.ndarray:
        return self._C_ladder

    def _usual_gamma(self, pairs: np.ndarray) -> float:
        sizes = pairs.diagonal() if self._metric == "dot" else pairs
        positive = sizes[sizes > 0]
        typical = float(np.median(positive)) if len(positive) else 1.0
        return 1 / typical**2 if self.kernel in ("rbf", "dtw_rbf") else 1 / typical

    def _kernel(self, pairs: np.ndarray, gamma: float) -> np.ndarray:
        """The kernel's values from its pairwise matrix, which is left as it was."""
        if self.kernel in ("linear", "precomputed"):
            return pairs
        values = pairs.astype(float)
        if self._metric != "dot":
            if self.kernel != "laplacian":
                values *= values
            values *= -gamma
            # Products of smaller values would be subnormal numbers, which are many times slower.
            return np.exp(np.maximum(values, -100, out=values), out=values)
        values *= gamma
        values += self.coef0
        if self.kernel == "sigmoid":
            return np.tanh(values, out=values)
        if self.degree * np.log10(max(values.max(), -values.min(), 1)) > 100:
            raise GloveError(
                f"the polynomial kernel overflows at degree {self.degree} and gamma {gamma:.3g}.",
                fix="Lower either, or put the step `standardize` first.",
            )
        return np.power(values, self.degree, out=values)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.kernel == "precomputed"
        return tags


def _checked_kernel(matrix: np.ndarray) -> np.ndarray:
    fix = "Give the kernel's value for every pair of training samples, or choose another kernel."
    if matrix.shape[0] != matrix.shape[1]:
        raise GloveError(
            f"a precomputed kernel must be a square matrix, but this is {matrix.shape}.", fix=fix
        )
    if np.abs(matrix - matrix.T).max() > 1e-4 * np.abs(matrix).max():
        raise GloveError("a precomputed kernel must be symmetric, but this one is not.", fix=fix)
    return matrix
