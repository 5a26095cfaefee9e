"""Dynamic time warping between all pairs of two sets of multichannel series."""

from typing import Any

import numba
import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.progress import progress

LANES = 64


@numba.njit(cache=True, nogil=True, fastmath={"contract", "nnan", "nsz"})
def _against_block(x: np.ndarray, block: np.ndarray, lengths: np.ndarray, radius: int) -> np.ndarray:
    n, (m, channels, lanes) = len(x), block.shape
    above = np.full((m + 1, lanes), np.inf, block.dtype)
    row, cost = above.copy(), np.empty(lanes, block.dtype)
    above[0] = 0
    for i in range(n):
        row[0] = np.inf
        for j in range(m):
            cost[:] = 0
            for c in range(channels):
                value = x[i, c]
                for k in range(lanes):
                    cost[k] += (value - block[j, c, k]) * (value - block[j, c, k])
            if radius >= 0:
                for k in range(lanes):
                    if j - i > radius + max(lengths[k] - n, 0) or i - j > radius + max(n - lengths[k], 0):
                        cost[k] = np.inf
            for k in range(lanes):
                row[j + 1, k] = cost[k] + min(above[j, k], min(above[j + 1, k], row[j, k]))
        above, row = row, above
    return np.sqrt(np.array([above[lengths[k], k] for k in range(lanes)]))


def dtw_distances(
    X: Any, Y: Any = None, *, window: int | None = None, dtype: Any = np.float32, n_jobs: int = -1
) -> np.ndarray:
    """DTW distances, `(len(X), len(Y))`, between series of shape `(frames, channels)`."""
    xs = [np.asarray(x, float) for x in X]
    ys = xs if Y is None else [np.asarray(y, float) for y in Y]
    result = np.empty((len(xs), len(ys)), dtype)
    if not all(s.size and np.isfinite(s).all() for s in xs + ys):
        raise GloveError("a series is empty or holds NaN or infinite values.")
    xs, ys = ([s.reshape(len(s), -1) for s in side] for side in (xs, ys))
    if len({s.shape[1] for s in xs + ys}) > 1:
        raise GloveError("the series differ in their number of channels.")
    with progress("DTW", len(ys)) as advance:
        for start in range(0, len(ys), LANES):
            some = ys[start : start + LANES]
            lengths, centre = np.array([len(y) for y in some]), ys[0].mean(axis=0)
            block = np.zeros((lengths.max(), len(centre), len(some)), dtype)
            for lane, y in enumerate(some):
                block[: len(y), :, lane] = y - centre
            for index in range(start if Y is None else 0, len(xs)):
                x = np.ascontiguousarray(xs[index] - centre, dtype)
                found = _against_block(x, block, lengths, -1 if window is None else window)
                result[index, start : start + LANES] = found
                if Y is None:
                    result[start : start + LANES, index] = found
            advance(len(some))
    return result
