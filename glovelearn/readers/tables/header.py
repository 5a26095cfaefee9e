"""What stands above the rows of a table: titles and messages, the names of the columns, and their units.

The search has three steps. Find the first row of data. Among the lines above it, find the row of names.
Then add the row of units below the names and the rows of groups above them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from glovelearn.core.errors import GloveError
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import role_by_name
from glovelearn.readers.stated_rate import rate_in_lines
from glovelearn.readers.tables.cells import (
    SEPARATOR_NAMES,
    SPACES,
    is_missing,
    is_number,
    is_value,
    split_cells,
    without_trailing_blanks,
)
from glovelearn.readers.tables.dialect import SEPARATORS, Dialect
from glovelearn.readers.tables.header_names import (
    are_ambiguous,
    count_known_names,
    header_cells,
    is_row_of_units,
    joined_names,
)

MAX_LINES_ABOVE = 10_000
_MAX_GROUP_ROWS = 5
_COMMENT_MARKS = ("#", "//")
# From a line's start to the first line end that is outside quotes.
_ROW_WITH_LINE_BREAKS = re.compile(r'(?:[^"\n]|"[^"]{0,200}")*+$', re.MULTILINE)
_SAYS_NOTHING = re.compile(r'[\s,;|]*|"?sep=.*|#.*|//.*|```\w*', re.IGNORECASE)


@dataclass
class Header:
    """The names of a table's columns, and where its rows start."""

    names: list[str] | None  # with units in brackets; None if the file has no header
    start: int  # where the rows start in the text
    line: int  # and on which line
    own_lines: list[str] = field(default_factory=list)  # to know the header when it comes again
    notes: list[str] = field(default_factory=list)
    rate_hz: float | None = None  # as a line above the table states it


@dataclass(frozen=True)
class _Line:
    number: int  # from 1
    start: int  # in the text
    text: str


@dataclass(frozen=True)
class _HeaderRow:
    line: _Line
    cells: list[str]


def says_nothing(line: str) -> bool:
    """Empty rows, comments, and what Excel and chat programs put around a table."""
    return _SAYS_NOTHING.fullmatch(line.strip()) is not None


def find_header(text: str, dialect: Dialect, kinds: list[str], source: str, options: ReadOptions) -> Header:
    """Find the header of a table, or that it has none.

    Parameters
    ----------
    text : str
        The whole file.
    dialect : Dialect
        Its separator, and a sample of its rows.
    kinds : list of str
        For each column, "number", "clock" or "text".
    source : str
        The file's name for messages.
    options : ReadOptions
        `header` and `columns` are used.
    """
    above, first_row = _split_at_first_row(text, dialect, kinds, source, options)
    rows = [] if options.header is False else _header_rows(above, dialect)
    if rows:
        header, top = _header_of(rows), rows[0].line.number
    else:
        header = _without_header(above, first_row, dialect, source, options)
        top = header.line
    titles = [line for line in above if line.number < top]
    header.rate_hz = rate_in_lines(line.text for line in above)
    skipped = [line for line in titles if not says_nothing(line.text) and not rate_in_lines([line.text])]
    if skipped:
        header.notes.append(
            f"Skipped {len(skipped)} line(s) above the table, from line {skipped[0].number}:"
            f" {skipped[0].text.strip()[:40]!r}."
        )
    return header


def _header_of(rows: list[_HeaderRow]) -> Header:
    last = rows[-1].line
    return Header(
        names=joined_names([row.cells for row in rows]),
        start=last.start + len(last.text) + 1,
        line=last.number + last.text.count("\n") + 1,
        own_lines=[row.line.text.strip() for row in rows],
    )


