"""Every matrix of distances or dot products that a model uses comes from `pairwise`."""

from typing import Any

import numpy as np

from glovelearn.compute.cache import active_memory, cached_matrix
from glovelearn.models.dtw_cache import PreparedSeries, dtw_matrix

METRICS = ("euclidean", "cityblock", "dtw")


def pairwise(metric: str, X: Any, Y: Any = None, window: Any = None) -> np.ndarray:
    """`(len(X), len(Y))` distances under one of `METRICS`, or products for "dot".

    `Y` defaults to `X`; for DTW it may be a set from `prepared_series`.
    """
    if metric == "dtw":
        return dtw_matrix(X, Y, window)
    if metric == "dot":
        return X @ (X if Y is None else Y).T
    if metric == "cityblock":
        return cached_matrix(
            [metric, np.asarray(X), Y if Y is None else np.asarray(Y)], lambda: _cityblock(X, Y)
        )
    return _euclidean(X, Y)  # BLAS is about as quick as a cache


def prepared_series(series: list[np.ndarray], window: Any) -> Any:
    """`series` laid out once for DTW, so that a single query against them is fast."""
    prepared = PreparedSeries(series, window)
    if active_memory() is None:  # in a sweep, most models find their distances in the cache
        prepared.pack()
    return prepared


def _cityblock(X: np.ndarray, Y: np.ndarray | None) -> np.ndarray:
    from scipy.spatial.distance import cdist, pdist, squareform

    return squareform(pdist(X, "cityblock")) if Y is None else cdist(X, Y, "cityblock")


def _euclidean(X: np.ndarray, Y: np.ndarray | None) -> np.ndarray:
    # Centred, or the expanded square would cancel on raw counts.
    centre = (X if Y is None else Y).mean(axis=0)
    left = X - centre
    right = left if Y is None else Y - centre
    squares = left @ right.T
    squares *= -2
    squares += np.einsum("ij,ij->i", left, left)[:, None]
    squares += np.einsum("ij,ij->i", right, right)
    if Y is None:
        np.fill_diagonal(squares, 0)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
