"""Text to a table, whatever way it was saved."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.limits import check_line_lengths, check_width
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles
from glovelearn.readers.tables.cells import is_number, split_cells, without_trailing_blanks
from glovelearn.readers.tables.dialect import find_dialect, sampled_lines
from glovelearn.readers.tables.header import find_header, says_nothing
from glovelearn.readers.tables.lists_in_rows import flattened_rows, has_lists, rows_with_lists, takes_in_rows
from glovelearn.readers.tables.records import document_table, record_table
from glovelearn.readers.tables.rows import RowReader
from glovelearn.readers.tables.table import Table, column_names
from glovelearn.readers.tables.take_marks import without_take_marks

MONITOR_CLOCK = re.compile(r"^\d\d:\d\d:\d\d\.\d{3} -> ", re.MULTILINE)
# Python's way to print a line of bytes counts as brackets.
BRACKETED = re.compile(r"^[ \t]*(?:[\[(<]|b')(.*?)(?:[\])>]|(?:\\r)?(?:\\n)?'),?[ \t]*$", re.MULTILINE)
_START_OF_LINE = 2000  # characters
_SUMMARY = {"total", "totals", "grand total", "sum", "mean", "average"}


def text_table(text: str, source: str, options: ReadOptions) -> Table:
    notes, original = [], text
    if MONITOR_CLOCK.search(text, 0, 4096):
        text = MONITOR_CLOCK.sub("", text)
        notes.append("The times that the serial monitor put before each line were ignored.")
    records = record_table(text, source, options)
    if records is not None:
        return records.noted(*notes)
    if not options.transposed:
        check_line_lengths(text, source)
    text, take_marks = without_take_marks(text)
    if has_lists(text):
        rows = rows_with_lists(text)
        if takes := takes_in_rows(rows):
            return document_table(takes, source, options).noted(*notes)
        text = tab_separated(row if any(row) else [] for row in flattened_rows(rows))
        options = options.model_copy(update={"separator": "tab", "decimal": "."})
    sample = sampled_lines(text)
    if 2 * sum(BRACKETED.match(line) is not None for line in sample) > len(sample):
        text = BRACKETED.sub(r"\1", text)
    if all(line.endswith(";") and line.count(";") == 1 < line.count(",") for line in sample[1:-1] or [""]):
        text = re.sub(r"(?m);$", "", text)  # it ends each line, and separates nothing
    if options.transposed:
        text, options = _transposed(text, source, options), options.model_copy(update={"separator": "tab"})
    table = _delimited(text, source, options).noted(*notes)
    if any(table.lines[0] < mark < table.lines[-1] for mark in take_marks):
        table = replace(table, take_marks=take_marks)
    return table if text is original else replace(table, dialect=None)


def tab_separated(rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def _transposed(text: str, source: str, options: ReadOptions) -> str:
    # The start of each line shows the separator, and whole lines may be past the limit for columns.
    starts = "\n".join(line[:_START_OF_LINE] for line in text.split("\n"))
    separator = find_dialect(starts, source, options).separator
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if not says_nothing(line)]
    check_width(len(lines), source)
    rows = [without_trailing_blanks(split_cells(line, separator)) for _, line in lines]
    for (number, _), row in zip(lines, rows, strict=True):
        if len(row) != len(rows[0]):
            raise GloveError(
                f"{len(row)} values, but line {lines[0][0]} has {len(rows[0])}.",
                f"{source}, line {number}",
                "With data.transposed, each line is one channel and all are equally long.",
            )
    return tab_separated(zip(*rows, strict=True))


def _delimited(text: str, source: str, options: ReadOptions) -> Table:
    dialect = find_dialect(text, source, options)
    kinds = dialect.column_kinds()
    header = find_header(text, dialect, kinds, source, options)
    count = len(header.names) if header.names else dialect.filled
    names = column_names(header.names, count, options, source)
    tags = {column for role, column in find_roles(names, options)[0].items() if role in TAGS}
    is_text = [column in tags or kinds[column] != "number" for column in range(count)]
    reader = RowReader(source, dialect, header, is_text, options)
    lines, columns, notes = reader.read(text)
    bare = header.names is None and options.columns is None
    table = Table(
        source,
        names,
        columns,
        lines,
        bare,
        reader.not_numbers,
        tuple(reader.restarts),
        (*header.notes, *notes),
        dialect,
        header.rate_hz,
    )
    if header.start == 0 and _lacks_digits(table, 0, columns[0][0], columns[0][1:]):
        table = table.with_rows(slice(1, None)).noted("line 1: skipped a half line.")
    return without_false_last_row(table, ends_well=text.endswith("\n"))


def _lacks_digits(table: Table, column: int, value: float, others: np.ndarray) -> bool:
    """Whether a capture starts or ends inside a reading: it is far shorter than all the others."""
    if table.is_text(column) or len(others) < 10 or table.not_numbers or not 0 < value < others[0] / 2:
        return False
    is_clock = np.mean(others[1:] >= others[:-1]) > 0.9
    return not is_clock and value % 1 == 0 and 10 ** len(f"{value:.0f}") <= others.min() > 2 * value


def without_false_last_row(table: Table, *, ends_well: bool) -> Table:
    """Drop a row of totals, or a last line that was cut off inside its last cell."""
    if len(table.lines) < 3:
        return table
    line = int(table.lines[-1])

    def last_words(column: int) -> str | None:
        if table.is_text(column):
            return str(table.columns[column][-1]).strip()
        return table.not_numbers.get(column, {}).get(line)

    first, last = last_words(0), last_words(len(table.names) - 1)
    reason = None
    if first and first.lower().rstrip(":") in _SUMMARY and first not in table.columns[0][:-1].tolist():
        reason = f"the row {first!r}"
    elif not ends_well and last is not None and not is_number(last):
        before = table.columns[-1][:-1]
        is_cut_word = (
            table.is_text(-1) and str(before[-1]).startswith(last) and last not in map(str.strip, before)
        )
        if is_cut_word or last in ("-", "+", "."):
            reason = "a half line"
    elif not ends_well and _lacks_digits(table, -1, table.columns[-1][-1], table.columns[-1][:-1]):
        reason = "a half line"
    if reason is None:
        return table
    shorter = table.with_rows(slice(-1)).noted(f"line {line}: skipped {reason}.")
    not_numbers = {
        column: {place: cell for place, cell in cells.items() if place != line}
        for column, cells in table.not_numbers.items()
    }
    return replace(shorter, not_numbers={column: cells for column, cells in not_numbers.items() if cells})