def _without_header(
    above: list[_Line], first_row: _Line, dialect: Dialect, source: str, options: ReadOptions
) -> Header:
    if options.header is not False and not options.columns:
        _refuse_names_that_do_not_fit(above, dialect, source)
    # Short rows of numbers are left to the row reader, which knows a half line from damage.
    first = next((line for line in above if _is_mostly_values(line.text, dialect)), first_row)
    header = Header(None, first.start, first.number)
    cells = split_cells(first.text, dialect.separator)
    if options.header is None and len(cells) >= 3 and _counts_from(0, cells):
        header.notes.append(
            f"line {first.number} was read as data. If it is a header, set data.header: true."
        )
    return header


def _lines(text: str, dialect: Dialect) -> Iterator[_Line]:
    """The text's lines. A header whose cells were wrapped in a spreadsheet counts as one line."""
    end_of_previous = 0
    for number, match in enumerate(re.finditer(r"(?m)^.*", text), 1):
        if match.start() < end_of_previous:
            continue
        line = match[0]
        has_open_quote = line.count('"') % 2 == 1
        wrapped = _ROW_WITH_LINE_BREAKS.match(text, match.start()) if has_open_quote else None
        if wrapped and len(split_cells(wrapped[0], dialect.separator)) == dialect.cells:
            line = wrapped[0]
        end_of_previous = match.start() + len(line)
        yield _Line(number, match.start(), line)


def _split_at_first_row(
    text: str, dialect: Dialect, kinds: list[str], source: str, options: ReadOptions
) -> tuple[list[_Line], _Line]:
    """The lines above the first row of data, without the empty ones, and that row."""
    above: list[_Line] = []
    # With `header: true`, the first full line is the header even if it holds only numbers.
    awaits_header = options.header is True
    for line in islice(_lines(text, dialect), MAX_LINES_ABOVE):
        cells = [cell.strip() for cell in split_cells(line.text, dialect.separator)]
        is_full = len(cells) >= dialect.filled and not line.text.startswith(("# ", "//"))
        if is_full and awaits_header:
            awaits_header = says_nothing(line.text)
        elif is_full and not rate_in_lines([line.text]) and _is_data(cells, dialect, kinds, options):
            return above, line
        if line.text.strip():
            above.append(line)
    raise GloveError(f"has no row of numbers in its first {MAX_LINES_ABOVE:,} lines.", source)


def _is_data(cells: list[str], dialect: Dialect, kinds: list[str], options: ReadOptions) -> bool:
    """Whether a line has values in at least half of the columns where the other rows have them."""
    expected = [cell for cell, kind in zip(cells, kinds, strict=False) if kind != "text"]
    values = [cell for cell in expected if is_value(cell) and not is_missing(cell)]
    words = [cell for cell in expected if not is_value(cell) and not is_missing(cell)]
    if not values:
        sampled_rows = [[cell.strip() for cell in row] for row in dialect.rows]
        return bool(words) and cells in sampled_rows
    if options.header is not False:
        if sum(count_known_names([word]) for word in words) > 1:
            return False  # names, beside columns that are named by numbers
        if len(values) >= 2 and (_counts_from(0, values) or _counts_from(1, values)):
            return not words and not _is_numbered_header(cells, len(values), dialect)
    return len(values) >= len(words)


def _counts_from(first: int, cells: list[str]) -> bool:
    return cells == [str(number) for number in range(first, first + len(cells))]


def _is_numbered_header(cells: list[str], numbers: int, dialect: Dialect) -> bool:
    """Whether a line that counts 0, 1, 2 names the columns, as pandas does, or is a row by chance."""
    # An empty name is that of a row number, unless it only follows a trailing separator.
    names = [cell for cell in (cells if cells[-1] else cells[:-1]) if not is_value(cell)]
    if any(map(role_by_name, names)):
        return True
    later_rows = dialect.rows[1:]
    have_fractions = all(any(dialect.decimal in cell for cell in row) for row in later_rows)
    return numbers > 2 and bool(later_rows) and have_fractions


def _is_mostly_values(line: str, dialect: Dialect) -> bool:
    cells = without_trailing_blanks(split_cells(line, dialect.separator))
    return 2 * sum(map(is_value, cells)) > len(cells)


