"""Kernel ridge solves, each with its leave-group-out scores in closed form.

With G = (K + sI)⁻¹ and A = GT, a model fitted without the rows g scores them T_g − G_gg⁻¹A_g. The
ordinary solve has the shift s = 1/C, and breaks down where that meets a negative eigenvalue. Ridge on the
kernel's rows, (K² + I/C)⁻¹KT, is the real part of the same solve with s = i/√C, which no eigenvalue can
cancel. So the one formula is exact for both, with a group's rows and its columns left out.

Samples with weights w are the same problem with K's rows and columns, and T's rows, multiplied by √w.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

import numpy as np

from glovelearn.compute.cache import active_memory, content_key, count_hit
from glovelearn.models.folds import InnerFolds

# ordinary: (K + I/C)⁻¹T; rows: (K² + I/C)⁻¹KT; clip: ordinary, on K's positive eigenvalues alone.
Method = Literal["ordinary", "rows", "clip"]

_keeping = ContextVar("keeping_spectra", default=False)


class Spectrum:
    """One eigendecomposition of a kernel matrix, which serves every C."""

    def __init__(self, kernel: np.ndarray, folds: InnerFolds, method: Method) -> None:
        self.values, self.vectors = np.linalg.eigh(_weighted(kernel, folds))
        self.folds, self.method = folds, method
        self.projected_targets = self.vectors.T @ (_roots(folds) * folds.targets)

    def solve(self, C: float) -> tuple[np.ndarray, np.ndarray]:
        """Weights and held-out scores, both `(samples, classes)`."""
        values = np.maximum(self.values, 0) if self.method == "clip" else self.values
        # A ridge below the eigenvalues' rounding error would only amplify that error.
        noise = np.finfo(float).eps * len(values) * np.abs(values).max()
        shift = 1j * max(C**-0.5, noise) if self.method == "rows" else max(1 / C, noise)
        gains = 1 / (values + shift)
        dual = _times(self.vectors, gains[:, None] * self.projected_targets)

        def inverse_block(rows: np.ndarray) -> np.ndarray:
            part = self.vectors[rows]
            return _times(part, gains[:, None] * part.T)

        scores = _held_out_scores(dual, inverse_block, self.folds)
        if self.method == "clip":  # this projects the rows of later samples as the kernel's were
            dual = self.vectors @ ((gains * (self.values > noise))[:, None] * self.projected_targets)
        return _roots(self.folds) * dual.real, scores


@contextmanager
def keeping_spectra(keep: bool) -> Iterator[None]:
    """Within this block, `solve_ridge` decomposes each kernel once, and keeps that in the cache's memory."""
    token = _keeping.set(keep)
    try:
        yield
    finally:
        _keeping.reset(token)


def solve_ridge(
    kernel: np.ndarray, folds: InnerFolds, method: Method, C: float
) -> tuple[np.ndarray, np.ndarray]:
    """As `Spectrum.solve`, but several times faster for one C wherever a Cholesky factor exists."""
    memory = active_memory()
    if memory and _keeping.get():
        key = content_key(["spectrum", method, kernel, folds.labels, folds.fold, folds.weights])
        spectrum = memory.get(key)
        if spectrum is None:
            spectrum = Spectrum(kernel, folds, method)
        else:
            count_hit()
        memory.put(key, spectrum, kernel.nbytes)
        return spectrum.solve(C)
    inverse, weighted, roots = None, _weighted(kernel, folds), _roots(folds)
    if method != "clip":
        inverse = _shifted_inverse(weighted @ weighted.T if method == "rows" else weighted.copy(), 1 / C)
    if inverse is None:
        return Spectrum(kernel, folds, method).solve(C)
    dual = inverse @ (roots * folds.targets)
    if method == "ordinary":
        return roots * dual, _held_out_scores(dual, lambda rows: inverse[np.ix_(rows, rows)], folds)

    # (K + sI)⁻¹ = (K − sI)(K² + I/C)⁻¹, so the heavy work stays real.
    shift, weights = 1j * C**-0.5, weighted @ dual

    def inverse_block(rows: np.ndarray) -> np.ndarray:
        part = inverse[rows]
        return weighted[rows] @ part.T - shift * part[:, rows]

    return roots * weights, _held_out_scores(weights - shift * dual, inverse_block, folds)


def is_semidefinite(kernel: np.ndarray) -> bool:
    """Whether no eigenvalue is negative by more than single-precision rounding explains."""
    from scipy.linalg.lapack import dpotrf

    shifted = kernel.copy()
    shifted.flat[:: len(kernel) + 1] += 1e-7 * np.linalg.norm(kernel) + np.finfo(float).tiny
    return bool(dpotrf(shifted.T, overwrite_a=True, clean=False)[1] == 0)


def _roots(folds: InnerFolds) -> np.ndarray:
    return np.sqrt(folds.weights)[:, None]


def _weighted(kernel: np.ndarray, folds: InnerFolds) -> np.ndarray:
    return kernel if (folds.weights == 1).all() else _roots(folds) * kernel * _roots(folds).T


def _shifted_inverse(matrix: np.ndarray, ridge: float) -> np.ndarray | None:
    """(matrix + ridge·I)⁻¹ in `matrix`'s memory; None unless that is safely positive definite."""
    from scipy.linalg.lapack import dpotrf, dpotri

    if ridge < 1e-13 * np.linalg.norm(matrix):
        return None
    matrix.flat[:: len(matrix) + 1] += ridge
    # The transpose is the same matrix in Fortran order, which LAPACK overwrites rather than copies.
    factor, failed = dpotrf(matrix.T, overwrite_a=True, clean=False)
    if failed:
        return None
    inverse = dpotri(factor, overwrite_c=True)[0].T
    for row in range(len(inverse) - 1):  # LAPACK fills one triangle
        inverse[row, row + 1 :] = inverse[row + 1 :, row]
    return inverse


def _held_out_scores(
    dual: np.ndarray, inverse_block: Callable[[np.ndarray], np.ndarray], folds: InnerFolds
) -> np.ndarray:
    scores, roots = folds.targets, _roots(folds)
    for _, rows in folds:
        scores[rows] -= np.linalg.solve(inverse_block(rows), dual[rows]).real / roots[rows]
    return scores


def _times(real: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`real @ other` without making `real` complex, which would double the work."""
    other = np.ascontiguousarray(other)
    return (real @ other.view(float)).view(other.dtype)
