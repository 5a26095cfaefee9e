"""The distance matrix in square tiles, each filled by one of a cluster's workers."""

from typing import NamedTuple

import numpy as np

from glovelearn.compute.cluster import Workers
from glovelearn.core.progress import progress
from glovelearn.dtw.checks import thread_count
from glovelearn.dtw.schedule import fill, panels
from glovelearn.dtw.tiles import Method

# In multiply-adds: about half a second of one core, against the milliseconds that sending a tile takes.
TILE_WORK = 1e10
# Beyond this a tile's result is slower to send than to compute.
MOST_TILE_SIDE = 2048


class _Problem(NamedTuple):
    queries: list[np.ndarray]
    references: list[np.ndarray]
    window: int | None
    dtype: np.dtype


def fill_on_cluster(
    result: np.ndarray, queries: list[np.ndarray], references: list[np.ndarray], window: int | None
) -> None:
    """Write the distances that `fill` would into `result`. It is symmetric if the two lists are one."""
    symmetric = references is queries
    lengths = [np.array([len(values) for values in series]) for series in (queries, references)]
    pair_work = lengths[0].mean() * lengths[1].mean() * queries[0].shape[1]
    side = int(np.clip(np.sqrt(TILE_WORK / pair_work), 1, MOST_TILE_SIDE))
    # In order of length, so that each pair has the same series as its query as in `fill`, and rounds alike.
    row_runs, column_runs = (
        np.array_split(np.argsort(each, kind="stable"), -(-len(each) // side)) for each in lengths
    )
    tiles = [
        (rows, None if symmetric and down == across else columns)
        for down, rows in enumerate(row_runs)
        for across, columns in enumerate(column_runs)
        if not symmetric or down <= across
    ]
    workers = Workers(_tile, _Problem(queries, references, window, result.dtype))
    with progress("DTW tiles", len(tiles)) as advance:
        for index, distances in workers.run(tiles):
            rows, columns = tiles[index]
            result[np.ix_(rows, rows if columns is None else columns)] = distances
            if symmetric and columns is not None:
                result[np.ix_(columns, rows)] = distances.T
            advance(1)


def _tile(problem: _Problem, tile: tuple[np.ndarray, np.ndarray | None]) -> np.ndarray:
    """Distances from some rows to some columns, or among the rows if the columns are None."""
    rows, columns = tile
    queries = [problem.queries[row] for row in rows]
    references = queries if columns is None else [problem.references[column] for column in columns]
    # From all the references, so that every tile is scaled as the whole matrix would be.
    method = Method(problem.references, problem.window, problem.dtype)
    distances = np.empty((len(queries), len(references)), problem.dtype)
    fill(distances, queries, panels(references, method), method, thread_count(-1), columns is None)
    return distances