def _header_rows(above: list[_Line], dialect: Dialect) -> list[_HeaderRow]:
    """From the top: any rows of groups, the row of names, and any row of units. Empty without a header."""
    full_rows = {at: cells for at, line in enumerate(above) if (cells := _full_row(line.text, dialect))}
    names_at = _row_of_names(full_rows, above, dialect)
    if names_at is None:
        return []
    rows = [_HeaderRow(above[names_at], full_rows[names_at])]
    if names_at + 1 < len(above):
        below = above[names_at + 1]
        units = header_cells(below.text, dialect.separator)
        if is_row_of_units(units) and len(units) <= len(rows[0].cells):
            rows.append(_HeaderRow(below, units))
    for line in reversed(above[max(0, names_at - _MAX_GROUP_ROWS) : names_at]):
        names = joined_names([row.cells for row in rows])
        groups = header_cells(line.text, dialect.separator)
        if sum(map(bool, groups)) < 2 or len(groups) > len(names):
            continue
        if are_ambiguous(names):
            rows.insert(0, _HeaderRow(line, groups))
        elif len(set(groups)) == 1:
            # Such as the device's name above every column: part of the header, but of no name.
            rows.insert(0, _HeaderRow(line, []))
    return rows


def _full_row(line: str, dialect: Dialect) -> list[str]:
    """The line's cells if it has one for each column, else none. A header may have its own separator."""
    is_remark = line.startswith(_COMMENT_MARKS) and (":" in line or "=" in line)
    if is_remark or line.startswith("```") or rate_in_lines([line]):
        return []
    marks = [separator for separator in SEPARATORS if separator != SPACES]
    for separator in (dialect.separator, *marks):
        cells = header_cells(line, separator)
        if dialect.filled <= len(cells) <= dialect.cells:
            return cells
    return []


def _row_of_names(full_rows: dict[int, list[str]], above: list[_Line], dialect: Dialect) -> int | None:
    """The last full row that is not the units of the row before it."""
    candidates = []
    for at, cells in full_rows.items():
        # Shimmer's row of `RAW` looks like units, but the true ones follow it.
        units_follow = at + 1 in full_rows and is_row_of_units(full_rows[at + 1])
        holds_units = is_row_of_units(cells) and at - 1 in full_rows and not units_follow
        is_excel_hint = above[at].text.startswith(('"sep=', "sep="))
        if not holds_units and not is_excel_hint:
            candidates.append(at)
    if dialect.separator == SPACES or dialect.cells < 3:
        # Here a message easily has as many words as the table has columns, so known names come first.
        return max(candidates, key=lambda at: (count_known_names(full_rows[at]), at), default=None)
    return max(candidates, default=None)


def _refuse_names_that_do_not_fit(above: list[_Line], dialect: Dialect, source: str) -> None:
    """A header with too many or too few names must not pass for a title."""
    for line in reversed(above):
        cells = header_cells(line.text, dialect.separator)
        if not cells or line.text.startswith(_COMMENT_MARKS) or any(map(is_number, cells)):
            continue
        is_list = len(cells) > 1 and dialect.separator != SPACES and ":" not in line.text
        is_long_list = is_list and 2 * len(cells) >= dialect.filled
        # One name above two columns is one column with a decimal comma.
        is_one_name = len(cells) == 1 and dialect.filled == 2 and " " not in cells[0]
        known_names = count_known_names(cells)
        if is_long_list or known_names > 1 or (is_one_name and known_names == 1):
            raise GloveError(
                f"the header names {len(cells)} columns, but the rows have {dialect.filled} values"
                f" separated by {SEPARATOR_NAMES[dialect.separator]}.",
                f"{source}, line {line.number}",
                'Name the columns in data.columns, or set data.decimal: "," if numbers have a decimal comma.',
            )
