"""Named columns, with the line that each row came from."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import as_strided

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import unnamed_channels
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles, role_by_name
from glovelearn.readers.tables.dialect import Dialect

_WORTH_A_VIEW = 100_000  # rows
_CACHED_ROWS = 2048


@dataclass(frozen=True)
class Table:
    source: str
    names: list[str]  # as in the header, units included
    columns: list[np.ndarray]  # floats, or text
    lines: np.ndarray
    bare: bool = False  # nothing named the columns
    not_numbers: dict[int, dict[int, str]] = field(default_factory=dict)  # column -> line -> cell, now NaN
    restarts: tuple[int, ...] = ()  # lines on which the header came again
    notes: tuple[str, ...] = ()
    dialect: Dialect | None = None  # if the rows stand in the file as they were parsed
    rate_hz: float | None = None  # as the file states it
    take_marks: tuple[int, ...] = ()  # lines that part one take from the next
    # Of a clock in two columns: the one that now holds the whole time, and the one that is used up.
    clock: int | None = None
    fraction: int | None = None

    def is_text(self, column: int) -> bool:
        return self.columns[column].dtype.kind in "OU"

    def matrix(self, columns: list[int]) -> np.ndarray:
        """`(rows, columns)` of numbers. Long columns that lie side by side already are not copied."""
        arrays = [self.columns[column] for column in columns]
        first = arrays[0]
        if len(first) > _WORTH_A_VIEW and all(
            (array.base is first.base, array.strides, array.ctypes.data - first.ctypes.data)
            == (True, first.strides, place * first.itemsize)
            for place, array in enumerate(arrays)
        ):
            return as_strided(first, (len(first), len(arrays)), (*first.strides, first.itemsize))
        rows = np.empty((len(first), len(arrays)))
        for start in range(0, len(rows), _CACHED_ROWS):  # several times faster than whole columns
            piece = slice(start, start + _CACHED_ROWS)
            rows[piece] = np.array([array[piece] for array in arrays]).T
        return rows

    def noted(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def with_rows(self, rows: np.ndarray | slice) -> "Table":
        return replace(self, columns=[column[rows] for column in self.columns], lines=self.lines[rows])

    def with_columns(self, kept: list[int]) -> "Table":
        return replace(
            self,
            names=[self.names[column] for column in kept],
            columns=[self.columns[column] for column in kept],
            not_numbers={
                new: self.not_numbers[old] for new, old in enumerate(kept) if old in self.not_numbers
            },
        )

    def named_if_bare(self, names: list[str], owner: str) -> "Table":
        """Give a format's names to a table that has none."""
        if not self.bare:
            return self
        if len(names) != len(self.names):
            raise GloveError(
                f"has {len(self.names)} columns, but {owner} has {len(names)}.",
                self.source,
                "Check data.format, or name the columns in data.columns.",
            )
        return replace(self, names=names, bare=False)


def column_names(header: list[str] | None, count: int, options: ReadOptions, source: str) -> list[str]:
    """The names in `options.columns`, else the header's, else ch0, ch1 and so on."""
    stated = options.columns
    is_header_stated = header and len(set(header)) == len(header) and set(header) <= set(stated or ())
    if stated is None or is_header_stated:
        return header or [channel.name for channel in unnamed_channels(count)]
    if len(stated) == count:
        return list(stated)
    if header:
        return header
    # A new file, to be labelled, lacks the columns that tagged the training files.
    tags = {column for role, column in find_roles(stated, options)[0].items() if role in TAGS[:-1]}
    labels = {column for column in tags if role_by_name(stated[column]) == "label"}
    for absent in (tags, labels):
        if len(stated) - len(absent) == count:
            return [name for column, name in enumerate(stated) if column not in absent]
    raise GloveError(
        f"has {count} columns, but data.columns names {len(stated)}: {listing(stated)}.",
        source,
        "Name every column, time and label included.",
    )
