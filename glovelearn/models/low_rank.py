"""Kernel ridge on a few landmarks (Nyström), whose time and memory grow only in step with the samples.

With R the kernel between all samples and the landmarks, and M that among the landmarks, the weights are
(RᵀR + I/C)⁻¹RᵀT for the method "rows", and (RᵀR + M/C)⁻¹RᵀT for the others. When every sample is a landmark,
these are the full solves of `ridge`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.progress import progress
from glovelearn.models import memory
from glovelearn.models.folds import NEVER_HELD_OUT, InnerFolds, batches
from glovelearn.models.ridge import Method
from glovelearn.models.settings import check_count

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


class LandmarkChoice:
    """For a model with the setting `landmarks`: "all", a number, or "auto" for all of few enough samples."""

    landmarks: int | str

    def settings_for(self, n_samples: int) -> dict[str, Any]:
        """What so many samples change, with a warning. Set on every fold, it makes them the same model."""
        count = self._landmark_count(n_samples)
        if count is None or self.landmarks != "auto":
            return {}
        gigabytes = self._full_bytes(n_samples) / 1e9
        warn(
            f"the full kernel of {n_samples:,} samples would take {gigabytes:,.1f} GB of memory,"
            f" so a low-rank kernel ELM is trained, on {count:,} landmarks."
            " To choose for yourself, set the model's landmarks to a number or to all."
        )
        return {"landmarks": count}

    def _full_bytes(self, n_samples: int) -> int:
        raise NotImplementedError

    def _landmark_count(self, n_samples: int) -> int | None:
        """None for the full kernel."""
        if self.landmarks == "all":
            return None
        if self.landmarks == "auto":
            fits = n_samples <= MOST_FULL_SAMPLES and self._full_bytes(n_samples) <= memory.available_bytes()
            count = n_samples if fits else DEFAULT_LANDMARKS
        elif isinstance(self.landmarks, str):
            raise GloveError(f"landmarks is {self.landmarks!r}.", fix="Give a whole number, auto or all.")
        else:
            check_count("landmarks", self.landmarks)
            count = self.landmarks
        return count if count < n_samples else None

    def _check_low_rank_size(self, n_samples: int) -> bool:
        """Whether the fit is low-rank. One that is, and would not fit in memory, is refused."""
        count = self._landmark_count(n_samples)
        if count is not None:
            what = f"the kernel between {n_samples:,} samples and {count:,} landmarks"
            memory.check_memory(low_rank_bytes(n_samples, count), what, "Lower landmarks.")
        return count is not None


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
                    roots = np.sqrt(folds.weights[rows])[:, None]
                    weighted = roots * features
                    gram += weighted.T @ weighted
                    cross += weighted.T @ (roots * targets[rows])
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
