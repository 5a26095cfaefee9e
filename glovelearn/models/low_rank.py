"""Kernel ridge on a few landmarks (Nyström), whose time and memory grow only in step with the samples.

With R the kernel between all samples and the landmarks, and M that among the landmarks, the weights are
(RᵀR + I/C)⁻¹RᵀT for the method "rows", and (RᵀR + M/C)⁻¹RᵀT for the others. When every sample is a landmark,
these are the full solves of `ridge`.
"""

from collections.abc import Callable

import numpy as np

from glovelearn.core.progress import progress
from glovelearn.models.folds import NEVER_HELD_OUT, InnerFolds, batches
from glovelearn.models.ridge import Method

# Past this the full kernel takes over 1.5 GB and its cubic solve minutes, however much memory there is.
MOST_FULL_SAMPLES = 8000
DEFAULT_LANDMARKS = 1000
# Each held-out fold costs a matrix and a solve.
_FOLDS = 5


def choose_landmarks(labels: np.ndarray, count: int) -> np.ndarray:
    """The rows of `count` samples, the same on every call. A class's share goes with the root of its size."""
    order = np.random.default_rng(0).permutation(len(labels))
    order = order[np.argsort(labels[order], kind="stable")]
    sizes = np.bincount(labels)
    rank_in_class = np.arange(len(labels)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.sort(order[np.argsort(rank_in_class / np.sqrt(sizes[labels[order]]), kind="stable")[:count]])


def low_rank_bytes(n_samples: int, n_landmarks: int) -> int:
    """About the most memory that a fit takes."""
    return 4 * n_samples * n_landmarks + 8 * (_FOLDS + 20) * n_landmarks**2


class LandmarkRidge:
    """One pass over the samples, which serves every C.

    `kernel_rows(rows)` gives the kernel between those samples and the landmarks, and `among` is the kernel
    of the landmarks themselves. The method "rows" is safe for any kernel.
    """

    def __init__(
        self,
        kernel_rows: Callable[[np.ndarray], np.ndarray],
        among: np.ndarray,
        folds: InnerFolds,
        method: Method,
    ) -> None:
        self._basis, self._signs = _whitening(among, method)
        self._scale = float(np.abs(self._features(among)).max(initial=0)) or 1.0
        self._fold = np.where(folds.held_out, folds.fold % _FOLDS, NEVER_HELD_OUT)
        targets, size = folds.targets, len(self._signs)
        # Kept only to score held-out samples, for which single precision is ample.
        self._kept = np.empty((len(targets), size), dtype=np.float32)
        self._sums: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        with progress("Landmarks", len(targets)) as advance:
            for fold in np.unique(self._fold):
                gram, cross = self._sums[fold] = np.zeros((size, size)), np.zeros((size, targets.shape[1]))
                for rows in batches(np.flatnonzero(self._fold == fold)):
                    features = self._features(kernel_rows(rows))
                    gram += features.T @ features
                    cross += features.T @ targets[rows]
                    self._kept[rows] = features / self._scale
                    advance(len(rows))
        self._gram, self._cross = (np.sum(parts, axis=0) for parts in zip(*self._sums.values(), strict=True))

    def weights(self, C: float) -> np.ndarray:
        """`(landmarks, classes)`, for the kernel's rows as they are."""
        weights = self._solved(self._gram.copy(), self._cross, C)
        return weights if self._basis is None else self._basis @ weights

    def held_out_scores(self, C: float) -> np.ndarray:
        """`(samples, classes)`, each row from weights that were fitted without its fold."""
        scores = np.zeros((len(self._fold), self._cross.shape[1]))
        for fold, (gram, cross) in self._sums.items():
            if fold != NEVER_HELD_OUT:
                weights = self._scale * self._solved(self._gram - gram, self._cross - cross, C)
                for rows in batches(np.flatnonzero(self._fold == fold)):
                    scores[rows] = self._kept[rows] @ weights
        return scores

    def _features(self, kernel: np.ndarray) -> np.ndarray:
        return kernel if self._basis is None else kernel @ self._basis

    def _solved(self, gram: np.ndarray, cross: np.ndarray, C: float) -> np.ndarray:
        # A ridge below the sums' rounding error would only amplify that error.
        gram.flat[:: len(gram) + 1] += self._signs * max(1 / C, 1e-13 * np.trace(self._gram))
        return np.linalg.solve(gram, cross)


def _whitening(among: np.ndarray, method: Method) -> tuple[np.ndarray | None, np.ndarray]:
    """A basis in which the penalty M is a diagonal of signs. Summed without it, RᵀR would lose M's detail."""
    if method == "rows":
        return None, np.ones(len(among))
    values, vectors = np.linalg.eigh(among)
    noise = np.finfo(float).eps * len(values) * np.abs(values).max()
    kept = (values if method == "clip" else np.abs(values)) > noise
    return vectors[:, kept] / np.sqrt(np.abs(values[kept])), np.sign(values[kept])
