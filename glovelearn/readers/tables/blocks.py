"""A block of clean rows, parsed by Arrow."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.readers.tables.dialect import Dialect


def parse_block(
    data: bytes | memoryview, dialect: Dialect, is_text: Sequence[bool]
) -> list[np.ndarray] | None:
    """An array for each column, without empty lines; None if any row needs a closer look."""
    import pyarrow as arrow
    from pyarrow import csv as arrow_csv

    words = arrow.dictionary(arrow.int32(), arrow.string())
    types = [words if text else arrow.float64() for text in is_text]
    types += [arrow.null()] * (dialect.cells - len(is_text))
    names = list(map(str, range(len(types))))
    try:
        table = arrow_csv.read_csv(
            arrow.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(delimiter=dialect.separator),
            arrow_csv.ConvertOptions(
                column_types=dict(zip(names, types, strict=True)),
                null_values=[""],
                decimal_point=dialect.decimal,
            ),
        )
    except arrow.ArrowException:
        return None
    parts = table.combine_chunks().columns[: len(is_text)]
    if not table.num_rows or all(
        part.null_count for part, text in zip(parts, is_text, strict=True) if not text
    ):
        return None  # perhaps a row of bare separators
    columns = []
    for part, text in zip(parts, is_text, strict=True):
        column = _words(part.chunk(0)) if text else _floats(part.chunk(0))
        if column is None:
            return None
        columns.append(column)
    return columns


# Arrow's own `to_numpy` would import pandas, which takes longer than reading most files.
def _floats(part: Any) -> np.ndarray:
    valid, data = part.buffers()
    values = np.frombuffer(data, float, len(part))
    if not part.null_count:
        return values
    is_there = np.unpackbits(np.frombuffer(valid, np.uint8), count=len(part), bitorder="little")
    return np.where(is_there, values, np.nan)


def _words(part: Any) -> np.ndarray | None:
    """None for line breaks, which shift the line numbers, and for what `plain_text` would remove."""
    words = part.dictionary.to_pylist()
    if not "".join(words).isprintable():
        return None
    return np.array(words, dtype=object)[np.frombuffer(part.indices.buffers()[1], np.int32, len(part))]
