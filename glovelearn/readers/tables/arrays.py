"""NumPy arrays and DataFrames as tables."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.table import Table, column_names


def memory_table(data: Any, options: ReadOptions) -> Table:
    """In messages about such a table, line 1 is its first row."""
    if getattr(getattr(data, "dtype", None), "names", None):
        import pandas as pd

        data = pd.DataFrame(data)
    table = _frame_table(data, options) if hasattr(data, "iloc") else _array_table(data, options)
    if not table.names or not len(table.lines):
        raise GloveError("is empty.", table.source)
    return table


def _array_table(data: Any, options: ReadOptions) -> Table:
    values = Recording.from_array(data, source="array").values
    values = values.T if options.transposed else values
    names = column_names(None, values.shape[1], options, "array")
    return Table("array", names, list(values.T), np.arange(len(values)) + 1, bare=options.columns is None)


def _frame_table(frame: Any, options: ReadOptions) -> Table:
    import pandas as pd

    frame = pd.DataFrame(frame.T.infer_objects() if options.transposed else frame)
    bare = list(frame.columns) == list(range(frame.shape[1]))
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        frame = frame.rename_axis("time")
    if any(frame.index.names):
        frame, bare = frame.reset_index(allow_duplicates=True), False
    header = ["_".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    columns = []
    for column, (_, series) in enumerate(frame.items()):
        if series.dtype.kind == "m":
            header[column] += " (s)"
            series = series.dt.total_seconds()
        if series.dtype.kind in "biuf":
            columns.append(series.to_numpy(dtype=float, na_value=np.nan))
        else:
            columns.append(np.where(series.isna(), "", series.astype(str).to_numpy(dtype=object)))
    names = column_names(None if bare else header, len(header), options, "DataFrame")
    return Table("DataFrame", names, columns, np.arange(len(frame)) + 1, bare and options.columns is None)
