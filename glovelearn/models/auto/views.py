"""The views: ways to measure how far apart two samples are, each the exponent of a kernel."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glovelearn.models.auto import metrics
from glovelearn.models.auto.filters import filter_activity
from glovelearn.models.distances import pairwise, prepared_series

WARPED_FRAMES = 32


def _warped_frames(series: np.ndarray, _: Any) -> np.ndarray:
    return series.reshape(len(series), WARPED_FRAMES, -1, series.shape[2]).mean(axis=2)


def _only_frame(series: np.ndarray, _: Any) -> np.ndarray:
    return series[:, 0]


class View(NamedTuple):
    # From `(samples, frames, channels)` and the filters, what is compared.
    measure: Callable[[np.ndarray, Any], np.ndarray]
    distance: str
    learn: Callable[[np.ndarray, np.ndarray, int], metrics.Metric] | None = None
    most_features: int = 256
    centred: bool = False  # whether each channel's mean over the take is taken off
    skipped: int = 0  # frames at the start
    reserve: bool = False  # whether it is used only when it is surely better than all the others


MOVEMENT_VIEWS = {
    "dtw": View(_warped_frames, "dtw"),
    # How a take begins depends on where the hand came from.
    "ending_dtw": View(_warped_frames, "dtw", skipped=WARPED_FRAMES // 2),
    "centred_dtw": View(_warped_frames, "dtw", centred=True),
    "filters": View(filter_activity, "squared", metrics.weighted, 768),
}
POSTURE_VIEWS = {
    "weighted": View(_only_frame, "squared", metrics.weighted),
    "laplacian": View(_only_frame, "cityblock", metrics.weighted),
    "discriminant": View(_only_frame, "euclidean", metrics.discriminant),
    # For classes that differ only in a small difference of channels which vary much together.
    "sharp": View(_only_frame, "euclidean", partial(metrics.discriminant, shrinkage=1e-3), reserve=True),
}
VIEWS = MOVEMENT_VIEWS | POSTURE_VIEWS


class Comparison:
    """Some references in one view, laid out so that the distances of a single sample to them are quick."""

    def __init__(self, view: View, references: np.ndarray) -> None:
        self.view, self.references = view, self._arranged(view, references)
        if view.distance == "dtw":
            self._series = prepared_series(list(self.references), None)
        elif view.distance != "cityblock":
            self._norms = np.square(self.references).sum(axis=1)

    def distances(self, samples: np.ndarray | None = None) -> np.ndarray:
        """`(samples, references)`, squared for DTW. Without `samples`, those among the references."""
        own = self.references if samples is None else self._arranged(self.view, samples)
        if self.view.distance == "dtw":
            return np.square(pairwise("dtw", list(own), None if samples is None else self._series))
        others = None if samples is None else self.references
        if self.view.distance == "cityblock":
            return pairwise("cityblock", own, others).astype(np.float32)
        squares = pairwise("dot", own, others)
        squares *= -2
        squares += self._norms
        squares += np.square(own).sum(axis=1, keepdims=True)
        np.maximum(squares, 0, out=squares)
        if self.view.distance == "euclidean":
            # Rounding would leave equal samples a little apart, which the root magnifies.
            squares[squares < 1e-5] = 0
            np.sqrt(squares, out=squares)
        return squares

    @staticmethod
    def _arranged(view: View, samples: np.ndarray) -> np.ndarray:
        samples = samples[:, view.skipped :].astype(np.float32)
        return samples - samples.mean(axis=1, keepdims=True) if view.centred else samples


def usual_distance(view: View, distances: np.ndarray) -> float:
    """The distance at which the view's kernel is 1/e for a gamma of one."""
    mean = float(distances.mean(dtype=float))
    # Warping brings all pairs closer, and the alike ones most.
    return (mean / 2 if view.distance == "dtw" else mean) if mean > 1e-20 else 1.0


def kernel_of(distances: np.ndarray, gamma: float) -> np.ndarray:
    exponents = distances * np.float32(-gamma)
    # Products of smaller values would be subnormal numbers, which are many times slower.
    return np.exp(np.maximum(exponents, -40, out=exponents), out=exponents)
