"""Checks of what callers hand to the DTW functions."""

import os
from numbers import Integral
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.samples import check_finite

_SHAPES = "Pass a list of (frames, channels) arrays; for a single series, a list of one."


def checked_series(collection: Any, name: str, channels: int | None = None) -> list[np.ndarray]:
    """Finite `(frames, channels)` arrays, not copied where that can be helped. Messages call them `name`."""
    try:
        items = list(np.asarray(collection) if hasattr(collection, "ndim") else collection)
    except TypeError as error:
        raise GloveError(
            f"expected several series, not a {type(collection).__name__}.", name, _SHAPES
        ) from error
    series = []
    for index, item in enumerate(items):
        recording = item if isinstance(item, Recording) else None
        place = recording.source if recording is not None and recording.source else f"{name}[{index}]"
        values = _as_frames(item, place)
        channels = channels or values.shape[1]
        if values.shape[1] != channels:
            raise GloveError(
                f"{values.shape[1]} channels, but the other series have {channels}.",
                place,
                "DTW needs the same channels in every series, each shaped (frames, channels).",
            )
        if not np.isfinite(values).all():
            check_finite(Recording.from_array(values, getattr(recording, "channels", None), source=place))
        series.append(values)
    return series


def _as_frames(item: Any, place: str) -> np.ndarray:
    try:
        masked = isinstance(item, np.ma.MaskedArray)
        values = item.astype(float).filled(np.nan) if masked else np.asarray(item)
        if values.dtype.kind == "O":
            values = values.astype(float)
    except (TypeError, ValueError) as error:
        raise GloveError(f"the series is not a table of numbers ({error}).", place, _SHAPES) from error
    if values.dtype.kind not in "biuf":
        raise GloveError(f"the series holds {values.dtype.name} values, not real numbers.", place, _SHAPES)
    if values.ndim not in (1, 2):
        raise GloveError(f"a series cannot have the shape {values.shape}.", place, _SHAPES)
    if values.size == 0:
        raise GloveError("the series is empty.", place, "Remove it, or record it again.")
    return values if values.ndim == 2 else values[:, None]


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def checked_window(window: Any) -> int | None:
    if window is not None and not (_is_whole(window) and window >= 0):
        raise GloveError(
            f"window must be a whole number of frames, 0 or more, not {window!r}.",
            fix="Give the most that two series may be shifted, such as 8, or None (null) for no limit.",
        )
    return None if window is None else int(window)


def checked_dtype(dtype: Any) -> np.dtype:
    for allowed in (np.float32, np.float64):
        try:
            if dtype is not None and np.dtype(dtype) == allowed:
                return np.dtype(allowed)
        except (TypeError, ValueError):
            break
    raise GloveError(f"dtype must be float32 or float64, not {dtype!r}.")


def thread_count(n_jobs: Any) -> int:
    """As in scikit-learn: -1 is every core, -2 all but one, None one. Never more than there are cores."""
    if n_jobs is None:
        return 1
    if not _is_whole(n_jobs) or n_jobs == 0:
        raise GloveError(f"n_jobs must be a number of threads, or -1 for every core, not {n_jobs!r}.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(int(n_jobs), cores) if n_jobs > 0 else max(cores + 1 + int(n_jobs), 1)


def empty_result(rows: int, columns: int, dtype: np.dtype) -> np.ndarray:
    """The matrix of distances. The system would grant one larger than memory, and kill us as it fills."""
    size = rows * columns * dtype.itemsize
    try:
        if hasattr(os, "sysconf") and size > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
            raise MemoryError
        return np.empty((rows, columns), dtype)
    except MemoryError as error:
        raise GloveError(
            f"{rows:,} × {columns:,} distances need {size / 1e9:,.1f} GB, more than this machine's memory.",
            fix="Compare against fewer references, or pass the series in batches.",
        ) from error
