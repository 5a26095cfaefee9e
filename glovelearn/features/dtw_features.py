"""A series as its DTW distances to a few typical ones, which any model of vectors can use."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from glovelearn.core.recording import Recording
from glovelearn.core.samples import as_recordings
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_count

CANDIDATES = 64  # drawn from each class, so that choosing does not grow with the square of the set


class DTWFeatures(Step):
    """Distances to `per_class` training series of each class, chosen so that together they cover it.

    Parameters
    ----------
    per_class : int, default 3
        The vector has this many distances for each class.
    window : int, optional
        How many frames dynamic time warping (DTW) may shift a series by. By default there is no limit.
    random_state : int, default 0
        The seed of the choice.
    """

    learns = True

    def __init__(self, per_class: int = 3, window: int | None = None, random_state: int | None = 0) -> None:
        self.per_class = per_class
        self.window = window
        self.random_state = random_state

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_count("dtw_features", "per_class", self.per_class, 10_000)
        if self.window not in (None, 0):
            check_count("dtw_features", "window", self.window, 1_000_000)
        labels = np.zeros(len(recordings)) if labels is None else np.asarray(labels)
        random = np.random.default_rng(self.random_state)
        self.references_: list[np.ndarray] = []
        for label in np.unique(labels):
            rows = random.permutation(np.flatnonzero(labels == label))[: max(CANDIDATES, self.per_class)]
            candidates = [recordings[row].values for row in rows]
            chosen = _medoids(self._distances(candidates), self.per_class)
            self.references_ += [candidates[index].copy() for index in chosen]

    def apply(self, recording: Recording) -> np.ndarray:
        return self._distances([recording.values], self.references_)[0]

    def transform(self, X: Any) -> np.ndarray:
        """All samples in one call, which is what the DTW engine is fast at."""
        check_is_fitted(self, "references_")
        return self._distances([item.values for item in self._checked(as_recordings(X))], self.references_)

    def _distances(self, series: list[np.ndarray], others: list[np.ndarray] | None = None) -> np.ndarray:
        from glovelearn.dtw.distances import dtw_distances

        return dtw_distances(series, others, window=self.window).astype(float)


def _medoids(distances: np.ndarray, count: int) -> list[int]:
    """One after another, the series that most lowers everyone's distance to their nearest chosen one."""
    chosen: list[int] = []
    nearest = np.full(len(distances), np.inf)
    for _ in range(min(count, len(distances))):
        costs = np.minimum(distances, nearest).sum(axis=1)
        costs[chosen] = np.inf
        chosen.append(int(costs.argmin()))
        nearest = np.minimum(nearest, distances[chosen[-1]])
    return chosen
