"""A fixed set of series, packed once, to which many queries are compared."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.dtw.checks import checked_dtype, checked_series, checked_window, empty_result, thread_count
from glovelearn.dtw.schedule import fill, panels
from glovelearn.dtw.tiles import Method


class References:
    """`dtw_distances(queries, series)` without checking and packing `series` on every call.

    It keeps its own copy of them, and may be used from several threads at once.
    """

    def __init__(self, series: Any, *, window: int | None = None, dtype: Any = np.float32) -> None:
        self.window, self.dtype = checked_window(window), checked_dtype(dtype)
        self._series = [values.copy() for values in checked_series(series, "references")]
        if not self._series:
            raise GloveError("there are no reference series to compare with.")
        self._method = Method(self._series, self.window, self.dtype)
        self._panels = list(panels(self._series, self._method))

    def __len__(self) -> int:
        return len(self._series)

    def __getstate__(self) -> tuple[list[np.ndarray], int | None, np.dtype]:
        # The packing suits one CPU, so a copy packs afresh.
        return self._series, self.window, self.dtype

    def __setstate__(self, state: tuple[list[np.ndarray], int | None, np.dtype]) -> None:
        References.__init__(self, state[0], window=state[1], dtype=state[2])

    def distances(self, queries: Any, *, n_jobs: int | None = -1) -> np.ndarray:
        """DTW distances, shape `(len(queries), len(self))`. Threads share out the queries."""
        threads = thread_count(n_jobs)
        series = checked_series(queries, "queries", self._method.layout.channels)
        result = empty_result(len(series), len(self), self.dtype)
        if series:
            fill(result, series, self._panels, self._method, threads)
        return result
