"""The kernel extreme learning machine."""

from collections.abc import Callable

import numpy as np

from glovelearn.models.folds import InnerFolds
from glovelearn.models.kernels import KernelClassifier
from glovelearn.models.ridge import Method, Spectrum, solve_ridge


class KernelELMClassifier(KernelClassifier):
    """Ridge regression from a kernel to one-hot labels (Fang et al., 2017, with `kernel="dtw_rbf"`).

    kernel: linear, polynomial, rbf, laplacian, sigmoid, dtw_rbf or precomputed.
    C, gamma: numbers, or "auto" to choose them on held-out training samples.
    window: the DTW band, as in `dtw_distances`.
    solve: for kernels with negative eigenvalues. "stable" is (K² + I/C)⁻¹KT, "clip" drops those eigenvalues,
        and "paper" is (K + I/C)⁻¹T regardless. Other kernels always get the last.
    degree, coef0: of the polynomial kernel (gamma·x·y + coef0)^degree; the sigmoid kernel uses coef0 too.

    A score is near one for a sample like its class's, and near zero for one unlike any in training.
    """

    _inner_folds = 25
    _C_ladder = 10.0 ** np.arange(-3, 7)
    _C_start = 10.0

    def _solver(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> Callable[[float], np.ndarray]:
        spectrum = Spectrum(kernel, folds, method)
        return lambda C: spectrum.solve(C)[1]

    def _solve(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> np.ndarray:
        self.weights_, scores = solve_ridge(kernel, folds, method, self.C_)
        self.intercepts_ = np.zeros(len(self.classes_))
        return scores
