"""The `auto` model."""

from typing import Any

import numpy as np

from glovelearn.models.base import Classifier, Inputs
from glovelearn.models.distances import pairwise
from glovelearn.models.folds import InnerFolds
from glovelearn.models.ridge import solve_ridge

_MOST_FRAMES = 32
_C = 10.0


class AutoClassifier(Classifier):
    """A kernel ELM on the mean kernel of several views of a sample."""

    _inner_folds = 25

    def __init__(self, random_state: int | None = 0) -> None:
        self.random_state = random_state

    @property
    def takes_series(self) -> bool:
        return True

    def describe(self) -> dict[str, Any]:
        return {"views": dict.fromkeys(self.widths_, 1 / len(self.widths_))}

    def _check_settings(self) -> None:
        """There is nothing to set."""

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        self.length_ = min(int(np.median([len(series) for series in inputs])), _MOST_FRAMES)
        self.references_, self.reference_labels_ = self._stacked(inputs), folds.labels
        distances = self._distances(self.references_)
        self.widths_ = {name: float(np.median(pairs)) or 1.0 for name, pairs in distances.items()}
        self.weights_, scores = solve_ridge(self._kernel(distances), folds, "rows", _C)
        return scores

    def _scores(self, inputs: Inputs) -> np.ndarray:
        return self._kernel(self._distances(self._stacked(inputs))) @ self.weights_

    def _stacked(self, inputs: Inputs) -> np.ndarray:
        frames = (np.linspace(0, len(series) - 1, self.length_).round().astype(int) for series in inputs)
        return np.stack([series[rows] for series, rows in zip(inputs, frames, strict=True)])

    def _distances(self, samples: np.ndarray) -> dict[str, np.ndarray]:
        distances = {"values": pairwise("cityblock", samples.mean(axis=1), self.references_.mean(axis=1))}
        if self.length_ > 1:
            distances["dtw"] = pairwise("dtw", list(samples), list(self.references_)).astype(float) ** 2
        return distances

    def _kernel(self, distances: dict[str, np.ndarray]) -> np.ndarray:
        return np.mean([np.exp(-2 * pairs / self.widths_[name]) for name, pairs in distances.items()], axis=0)
