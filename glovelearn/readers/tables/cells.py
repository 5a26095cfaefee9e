"""One line as cells, and one cell as a number."""

import csv
import math
import re
import unicodedata

SPACES = " "  # as a separator: any run of white space
SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
_MISSING = {"", "-", "--", "?", "na", "n/a", "null", "none", "ovf", "missing"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_WHOLE = r"(?:\d+|\d{1,3}(?:[.,\u00a0\u202f]\d{3}){1,6})"
_NUMBER = re.compile(
    rf"[-+−]?(?:(?:{_WHOLE}(?:[.,]\d+|\.)?|[.,]\d+)(?:e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE
)
_STARTS_AS_NUMBER = re.compile(r"[-+−(]?[.,]?\d")
_CLOCK = re.compile(
    r"(?:\d[\w./ ,-]{5,18}[ T])?\d{1,2}:\d\d(?::\d\d)?(?:[.,:]\d+)? ?(?:[AP]M|Z|UTC|[-+][\d:]+)?"
)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?![\d{mark}]).*") for mark in ",. "}


def split_cells(line: str, separator: str, *, strict: bool = False) -> list[str]:
    """With `strict`, a quote that is not closed raises `csv.Error`."""
    if '"' not in line:
        return line.split() if separator == SPACES else line.split(separator)
    if separator == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error:
        if strict:
            raise
        return line.split(separator)


def without_trailing_blanks(cells: list[str]) -> list[str]:
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return cells[:count]


def is_number(cell: str) -> bool:
    """Whether a cell is a number under some decimal mark."""
    return _NUMBER.fullmatch(cell.strip()) is not None


def is_clock(cell: str) -> bool:
    return ":" in cell and _CLOCK.fullmatch(cell.strip()) is not None


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def starts_as_number(cell: str) -> bool:
    return _STARTS_AS_NUMBER.match(cell.strip()) is not None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING or _SPREADSHEET_ERROR.fullmatch(cell.strip()) is not None


def parse_number(cell: str, decimal: str, *, grouped: bool) -> float | None:
    """NaN for a missing value, None for anything else. `grouped` allows the other mark between thousands."""
    if is_missing(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
    other = "," if decimal == "." else "."
    for mark in (" ", other) if grouped else (" ",) if "\u00a0" in cell or "\u202f" in cell else ():
        if _GROUPED[mark].fullmatch(text):
            text = text.replace(mark, "")
    if other in text or "_" in text:
        return None
    try:
        return float(text.replace(decimal, "."))
    except ValueError:
        return None
