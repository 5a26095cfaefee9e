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
    """Dynamic time warping (DTW) distances between all pairs of two sets of series.

    A distance is the root of the least sum of squared differences along a warping path, as in tslearn.

    Parameters
    ----------
    X : list of series
        Each is a Recording, a `(frames, channels)` array, or a `(frames,)` array of one channel.
        Lengths may differ; channels are matched by position.
    Y : list of series, optional
        Without it, `X` is compared with itself, in half the time.
    window : int, optional
        The Sakoe-Chiba radius in frames, widened by the difference in length. By default there is no
        limit.
    dtype : {numpy.float32, numpy.float64}, default numpy.float32
        The precision of the work and of the result.
    n_jobs : int, default -1
        The number of threads, or -1 for every core. It does not change the result.

    Returns
    -------
    ndarray of shape (len(X), len(Y))
        In the unit of the values.

    Examples
    --------
    >>> from glovelearn import dtw_distances
    >>> dtw_distances([[0, 1, 2]], [[0, 0, 1, 2, 2], [0, 1, 5]])
    array([[0., 3.]], dtype=float32)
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
