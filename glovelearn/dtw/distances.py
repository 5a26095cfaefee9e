"""Dynamic time warping between all pairs of two sets of multichannel series."""

from typing import Any

import numpy as np

from glovelearn.compute.cluster import has_cluster
from glovelearn.dtw.checks import checked_dtype, checked_series, checked_window, empty_result, thread_count
from glovelearn.dtw.remote import fill_on_cluster
from glovelearn.dtw.schedule import fill, panels
from glovelearn.dtw.tiles import Method

# So few references would leave most vector lanes idle, so the other side takes the lanes.
FEW_REFERENCES = 4


def dtw_distances(
    X: Any, Y: Any = None, *, window: int | None = None, dtype: Any = np.float32, n_jobs: int | None = -1
) -> np.ndarray:
    """DTW distances, shape `(len(X), len(Y))`: the root of the least sum of squared differences on a path.

    `X` and `Y` hold series of any lengths: Recordings, `(frames, channels)` arrays, or `(frames,)` arrays of
    one channel. Without `Y`, `X` is compared with itself, in half the time. `window` is the Sakoe-Chiba
    radius in frames, widened by the difference in length. `dtype` is float32 or float64. `n_jobs` counts
    threads, -1 for every core, and does not change the result.
    """
    window, dtype, threads = checked_window(window), checked_dtype(dtype), thread_count(n_jobs)
    queries = checked_series(X, "X")
    symmetric = Y is None or Y is X
    references = queries if symmetric else checked_series(Y, "Y", queries[0].shape[1] if queries else None)
    result = empty_result(len(queries), len(references), dtype)
    if result.size:
        method = Method(references, window, dtype)
        if len(references) <= FEW_REFERENCES < len(queries):
            fill(result.T, references, panels(queries, method), method, threads)
        elif has_cluster():
            fill_on_cluster(result, queries, references, window)
        else:
            fill(result, queries, panels(references, method), method, threads, symmetric)
    return result
