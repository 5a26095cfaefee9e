"""Rows that hold lists, such as `5000, [512, 498], [0.1, 0.2, 9.8]`, as Python and pandas write them."""

import re

from glovelearn.readers.column_names import is_vector_name, split_unit
from glovelearn.readers.tables.cells import is_number, split_cells
from glovelearn.readers.tables.dialect import sampled_lines
from glovelearn.readers.tables.documents import SHORTEST_CHANNEL

_NUMBER = r"[-+]?(?:[\d.]++(?:[eE][-+]?\d+)?|nan|NaN|inf|None)"
# In square or round brackets, perhaps quoted, and perhaps with spaces alone between values as NumPy has it.
_LIST = re.compile(rf'"?(?:array\()?[\[(]\s*+({_NUMBER}(?:[,;\s]++{_NUMBER})*+)[,\s]*+[\])]\)?"?')
_OUTER_BRACKETS = re.compile(r"\[(.*)\],?|\((.*)\),?")
_PLACE_OF_LIST = "\0"


def has_lists(text: str) -> bool:
    """Whether most lines hold a list beside other values or lists."""
    if "[" not in text and "(" not in text:
        return False
    sample = [line.strip() for line in sampled_lines(text)]
    with_lists = [
        line
        for line in sample
        if (match := _LIST.search(line)) and not _LIST.fullmatch(line.rstrip(",")) and len(_items(match)) > 1
    ]
    return 2 * len(with_lists) > len(sample)


def rows_with_lists(text: str) -> list[list[str | list[str]]]:
    """The cells of each line. A cell is its text, or the texts of its list."""
    skeletons = [_LIST.sub(_PLACE_OF_LIST, line) for line in sampled_lines(text)]
    separator = max(",;\t|", key="".join(skeletons).count)
    separator = separator if separator in "".join(skeletons) else " "
    return [_cells(line.strip(), separator) for line in text.split("\n")]


def _items(found: re.Match[str]) -> list[str]:
    return re.split(r"[,;\s]+", found[1])


def _cells(line: str, separator: str) -> list[str | list[str]]:
    lists = [_items(match) for match in _LIST.finditer(line)]
    skeleton = _LIST.sub(_PLACE_OF_LIST, line)
    if outer := _OUTER_BRACKETS.fullmatch(skeleton):
        skeleton = outer[1] or outer[2] or ""
    cells: list[str | list[str]] = []
    for cell in split_cells(skeleton, separator):
        # A list of lists gives a cell for each inner list.
        inner = [lists.pop(0) for _ in range(cell.count(_PLACE_OF_LIST))]
        cells += inner or [cell.strip().strip("'")]
    return cells


def takes_in_rows(rows: list[list[str | list[str]]]) -> list[dict[str, object]] | None:
    """An object for each row, if its lists are whole channels and so the row is a take. Else None."""
    filled = [row for row in rows if any(row)]
    lengths = [[len(cell) for cell in row if isinstance(cell, list)] for row in filled]
    with_lists = [own for own in lengths if own]
    are_channels = all(len(own) > 1 and len(set(own)) == 1 for own in with_lists)
    if not are_channels or max(map(max, with_lists)) < SHORTEST_CHANNEL:
        return None
    names = [str(cell) for cell in filled[0]] if not lengths[0] else None
    takes: list[dict[str, object]] = []
    for row, own in zip(filled, lengths, strict=True):
        keys = names or [f"ch{at}" if isinstance(cell, list) else "label" for at, cell in enumerate(row)]
        values = [cell if isinstance(cell, str) else [_number(item) for item in cell] for cell in row]
        takes += [dict(zip(keys, values, strict=False))] if own else []
    return takes


def _number(text: str) -> float | str | None:
    return None if text == "None" else float(text) if is_number(text) else text


def flattened_rows(rows: list[list[str | list[str]]]) -> list[list[str]]:
    """Each list's values as cells of their own. The header `acc` becomes acc_x to acc_z, or acc_0 onwards."""
    with_lists = [row for row in rows if any(isinstance(cell, list) for cell in row)]
    usual = with_lists[len(with_lists) // 2]
    flat = []
    for row in rows:
        texts = [cell for cell in row if isinstance(cell, str)]
        if len(texts) == len(row) == len(usual) and not any(map(is_number, texts)):
            row = [_names(name, example) for name, example in zip(texts, usual, strict=True)]
        flat.append([item for cell in row for item in ([cell] if isinstance(cell, str) else cell)])
    return flat


def _names(name: str, example: str | list[str]) -> str | list[str]:
    if isinstance(example, str):
        return name
    stem, unit = split_unit(name)
    endings = "xyz" if len(example) == 3 and is_vector_name(stem) else range(len(example))
    return [f"{stem}_{ending} ({unit})" if unit else f"{stem}_{ending}" for ending in endings]
