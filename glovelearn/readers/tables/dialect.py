"""The separator, the decimal mark and the kinds of columns, from a sample of the lines."""

import re
from collections import Counter
from dataclasses import dataclass

from glovelearn.core.errors import GloveError
from glovelearn.readers.limits import check_width
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.cells import (
    SPACES,
    is_clock,
    is_missing,
    is_number,
    is_value,
    split_cells,
    starts_as_number,
    without_trailing_blanks,
)

SEPARATORS = ("\t", ";", "|", ",", SPACES)  # on a tie, the first wins: commas also stand inside numbers
_NAMED = {"tab": "\t", "space": SPACES}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLED_LINES = 12
_AMBIGUOUS_COMMA = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str
    rows: list[list[str]]  # a sample of the rows of the usual length

    @property
    def cells(self) -> int:
        """Cells in a row, with the empty ones that trailing separators add."""
        return len(self.rows[0])

    @property
    def filled(self) -> int:
        return max(len(without_trailing_blanks(row)) for row in self.rows)

    def column_kinds(self) -> list[str]:
        """For each column: "number", "clock" or "text"."""
        return [_kind(column) for column in zip(*self.rows, strict=True)]


def _kind(column: tuple[str, ...]) -> str:
    if is_number(column[-1]):
        return "number"
    cells = [cell for cell in column if not is_missing(cell)]
    if 2 * sum(map(is_clock, cells)) > len(cells):
        return "clock"
    return "number" if any(map(is_number, cells)) or all(map(starts_as_number, cells)) else "text"


def sampled_lines(text: str) -> list[str]:
    """Lines with a digit from all over the text's second half, where no boot log outweighs the table."""
    if text.count("\n", 0, 1 << 16) <= 3 * _SAMPLED_LINES and len(text) <= 1 << 16:
        lines = text.split("\n")
    else:
        places = (
            len(text) * step // (2 * _SAMPLED_LINES) for step in range(_SAMPLED_LINES, 2 * _SAMPLED_LINES)
        )
        starts = sorted({text.rfind("\n", 0, place) + 1 for place in places})
        lines = [text[start : end if (end := text.find("\n", start)) >= 0 else None] for start in starts]
    lines = [line for line in lines if re.search(r"\d|nan|inf", line, re.IGNORECASE)]
    return [line for line in lines if not line.startswith(("#", "//"))] or lines


def find_dialect(text: str, source: str, options: ReadOptions) -> Dialect:
    lines = sampled_lines(text)
    hint = _EXCEL_HINT.match(text)
    if options.separator:
        candidates = [_NAMED.get(options.separator, options.separator)]
    elif hint and hint[1] in SEPARATORS and hint[1] in "".join(lines):
        candidates = [hint[1]]
    else:
        candidates = [mark for mark in SEPARATORS if 4 * sum(mark in line for line in lines) >= len(lines)]
        candidates = [mark for mark in candidates if mark != options.decimal or '"' in "".join(lines)]
    separator, rows = _best_split(lines, candidates, source)
    if not rows and not options.separator:
        separator, rows = _best_split(lines, [";" if options.decimal == "," else ","], source)
    if not rows:
        raise GloveError(
            "holds no rows of numbers.",
            source,
            "If it does, set data.separator; if it is no recording, leave it out with data.pattern.",
        )
    return Dialect(separator, options.decimal or _decimal_mark(text, rows, separator, source), rows)


def _best_split(lines: list[str], candidates: list[str], source: str) -> tuple[str, list[list[str]]]:
    """The separator that leaves the fewest numbers together in cells, and the usual rows."""
    splits = []
    for separator in candidates:
        rows = [split_cells(line, separator) for line in lines]
        check_width(max(map(len, rows), default=0), source)
        rows = [row for row in rows if any(map(is_value, row))]
        votes = Counter(map(len, rows))
        width = max(votes, key=lambda count: (votes[count] * min(count, 8), count), default=0)
        rows = [row for row in rows if len(row) == width]
        if rows:
            splits.append((separator, rows))
    if len(splits) > 1:
        most = max(len(rows) for _, rows in splits)
        splits.sort(key=lambda split: (2 * len(split[1]) < most, sum(map(_unsplit, split[1][-1]))))
    return splits[0] if splits else ("", [])


def _unsplit(cell: str) -> int:
    """How many numbers stand in a cell that should hold one."""
    if is_value(cell):
        return 0
    pieces = re.split(r"[\s;|]+|,(?!\d)", cell.strip())
    numbers = sum(map(is_number, re.split(r"[\s,;|]+", cell.strip())))
    return numbers if numbers > 1 or "" in pieces else 0


def _decimal_mark(text: str, rows: list[list[str]], separator: str, source: str) -> str:
    numbers = [cell.strip() for row in rows for cell in row if "," in cell and is_number(cell)]
    has_points = any("." in cell and is_number(cell) for row in rows for cell in row)
    if not numbers:
        # The sampled rows may hold whole numbers only.
        commas_elsewhere = not has_points and separator != "," and "," in text and re.search(r"\d,\d", text)
        return "," if commas_elsewhere else "."
    certain = [cell for cell in numbers if not _AMBIGUOUS_COMMA.fullmatch(cell)]
    if not has_points and (separator == ";" or any(cell.count(",") == 1 for cell in certain)):
        return ","
    raise GloveError(
        f"in {numbers[0]!r}, the comma may be a decimal mark or stand between thousands.",
        f"{source}, line {text.count(chr(10), 0, max(0, text.find(numbers[0]))) + 1}",
        'Set data.decimal to "." or ",": the other mark is then taken to stand between thousands.',
    )
