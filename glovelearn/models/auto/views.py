"""The views: ways to measure how far apart two samples are. Each gives a kernel, exp(-gamma * distance)."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from glovelearn.models.auto.metrics import Metric, discriminant_projection, fisher_weights
from glovelearn.models.distances import pairwise, prepared_series
from glovelearn.models.resolution import USUAL_FRAMES

# Equal samples come out up to this far apart, squared, in single precision.
_ROUNDING = 1e-5
# Products of smaller kernel values would be subnormal numbers, which are many times slower.
_LEAST_EXPONENT = -40


class View(NamedTuple):
    features: Literal["frames", "filters", "spectrum", "posture"]  # what is compared
    distance: Literal["dtw", "squared", "euclidean", "cityblock"]
    learn_metric: Callable[[np.ndarray, np.ndarray, int], Metric] | None = None
    most_features: int = 256
    centred: bool = False  # whether each channel's mean over the take is taken off
    skipped: int = 0  # frames at the start, of `USUAL_FRAMES`
    reserve: bool = False  # whether it is used only when it is surely better than all the others

    def at_resolution(self, frames: int) -> "View":
        """The same view of takes with that many frames."""
        return self._replace(skipped=self.skipped * frames // USUAL_FRAMES)


MOVEMENT_VIEWS = {
    "dtw": View("frames", "dtw"),
    # How a take begins depends on where the hand came from.
    "ending_dtw": View("frames", "dtw", skipped=USUAL_FRAMES // 2),
    "centred_dtw": View("frames", "dtw", centred=True),
    "filters": View("filters", "squared", fisher_weights, 768),
    "spectrum": View("spectrum", "squared", fisher_weights),
}
POSTURE_VIEWS = {
    "weighted": View("posture", "squared", fisher_weights),
    "laplacian": View("posture", "cityblock", fisher_weights),
    "discriminant": View("posture", "euclidean", discriminant_projection),
    # For classes that differ only in a small difference of channels which vary much together.
    "sharp": View("posture", "euclidean", partial(discriminant_projection, shrinkage=1e-3), reserve=True),
}
VIEWS = MOVEMENT_VIEWS | POSTURE_VIEWS


class Comparison:
    """Some references in one view, laid out so that the distances of a single sample to them are quick."""

    def __init__(self, view: View, references: np.ndarray) -> None:
        self.view = view
        self.references = self._arranged(references)
        if view.distance == "dtw":
            self._series = prepared_series(list(self.references), None)
        elif view.distance != "cityblock":
            self._squared_norms = np.square(self.references).sum(axis=1)

    def distances(self, samples: np.ndarray | None = None) -> np.ndarray:
        """`(samples, references)`, squared for DTW. Without `samples`, those among the references."""
        queries = self.references if samples is None else self._arranged(samples)
        if self.view.distance == "dtw":
            distances = pairwise("dtw", list(queries), None if samples is None else self._series)
            return np.square(distances, out=distances)
        others = None if samples is None else self.references
        if self.view.distance == "cityblock":
            return pairwise("cityblock", queries, others).astype(np.float32)
        squares = pairwise("dot", queries, others)
        squares *= -2
        squares += self._squared_norms
        squares += np.square(queries).sum(axis=1, keepdims=True)
        np.maximum(squares, 0, out=squares)
        if self.view.distance == "euclidean":
            squares[squares < _ROUNDING] = 0  # or the root would magnify it
            np.sqrt(squares, out=squares)
        return squares

    def _arranged(self, samples: np.ndarray) -> np.ndarray:
        samples = samples[:, self.view.skipped :].astype(np.float32)
        return samples - samples.mean(axis=1, keepdims=True) if self.view.centred else samples


def usual_distance(view: View, distances: np.ndarray) -> float:
    """The distance at which the view's kernel is 1/e for a gamma of one."""
    mean = float(distances.mean(dtype=float))
    if mean <= 1e-20:  # all samples are the same
        return 1.0
    # Warping brings all pairs closer, and the alike ones most.
    return mean / 2 if view.distance == "dtw" else mean


def kernel_of(distances: np.ndarray, gamma: float) -> np.ndarray:
    exponents = distances * np.float32(-gamma)
    np.maximum(exponents, _LEAST_EXPONENT, out=exponents)
    return np.exp(exponents, out=exponents)
