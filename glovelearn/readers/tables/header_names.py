"""From the cells of a header's rows to one name for each column, such as `Gyro X (deg/s)`."""

import re
import unicodedata

from glovelearn.readers.column_names import recognised, split_unit
from glovelearn.readers.roles import role_by_name
from glovelearn.readers.tables.cells import SPACES, split_cells, without_trailing_blanks
from glovelearn.readers.unit_names import known_unit

_COMMENT_MARK = re.compile(r"^(#|//|%) ?(?=[^\s,;])")  # NumPy and MATLAB put one before the header
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_IN_BRACKETS = re.compile(r"^[(\[](.*)[)\]]$")


def header_cells(line: str, separator: str) -> list[str]:
    """The cells of a line that may be a header, tidied, and without the empty ones at its end."""
    cells = split_cells(_COMMENT_MARK.sub("", line), separator)
    if separator == SPACES:
        cells = _with_units_attached(cells)
    composed = [unicodedata.normalize("NFC", cell).translate(_WIDE_BRACKETS) for cell in cells]
    return without_trailing_blanks([" ".join(cell.split()) for cell in composed])


def _with_units_attached(words: list[str]) -> list[str]:
    """Where spaces separate the columns, `ax (g)` is still one name."""
    cells: list[str] = []
    for word in words:
        if cells and word.startswith(("(", "[")) and not cells[-1].endswith((")", "]")):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def count_known_names(cells: list[str]) -> int:
    """How many cells name a quantity or a role, such as `gyro_x` or `time`."""
    channels = recognised([split_unit(cell)[0] for cell in cells])
    return sum(bool(channel.quantity or role_by_name(channel.name)) for channel in channels)


def is_row_of_units(cells: list[str]) -> bool:
    """Whether most of the cells that are not empty are units, or stand in brackets."""
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if known_unit(cell) is not None or cell.startswith(("(", "["))]
    return 2 * len(units) > len(filled)


def are_ambiguous(names: list[str]) -> bool:
    """Whether names need the row of groups above them: some come twice, or the first is empty."""
    without_units = {split_unit(name)[0] for name in names}
    return len(without_units) < len(names) or not names[0]


def joined_names(rows: list[list[str]]) -> list[str]:
    """One name for each column, from any rows of groups, the row of names and any row of units."""
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    has_units = len(rows) > 1 and is_row_of_units(rows[-1])
    units = rows.pop() if has_units else [""] * width
    names = rows.pop()
    for groups in reversed(rows):
        group = ""
        for column, cell in enumerate(groups):
            group = cell or group  # a merged cell spans the columns up to the next one
            title, group_unit = split_unit(group)
            names[column] = f"{title} {names[column]}".strip()
            units[column] = units[column] or group_unit
    return [_with_unit(name, unit) for name, unit in zip(names, units, strict=True)]


def _with_unit(name: str, unit: str) -> str:
    unit = _IN_BRACKETS.sub(r"\1", unit)
    has_own_unit = bool(split_unit(name)[1])
    return name if has_own_unit or unit in ("", "-") else f"{name} ({unit})"
