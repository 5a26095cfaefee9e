"""The `.ts` and `.tsv` files of the UEA and UCR time-series archives: one case per line."""

import re
from collections.abc import Sequence

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.limits import check_width
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.table import Table, column_names
from glovelearn.readers.tags import tag_column

Case = tuple[int, str | None, np.ndarray]  # line, label, (frames, channels)
_MOST_CHANNELS = 300
_TS_HEAD = re.compile(r"^[ \t]*@data\s*$", re.IGNORECASE | re.MULTILINE)


def is_ts(text: str) -> bool:
    return "@" in text[: 1 << 16] and _TS_HEAD.search(text, 0, 1 << 16) is not None


def ts_contents(text: str, source: str, options: ReadOptions) -> Contents:
    settings: dict[str, list[str]] = {}
    cases: list[Case] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        where = f"{source}, line {number}"
        if not line or line.startswith(("#", "%", "```")):
            continue
        if "@data" not in settings:
            key, *words = line.lower().split()
            settings[key] = words
            if key in ("@timestamps", "@targetlabel") and words[:1] == ["true"]:
                raise GloveError(f"{line} is not supported.", where, "Save the cases as tables.")
            continue
        dimensions, label = line.split(":"), None
        flag, *classes = settings.get("@classlabel") or ["false"]
        if flag == "true":
            label = dimensions.pop().strip()
            if not dimensions or (classes and label.lower() not in classes):
                raise GloveError(
                    "does not end with one of the labels of @classLabel.",
                    where,
                    "Remove it if it is cut off.",
                )
        series = [numbers_in(dimension.replace("?", "nan").split(","), where) for dimension in dimensions]
        if len({len(values) for values in series}) > 1:
            raise GloveError("the dimensions of this case differ in length.", where, "Resample them alike.")
        cases.append((number, label, _unpadded(np.column_stack(series))))
    return case_contents(cases, source, options)


def is_ucr(table: Table) -> bool:
    """By the archive's file names, or by rows too long to be frames that start with a whole number."""
    if not table.bare or len(table.names) < 3 or any(map(table.is_text, range(1, len(table.names)))):
        return False
    labels = table.columns[0]
    is_long = (
        len(table.names) > _MOST_CHANNELS and not table.is_text(0) and (labels == np.round(labels)).all()
    )
    return bool(is_long or re.search(r"_(TRAIN|TEST)\.tsv(\.gz)?$", table.source, re.IGNORECASE))


def ucr_contents(table: Table, options: ReadOptions) -> Contents:
    """Each row is a label and one series, padded with NaN."""
    if not table.bare or len(table.names) == 1:
        return table_contents(table, options)
    for column in range(1, len(table.names)):
        cells = (
            {table.lines[0]: table.columns[column][0]}
            if table.is_text(column)
            else table.not_numbers.get(column, {})
        )
        for line, cell in cells.items():
            raise GloveError(f"{cell!r} is not a number.", f"{table.source}, line {line}", "Correct it.")
    series = np.stack(table.columns[1:], axis=1)[:, :, None]
    cases = zip(table.lines.tolist(), tag_column(table, 0).tolist(), map(_unpadded, series), strict=True)
    contents = case_contents(list(cases), table.source, options).noted(*table.notes)
    if options.format is None:
        return contents.noted(
            "Read as a UCR file: a label and a series in each row. If not, set data.format: table."
        )
    return contents


def numbers_in(cells: Sequence[str], where: str) -> np.ndarray:
    try:
        return np.array(cells, dtype=float)
    except ValueError as error:
        cell = str(error).partition(": ")[2][:40]
        raise GloveError(f"{cell} is not a number.", where, "Correct it, or check data.format.") from error


def _unpadded(values: np.ndarray) -> np.ndarray:
    present = np.flatnonzero(~np.isnan(values).all(axis=1))
    return values[: present[-1] + 1 if len(present) else 0]


def case_contents(cases: Sequence[Case], source: str, options: ReadOptions) -> Contents:
    """Cases one after the other, each a take."""
    if not cases:
        raise GloveError("holds no cases.", source, "Check data.format.")
    width = cases[0][2].shape[1]
    check_width(width, source)
    for line, _, values in cases:
        if not values.size:
            raise GloveError("this case has no values.", f"{source}, line {line}", "Remove it.")
        if values.shape[1] != width:
            raise GloveError(
                f"{values.shape[1]} dimensions, but the first case has {width}.", f"{source}, line {line}"
            )
    lines, labels, arrays = zip(*cases, strict=True)
    lengths = [len(values) for values in arrays]
    names = [*column_names(None, width, options, source), "take"]
    columns = [*np.concatenate(arrays).T, np.repeat(np.arange(len(cases)), lengths)]
    if labels[0] is not None:
        names.append("label")
        columns.append(np.repeat(np.array(labels, dtype=object), lengths))
    table = Table(source, names, columns, np.repeat(lines, lengths))
    return table_contents(table, options.model_copy(update={"label_column": None, "take_column": None}))


TS_FORMAT = Format(
    lambda file, options: ts_contents(file.text, file.source, options),
    lambda file: is_ts(file.opening),
    self_describing=True,
)
UCR_FORMAT = Format(lambda file, options: ucr_contents(file.table, options), lambda file: is_ucr(file.table))
