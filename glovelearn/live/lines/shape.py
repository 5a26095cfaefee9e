"""What a stream's lines look like, judged from its opening, boot text and damage included."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from glovelearn.core.errors import GloveError
from glovelearn.readers.column_names import recognised, split_unit
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import role_by_name
from glovelearn.readers.tables.cells import SPACES, is_missing, is_value, split_cells
from glovelearn.readers.tables.dialect import find_dialect
from glovelearn.readers.tables.records import record_parser
from glovelearn.readers.tables.text_table import text_table
from glovelearn.readers.unit_names import known_unit


@dataclass(frozen=True)
class LineShape:
    width: int
    separator: str = ""
    decimal: str = "."
    names: tuple[str, ...] = ()  # the header's, or the keys of a record; none if nothing names the values
    header_lines: frozenset[str] = frozenset()
    parse_record: Callable[[str], dict[str, Any]] | None = None

    def cells(self, line: str) -> list[str] | None:
        """None unless the line has this shape."""
        if self.parse_record:
            record = self.parse_record(line)
            if record.keys() != set(self.names):
                return None
            values = (record[name] for name in self.names)
            return [
                "" if item is None else str(int(item) if isinstance(item, bool) else item) for item in values
            ]
        cells = split_cells(line, self.separator)
        fits = len(cells) >= self.width and not "".join(cells[self.width :]).strip()
        return cells[: self.width] if fits else None


def find_shape(
    lines: Sequence[str], source: str, options: ReadOptions, expected: Sequence[str] = ()
) -> tuple[LineShape, list[list[str]]] | None:
    """The shape, and the cells of the sound lines; None if there are none. `expected` are a model's names."""
    lines = [line for line in lines if "\ufffd" not in line and line.replace("\t", " ").isprintable()]
    text = "\n".join(lines) + "\n"
    if parse := record_parser(text):
        votes = Counter(tuple(parse(line)) for line in lines)
        keys = max(votes, key=lambda keys: votes[keys] * len(keys))
        shape = LineShape(len(keys), decimal=options.decimal or ".", names=keys, parse_record=parse)
    else:
        try:
            dialect = find_dialect(text, source, options)
        except GloveError as error:
            if error.where != source:  # it names a line: there are numbers, and a question about them
                raise
            return None
        shape = LineShape(dialect.filled, dialect.separator, dialect.decimal)
    fitting = {number: cells for number, line in enumerate(lines) if (cells := shape.cells(line))}
    fitting = {number: cells for number, cells in fitting.items() if any(map(is_value, cells))}
    is_due = [2 * sum(map(is_value, column)) > len(column) for column in zip(*fitting.values(), strict=True)]
    sound = {
        number: cells
        for number, cells in fitting.items()
        if all(is_value(cell) or is_missing(cell) for cell, due in zip(cells, is_due, strict=True) if due)
    }
    if not sound:
        return None
    others = ["" if number in sound else line for number, line in enumerate(lines)]
    if not parse and options.header is not False and (header := _header_lines(others, shape, expected)):
        text = "\n".join([*header, *(lines[number] for number in sound)]) + "\n"
        table = text_table(text, source, options.model_copy(update={"header": None}))
        if not table.bare and len(table.names) == shape.width:
            shape = replace(shape, names=tuple(table.names), header_lines=frozenset(header))
    return shape, list(sound.values())


def _header_lines(lines: list[str], shape: LineShape, expected: Sequence[str]) -> list[str]:
    """A row of names with the rows of groups and units around it. Of repeated copies, the commonest."""
    blocks: Counter[tuple[str, ...]] = Counter()
    for fits, run in groupby(lines, lambda line: bool(_names_in(line, shape))):
        block = list(run)
        while fits and block and not _may_end_header(_names_in(block[-1], shape), shape, expected):
            block.pop()
        if fits and block:
            blocks[tuple(block)] += 1
    commonest = max(reversed(blocks), key=blocks.__getitem__, default=())
    return list(commonest)


def _names_in(line: str, shape: LineShape) -> list[str]:
    """The cells of a line that is as wide as a row, and has words but no settings such as `clk:0x00`."""
    if shape.separator == SPACES:
        line = re.sub(r" [(\[][^)\]]*[)\]]", "", line)
    names = [split_unit(cell.strip())[0] for cell in shape.cells(re.sub(r"^(#|//) ?", "", line)) or ()]
    # Columns may be numbered, as in `time,0,1,2`.
    words = [name for name in names if not name.isdigit()] if any(map(role_by_name, names)) else names
    is_text = any(words) and not any(is_value(word) or re.search("[:=]", word) for word in words)
    return names if is_text else []


def _may_end_header(names: list[str], shape: LineShape, expected: Sequence[str]) -> bool:
    """A boot message can have as many commas as a row, but its parts are phrases, not names or units."""
    known = sum(
        bool(item.quantity or item.name in expected or role_by_name(item.name) or known_unit(item.name))
        for item in recognised(names)
    )
    are_words = len(names) > 1 and shape.separator != SPACES and not re.search(r"[\s!]", "".join(names))
    return are_words or 2 * known >= len(names)
