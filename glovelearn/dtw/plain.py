"""The DTW recurrence in plain numba, for where the vector code of `kernel.py` cannot be built."""

import numpy as np

from glovelearn.core.compiling import compiled


@compiled(nogil=True)
def squared_distances(
    queries: np.ndarray,
    query_starts: np.ndarray,
    blocks: np.ndarray,
    block_starts: np.ndarray,
    block_lengths: np.ndarray,
    jobs: np.ndarray,
    channels: int,
    radius: int,
    results: np.ndarray,
    cancelled: np.ndarray,
) -> None:
    """Fill `results`, `(jobs, lanes)`, for each (query, block) in `jobs`; see `packing.py` for the rest."""
    for job in range(len(jobs)):
        query, block = jobs[job]
        query_frames = queries[query_starts[query] : query_starts[query + 1], :channels]
        start = block_starts[block]
        for lane in range(results.shape[1]):
            reference = blocks[start : start + block_lengths[block, lane], :channels, lane]
            results[job, lane] = _cheapest_path(query_frames, reference.copy(), radius, cancelled)


@compiled(nogil=True)
def _cheapest_path(query: np.ndarray, reference: np.ndarray, radius: int, cancelled: np.ndarray) -> float:
    """The least sum of squared differences along a path through two `(frames, channels)` series."""
    rows, columns = len(query), len(reference)
    # The window is widened by the difference in length, on the side of the longer series.
    reach_left = radius + max(rows - columns, 0)
    reach_right = radius + max(columns - rows, 0)
    # Column c of the table is at c + 1, so that the first has a neighbour on its left.
    previous = np.full(columns + 1, np.inf)
    current = np.full(columns + 1, np.inf)
    previous[0] = 0.0
    for row in range(rows):
        if cancelled[0]:
            break
        first, stop = max(row - reach_left, 0), min(row + reach_right + 1, columns)
        current[first] = np.inf
        for column in range(first, stop):
            cost = 0.0
            for channel in range(query.shape[1]):
                difference = query[row, channel] - reference[column, channel]
                cost += difference * difference
            current[column + 1] = cost + min(previous[column], previous[column + 1], current[column])
        previous, current = current, previous
    return float(previous[columns])
