"""DTW matrices that are computed once: from the cache, or cut from the one matrix that folds share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from glovelearn.compute.cache import cached_matrix, count_hit, hits_not_counted, joined
from glovelearn.compute.cluster import has_cluster

Series = Sequence[Any]  # of (frames, channels) arrays


class PreparedSeries:
    """Series, with their layout for DTW once it has been needed."""

    def __init__(self, series: Series, window: int | None) -> None:
        self.series, self.window = series, window
        self._packed: Any = None

    def pack(self) -> Any:
        if self._packed is None:
            from glovelearn.dtw.references import References

            self._packed = References(self.series, window=self.window)
        return self._packed


class SeriesPool:
    """All of an experiment's series. Where no step learns, every fold's matrix is a part of theirs.

    A distance depends on its two series alone, and a fit is handed only its own rows and columns.
    """

    def __init__(self, series: Series) -> None:
        self.series = series
        self._matrices: dict[int | None, np.ndarray] = {}

    def rows_of(self, series: Series) -> list[int] | None:
        """Where each of `series` is in the pool; None unless all are."""
        rows = []
        for item in series:
            row = self._rows.get(_name(item))
            if row is None:
                return None
            rows.append(row)
        return rows

    def matrix(self, window: int | None) -> np.ndarray:
        """All distances."""
        if window in self._matrices:
            count_hit()
        else:
            # Only the last is held, as a sweep may try many windows.
            self._matrices = {window: _distances(self.series, None, window)}
        return self._matrices[window]

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {_name(item): row for row, item in enumerate(self.series)}

    def __reduce__(self) -> tuple[Any, ...]:
        return SeriesPool, (self.series,)  # names hold in one process only


# The pool, and the matrices that the current fold has drawn from it, by window.
_fold: ContextVar[tuple[SeriesPool, dict[Any, Any]] | None] = ContextVar("pool", default=None)


@contextmanager
def drawing_on(pool: SeriesPool | None) -> Iterator[None]:
    """Within this block, which is one fold, distances between the pool's series come from its matrix."""
    token = _fold.set((pool, {}) if pool else None)
    try:
        yield
    finally:
        _fold.reset(token)


_is_rescoring: ContextVar[bool] = ContextVar("rescoring", default=False)


@contextmanager
def rescoring_training_set() -> Iterator[None]:
    """Within this block, a model that scores all its training takes reuses the matrix of its fit.

    That matrix rounds differently from a prediction's, so it is never used for a user's own call.
    """
    token = _is_rescoring.set(True)
    try:
        with hits_not_counted():
            yield
    finally:
        _is_rescoring.reset(token)


def dtw_matrix(X: Series, Y: Series | PreparedSeries | None, window: int | None) -> np.ndarray:
    """As `dtw_distances`; the caller may change the result."""
    if isinstance(Y, PreparedSeries):
        window = Y.window
    others = Y.series if isinstance(Y, PreparedSeries) else Y
    if _is_rescoring.get() and others is not None and _are_the_same(X, others):
        Y = others = None
    part = _from_pool(X, others, window)
    return _distances(X, Y, window) if part is None else part


def _from_pool(X: Series, Y: Series | None, window: int | None) -> np.ndarray | None:
    fold = _fold.get()
    if fold is None:
        return None
    pool, drawn = fold
    # Only a model that compares most of the series with each other gains from the whole matrix.
    if window not in drawn and (Y is not None or 2 * len(X) < len(pool.series)):
        return None
    rows = pool.rows_of(X)
    columns = rows if Y is None else rows and pool.rows_of(Y)
    if not rows or not columns:
        return None
    if window not in drawn:
        drawn[window] = pool.matrix(window)
    return drawn[window][np.ix_(rows, columns)]


def _are_the_same(X: Series, Y: Series) -> bool:
    return len(X) == len(Y) > 1 and all(
        _name(ours) == _name(theirs) for ours, theirs in zip(X, Y, strict=True)
    )


def _name(series: Any) -> int:
    # In single precision, as a model stores its references.
    return hash(np.asarray(series, np.float32).tobytes())


def _distances(X: Series, Y: Series | PreparedSeries | None, window: int | None) -> np.ndarray:
    others = Y.series if isinstance(Y, PreparedSeries) else Y

    def compute() -> np.ndarray:
        from glovelearn.dtw.distances import dtw_distances

        if isinstance(Y, PreparedSeries) and not has_cluster():
            return Y.pack().distances(X)
        return dtw_distances(X, others, window=window)

    parts = chain(["dtw", window], joined(X), ["against"], joined(() if others is None else others))
    return cached_matrix(parts, compute)
