"""Cut the distance matrix into tiles of bounded size, and fill them on several threads."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.progress import progress
from glovelearn.dtw.packing import Blocks
from glovelearn.dtw.tiles import Method

PANEL_VALUES, PANEL_BLOCKS = 2**23, 256
TILE_VALUES, TILE_PAIRS = 2**19, 2**17
# Work is counted in multiply-adds; a core does about 2e10 a second.
LEAST_TILE_WORK, MOST_TILE_WORK = 1e8, 2e9
# Less than this is done on the caller's thread, where Ctrl-C has to wait for it.
BRIEF_WORK = 5e8


class Panel(NamedTuple):
    """Packed references of similar length, and the columns of the result that they stand for."""

    columns: np.ndarray
    blocks: Blocks


def _runs(shares: np.ndarray) -> list[np.ndarray]:
    """Indices cut into consecutive runs whose `shares` add up to about 1."""
    run_of = (np.cumsum(shares) - shares).astype(np.int64)
    return np.split(np.arange(len(shares)), np.flatnonzero(np.diff(run_of)) + 1)


def panels(references: list[np.ndarray], method: Method) -> Iterator[Panel]:
    """Pack the references a panel at a time, shortest first, so that a block's lanes end together."""
    lanes = method.layout.lanes
    lengths = np.array([len(values) for values in references])
    order = np.argsort(lengths, kind="stable")
    longest = np.maximum.reduceat(lengths[order], np.arange(0, len(order), lanes))
    for run in _runs(np.maximum(longest * lanes * method.layout.width / PANEL_VALUES, 1 / PANEL_BLOCKS)):
        columns = order[run[0] * lanes : (run[-1] + 1) * lanes]
        yield Panel(columns, Blocks([references[index] for index in columns], method.layout, method.scaling))


def fill(
    result: np.ndarray,
    queries: list[np.ndarray],
    references: Iterable[Panel],
    method: Method,
    threads: int,
    symmetric: bool = False,
) -> None:
    """Write every distance into `result`. If `symmetric`, the references are the queries themselves."""
    lengths = np.array([len(values) for values in queries])
    order = np.argsort(lengths, kind="stable")
    rank = np.argsort(order)
    cancelled = np.zeros(1, np.int64)

    def fill_tile(rows: np.ndarray, panel: Panel) -> None:
        if symmetric:
            wanted = rank[rows, None] < rank[panel.columns]
        else:
            wanted = np.ones((len(rows), len(panel.columns)), bool)
        distances = method.tile([queries[row] for row in rows], panel.blocks, wanted, cancelled)
        if cancelled[0]:
            return
        _check_range(distances, result.dtype)
        if symmetric:
            row_of, column_of = np.nonzero(wanted)
            first, second = rows[row_of], panel.columns[column_of]
            result[first, second] = result[second, first] = distances[wanted]
        else:
            result[rows[:, None], panel.columns] = distances
        advance(int(np.count_nonzero(wanted)))

    if symmetric:
        np.fill_diagonal(result, 0)
    pool = ThreadPoolExecutor(threads, "dtw")  # It starts no thread until it is given work.
    pairs = (result.size - len(result)) / 2 if symmetric else result.size
    # Drawing a bar would take longer than a live query does.
    brief = pairs * lengths.mean() ** 2 * method.layout.width < BRIEF_WORK
    with nullcontext(lambda amount: None) if brief else progress("DTW distances", pairs) as advance:
        try:
            for panel in references:
                rows = order[: rank[panel.columns[-1]] + 1] if symmetric else order
                work = lengths[rows] * float(panel.blocks.frames.size)
                runs = _runs(_tile_shares(work, lengths[rows] * method.layout.width, panel, threads))
                if work.sum() < BRIEF_WORK and (threads == 1 or len(runs) == 1):
                    for run in runs:
                        fill_tile(rows[run], panel)
                else:
                    # The dearest tiles go first, so that the threads end together.
                    tiles = [rows[run] for run in (runs if symmetric else reversed(runs))]
                    list(pool.map(fill_tile, tiles, [panel] * len(tiles)))
        finally:
            cancelled[0] = 1
            pool.shutdown(cancel_futures=True)


def _tile_shares(work: np.ndarray, values: np.ndarray, panel: Panel, threads: int) -> np.ndarray:
    """How much of a tile each query takes up, in time or in memory."""
    tile_work = min(max(work.sum() / (8 * threads), LEAST_TILE_WORK), MOST_TILE_WORK)
    return np.maximum(np.maximum(work / tile_work, values / TILE_VALUES), len(panel.columns) / TILE_PAIRS)


def _check_range(distances: np.ndarray, dtype: np.dtype) -> None:
    if distances.max() > float(np.finfo(dtype).max):
        raise GloveError(
            f"the values are so large that a DTW distance does not fit in {dtype.name}.",
            fix="Look for a corrupt value, or standardize the series first.",
        )
