"""The two shapes in which samples pass between estimators: a list of recordings, or a matrix of vectors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording

Samples = list[Recording] | np.ndarray


def is_matrix(X: Any) -> bool:
    """Whether `X` holds one vector per sample, as scikit-learn's inputs do, rather than one series."""
    if hasattr(X, "ndim"):
        return bool(X.ndim == 2)
    if not isinstance(X, Sequence):
        return np.ndim(X) == 2
    return len(X) > 0 and not isinstance(X[0], Recording) and np.ndim(X[0]) == 1


def as_recordings(X: Any) -> list[Recording]:
    """Recordings from recordings, DataFrames, `(frames, channels)` arrays, or a matrix (a frame per row)."""
    if is_data_frame(X):
        table = _read_frame(X, "the table")
        X = [table.cut(slice(row, row + 1), f"row {row}") for row in range(len(table))]
    elif is_matrix(X):
        X = [np.asarray(row)[None] for row in (X if isinstance(X, Sequence) else np.asarray(X))]
    recordings = [_as_recording(sample, f"sample {index}") for index, sample in enumerate(X)]
    if not recordings:
        raise GloveError("there are no samples.")
    for recording in recordings:
        if recording.values.size == 0:
            raise GloveError("the sample is empty.", recording.source, "Remove it, or record it again.")
    return recordings


def is_data_frame(value: Any) -> bool:
    """Told without importing pandas, which is slow to load."""
    return hasattr(value, "iloc") and hasattr(value, "columns")


def _as_recording(sample: Any, source: str) -> Recording:
    if isinstance(sample, Recording):
        return sample
    if is_data_frame(sample):
        return _read_frame(sample, source)
    return Recording.from_array(sample, source=source)


def _read_frame(frame: Any, source: str) -> Recording:
    # The one import against the layers: only the reader knows which column is a clock, and what units mean.
    from glovelearn.readers.loading import read

    try:
        return replace(read(frame), source=source)
    except GloveError as error:
        raise GloveError(error.cause, error.where.replace("DataFrame", source, 1), error.fix) from error


def one_column(values: Any) -> Any:
    """Labels or groups of shape `(samples, 1)`, such as `table[["label"]]`, as `(samples,)`. Others stay."""
    if values is not None and np.shape(values)[1:] == (1,):
        return np.asarray(values)[:, 0]
    return values


def flattened(X: Any) -> Any:
    """One vector per sample: series of one length are laid out frame after frame; a matrix is left alone."""
    if not _holds_series(X):
        return X
    recordings = as_recordings(X)
    first = recordings[0]
    for recording in recordings:
        check_finite(recording)
        if recording.values.shape != first.values.shape:
            raise GloveError(
                f"{len(recording)} frames of {len(recording.channels)} channels, but {first.source} has"
                f" {len(first)} of {len(first.channels)}; this estimator needs vectors of one size.",
                recording.source,
                "Add the step `statistics` or `resample: {length: 32}`, or use a DTW model.",
            )
    return np.stack([recording.values.ravel() for recording in recordings])


def _holds_series(X: Any) -> bool:
    if isinstance(X, np.ndarray) and X.dtype != object:
        return X.ndim == 3
    if not isinstance(X, list | tuple | np.ndarray) or len(X) == 0:
        return False
    return isinstance(X[0], Recording) or np.ndim(X[0]) == 2


def pick(X: Any, rows: np.ndarray) -> Any:
    """The samples at the indices `rows`, in the shape they came in."""
    return X[rows] if isinstance(X, np.ndarray) else [X[row] for row in rows]


def check_finite(recording: Recording, *, allow_missing: bool = False) -> None:
    bad = np.isinf(recording.values) if allow_missing else ~np.isfinite(recording.values)
    if not bad.any():
        return
    frame, column = np.argwhere(bad)[0]
    missing = np.isnan(recording.values[frame, column])
    raise GloveError(
        f"channel {recording.channels[column].name!r} is {'missing (NaN)' if missing else 'infinite'}.",
        f"{recording.source or 'sample'}, frame {frame + 1}",
        "Put the step `fill_gaps` first, or leave the channel out with data.channels."
        if missing
        else "Correct the value, or leave the channel out with data.channels.",
    )
