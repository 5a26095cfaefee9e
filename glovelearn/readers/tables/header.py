"""What stands above the rows: titles and messages, the names of the columns, and their units."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from glovelearn.core.errors import GloveError
from glovelearn.readers.column_names import recognised, split_unit
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import role_by_name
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
from glovelearn.readers.unit_names import known_unit

MAX_LINES_ABOVE = 10_000
_MAX_HEADER_ROWS = 5
_WRAPPED = re.compile(r'(?:[^"\n]|"[^"]{0,200}")*+$', re.MULTILINE)
_SAYS_NOTHING = re.compile(r'[\s,;|]*|"?sep=.*|#.*|//.*|```\w*', re.IGNORECASE)


@dataclass
class Header:
    names: list[str] | None  # with units in brackets; None if the file has no header
    start: int  # where the rows start in the text
    line: int  # and on which line
    own_lines: list[str] = field(default_factory=list)  # to know the header when it comes again
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Line:
    number: int
    start: int
    text: str


def says_nothing(line: str) -> bool:
    """Empty rows, comments, and what Excel and chat programs put around a table."""
    return _SAYS_NOTHING.fullmatch(line.strip()) is not None


def find_header(text: str, dialect: Dialect, kinds: list[str], source: str, options: ReadOptions) -> Header:
    above, first_row = _lines_above(text, dialect, kinds, source, options)
    block = _header_block(above, dialect) if options.header is not False else []
    if block:
        last = block[-1][0]
        next_line = last.number + last.text.count("\n") + 1
        header = Header(_names([cells for _, cells in block]), last.start + len(last.text) + 1, next_line)
        header.own_lines = [line.text.strip() for line, _ in block]
        skipped = [line for line in above if line.number < block[0][0].number]
    else:
        if options.header is not False and not options.columns:
            _refuse_unfit_header(above, dialect, source)
        # Short rows of numbers are left to the row reader, which knows a half line from damage.
        first = next((line for line in above if _is_short_row(line.text, dialect)), first_row)
        header = Header(None, first.start, first.number)
        skipped = [line for line in above if line.number < first.number]
        if options.header is None and _counts_up(split_cells(first.text, dialect.separator), 3):
            header.notes.append(
                f"line {first.number} was read as data. If it is a header, set data.header: true."
            )
    skipped = [line for line in skipped if not says_nothing(line.text)]
    if skipped:
        header.notes.append(
            f"Skipped {len(skipped)} line(s) above the table, from line {skipped[0].number}:"
            f" {skipped[0].text.strip()[:40]!r}."
        )
    return header


def _lines(text: str, dialect: Dialect) -> Iterator[_Line]:
    """A header whose cells were wrapped in a spreadsheet counts as one line."""
    end = 0
    for number, match in enumerate(re.finditer(r"(?m)^.*", text), 1):
        line = match[0]
        wrapped = (
            _WRAPPED.match(text, match.start()) if line.count('"') % 2 and match.start() >= end else None
        )
        if wrapped and len(split_cells(wrapped[0], dialect.separator)) == dialect.cells:
            line = wrapped[0]
        if match.start() >= end:
            end = match.start() + len(line)
            yield _Line(number, match.start(), line)


def _lines_above(
    text: str, dialect: Dialect, kinds: list[str], source: str, options: ReadOptions
) -> tuple[list[_Line], _Line]:
    above: list[_Line] = []
    header_due = options.header is True
    for line in islice(_lines(text, dialect), MAX_LINES_ABOVE):
        cells = split_cells(line.text, dialect.separator)
        if len(cells) >= dialect.filled and not line.text.startswith(("# ", "//")):
            if not header_due and _is_row(cells, dialect, kinds, options):
                return above, line
            header_due = header_due and says_nothing(line.text)
        if line.text.strip():
            above.append(line)
    raise GloveError(f"has no row of numbers in its first {MAX_LINES_ABOVE:,} lines.", source)


def _is_row(cells: list[str], dialect: Dialect, kinds: list[str], options: ReadOptions) -> bool:
    cells = [cell.strip() for cell in cells]
    due = [cell for cell, kind in zip(cells, kinds, strict=False) if kind != "text" and not is_missing(cell)]
    values = [cell for cell in due if is_value(cell)]
    if not values:
        return bool(due) and cells in ([cell.strip() for cell in row] for row in dialect.rows)
    if options.header is not False and sum(_known_names([cell]) for cell in due if cell not in values) > 1:
        return False  # names, beside columns that are named by numbers
    if options.header is not False and _counts_up(values, 2):
        # Columns named 0, 1, 2, as pandas writes them.
        named = len(values) < len(due) or any(role_by_name(cell) for cell in cells[:-1] if not is_value(cell))
        named = named or (not is_value(cells[-1]) and cells[-1] != "" and role_by_name(cells[-1]) is not None)
        fractions = all(any(dialect.decimal in cell for cell in row) for row in dialect.rows[1:])
        return not (named or (len(values) > 2 and len(dialect.rows) > 1 and fractions))
    return 2 * len(values) >= len(due)


def _counts_up(cells: list[str], least: int) -> bool:
    starts = (0, 1) if least < 3 else (0,)
    return len(cells) >= least and any(
        cells == [str(n + start) for n in range(len(cells))] for start in starts
    )


def _is_short_row(line: str, dialect: Dialect) -> bool:
    cells = without_trailing_blanks(split_cells(line, dialect.separator))
    return 2 * sum(map(is_value, cells)) > len(cells)


def _header_cells(line: str, separator: str) -> list[str]:
    cells = split_cells(re.sub(r"^(#|//|%) ?(?=[^\s,;])", "", line), separator)
    if separator == SPACES:
        for index in range(len(cells) - 1, 0, -1):
            if cells[index].startswith(("(", "[")) and not cells[index - 1].endswith((")", "]")):
                cells[index - 1] += " " + cells.pop(index)
    cells = [
        unicodedata.normalize("NFC", cell).translate(str.maketrans("（）［］", "()[]")) for cell in cells
    ]
    return without_trailing_blanks([" ".join(cell.split()) for cell in cells])


def _header_block(above: list[_Line], dialect: Dialect) -> list[tuple[_Line, list[str]]]:
    """The row of names, with the rows of units below it and of groups above it."""
    fitting: dict[int, list[str]] = {}
    for index, line in enumerate(above):
        for separator in (dialect.separator, *SEPARATORS[:-1]):
            cells = _header_cells(line.text, separator)
            is_remark = line.text.startswith(("#", "//")) and (":" in line.text or "=" in line.text)
            if (
                dialect.filled <= len(cells) <= dialect.cells
                and not is_remark
                and not line.text.startswith("```")
            ):
                fitting.setdefault(index, cells)
    candidates = [
        index
        for index, cells in fitting.items()
        if not (_is_units(cells) and index - 1 in fitting)
        and not above[index].text.startswith(('"sep=', "sep="))
    ]
    if dialect.separator == SPACES or dialect.cells < 3:
        # Here a message easily has as many words as the table has columns.
        candidates.sort(key=lambda index: _known_names(fitting[index]))
    if not candidates:
        return []
    index = candidates[-1]
    block = [(above[index], fitting[index])]
    if index + 1 < len(above):
        below = _header_cells(above[index + 1].text, dialect.separator)
        if _is_units(below) and len(below) <= len(fitting[index]):
            block.append((above[index + 1], below))
    for line in reversed(above[max(0, index - _MAX_HEADER_ROWS) : index]):
        names = _names([cells for _, cells in block])
        unclear = len({split_unit(name)[0] for name in names}) < len(names) or not names[0]
        groups = _header_cells(line.text, dialect.separator)
        is_group_row = sum(map(bool, groups)) > 1 and len(groups) <= len(names)
        if is_group_row and (unclear or len(set(groups)) == 1):
            block.insert(0, (line, groups if unclear else []))
    return block


def _known_names(cells: list[str]) -> int:
    channels = recognised([split_unit(cell)[0] for cell in cells])
    return sum(bool(channel.quantity or role_by_name(channel.name)) for channel in channels)


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if known_unit(cell) is not None or cell.startswith(("(", "["))]
    return 2 * len(units) > len(filled)


def _names(rows: list[list[str]]) -> list[str]:
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    units = rows.pop() if len(rows) > 1 and _is_units(rows[-1]) else [""] * width
    *groups, names = rows
    for group in reversed(groups):
        current = ""
        for column, cell in enumerate(group):
            current = cell or current  # a merged cell spans the columns up to the next one
            title, unit = split_unit(current)
            names[column], units[column] = f"{title} {names[column]}".strip(), units[column] or unit
    units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", unit) for unit in units]
    return [
        f"{name} ({unit})" if unit not in ("", "-") and not split_unit(name)[1] else name
        for name, unit in zip(names, units, strict=True)
    ]


def _refuse_unfit_header(above: list[_Line], dialect: Dialect, source: str) -> None:
    """Names that do not fit the rows must not pass for a title."""
    for line in reversed(above):
        cells = _header_cells(line.text, dialect.separator)
        if not cells or line.text.startswith(("#", "//")) or any(map(is_number, cells)):
            continue
        is_wordy = len(cells) > 1 and dialect.separator != SPACES and 2 * len(cells) >= dialect.filled
        one_name = len(cells) == 1 and dialect.filled == 2 and " " not in cells[0]
        if (is_wordy and ":" not in line.text) or (
            _known_names(cells) > 1 or (one_name and _known_names(cells))
        ):
            raise GloveError(
                f"the header names {len(cells)} columns, but the rows have {dialect.filled} values"
                f" separated by {SEPARATOR_NAMES[dialect.separator]}.",
                f"{source}, line {line.number}",
                'Name the columns in data.columns, or set data.decimal: "," if numbers have a decimal comma.',
            )
