"""A fixed set of series to which many queries are compared."""

from typing import Any

import numpy as np

from glovelearn.dtw.distances import dtw_distances


class References:
    def __init__(self, series: Any, *, window: int | None = None, dtype: Any = np.float32) -> None:
        self.series, self.window, self.dtype = list(series), window, dtype

    def distances(self, queries: Any, *, n_jobs: int = -1) -> np.ndarray:
        """DTW distances, `(len(queries), len(references))`."""
        return dtw_distances(queries, self.series, window=self.window, dtype=self.dtype, n_jobs=n_jobs)
