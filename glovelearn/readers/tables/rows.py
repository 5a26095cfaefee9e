"""The rows of a table, block by block: Arrow parses the clean blocks, and Python those that it refuses."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.blocks import parse_block
from glovelearn.readers.tables.cells import (
    SPACES,
    is_missing,
    is_value,
    parse_number,
    split_cells,
    without_trailing_blanks,
)
from glovelearn.readers.tables.dialect import Dialect
from glovelearn.readers.tables.header import Header, says_nothing

_BLOCK = 1 << 20
_SMALLEST_BLOCK = 1 << 14  # a refused block is halved down to this, so one bad line costs little
_LINES_IN_A_CELL = 4

Block = tuple[np.ndarray, list[np.ndarray]]  # line numbers, and one array for each column


@dataclass
class RowReader:
    """Reads `width` columns: text as objects where `is_text`, else floats."""

    source: str
    dialect: Dialect
    header: Header
    is_text: list[bool]
    options: ReadOptions
    not_numbers: dict[int, dict[int, str]] = field(default_factory=dict)  # column -> line -> cell
    restarts: list[int] = field(default_factory=list)  # lines on which the header came again
    _misfits: dict[int, int] = field(default_factory=dict)  # line -> its number of cells
    _messages: list[tuple[int, str]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.is_text)

    def read(self, text: str) -> tuple[np.ndarray, list[np.ndarray], list[str]]:
        """Line numbers, columns and notes."""
        blocks = list(self._blocks(text, self.header.start, len(text), self.header.line, _BLOCK))
        lines = np.concatenate([block[0] for block in blocks] or [np.zeros(0, dtype=int)])
        notes = self._judge_misfits(lines)
        if not len(lines):
            raise GloveError("has no rows of numbers below its header.", self.source)
        if self.restarts:
            notes.append(f"line {self.restarts[0]}: the header comes again, and was skipped.")
        if self._messages:
            line, message = self._messages[0]
            notes.append(f"line {line}: skipped the message {message[:40]!r} ({len(self._messages)} in all).")
        return (
            lines,
            [np.concatenate(parts) for parts in zip(*(block[1] for block in blocks), strict=True)],
            notes,
        )

    def _blocks(self, text: str, start: int, stop: int, line: int, size: int) -> Iterator[Block]:
        while start < stop:
            end = text.find("\n", start + size, stop) + 1 or stop
            if text.find('"', start, end) >= 0:
                for _ in range(_LINES_IN_A_CELL):
                    if text.count('"', start, end) % 2:
                        end = text.find("\n", end, stop) + 1 or stop
            block, breaks = text[start:end], text.count("\n", start, end)
            if (parsed := self._by_arrow(block, line, breaks + (block[-1] != "\n"))) is not None:
                yield parsed
            elif size > _SMALLEST_BLOCK:
                yield from self._blocks(text, start, end, line, size // 8)
            else:
                yield self._line_by_line(block.split("\n"), line)
            start, line = end, line + breaks

    def _by_arrow(self, block: str, first_line: int, count: int) -> Block | None:
        separator = self.dialect.separator
        if separator == SPACES and ("  " in block or "\t" in block or "\n " in block):
            if '"' in block:
                return None
            tail = " " * (self.dialect.cells - self.width)
            block = "\n".join(" ".join(line.split()) + tail for line in block.split("\n"))
        columns = parse_block(block.encode("utf-8", "replace"), self.dialect, self.is_text)
        if columns is None:
            return None
        lines = np.arange(count)
        if len(columns[0]) < count:
            lines = np.flatnonzero([bool(line) for line in block.split("\n")])
        return (lines + first_line, columns) if len(lines) == len(columns[0]) else None

    def _line_by_line(self, lines: list[str], first_line: int) -> Block:
        numbers, rows, index = [], [], 0
        while index < len(lines):
            cells, used = self._cells(lines, index)
            if self._is_row(cells, lines[index].strip(), first_line + index):
                numbers.append(first_line + index)
                rows.append(cells[: self.width])
            index += used
        columns = [
            self._column([row[column] for row in rows], column, numbers) for column in range(self.width)
        ]
        return np.array(numbers, dtype=int), columns

    def _cells(self, lines: list[str], index: int) -> tuple[list[str], int]:
        """The cells of the row that starts at a line, and how many lines it takes."""
        separator, line = self.dialect.separator, lines[index]
        for used in range(1, _LINES_IN_A_CELL + 1 if '"' in line else 0):
            try:
                cells = split_cells("\n".join(lines[index : index + used]), separator, strict=True)
            except csv.Error:
                continue
            # Two stray quotes must not swallow the rows between them.
            if used == 1 or not any(
                "\n" in cell and cell.count(separator) >= self.width - 1 for cell in cells
            ):
                return cells, used
        cells = split_cells(line, separator)
        if separator == "\t" and len(cells) < self.width and len(line.split()) == self.width:
            return line.split(), 1
        return cells, 1

    def _is_row(self, cells: list[str], line: str, number: int) -> bool:
        filled = without_trailing_blanks(cells)
        fits = len(filled) <= self.width <= len(cells)
        if line in self.header.own_lines:
            self.restarts.append(number)
            return False
        has_values = any(map(is_value, filled))
        if not filled or (says_nothing(line) and not (fits and has_values and not line.startswith("# "))):
            return False
        if fits and (has_values or any(map(is_missing, filled)) or re.match(r"[-+−(]?\d", line)):
            return True
        is_words = 2 * sum(map(is_value, filled)) <= len(filled) and not is_value(filled[0])
        if (has_values and not (is_words and self.dialect.separator == SPACES)) or len(
            filled
        ) == self.width > 2:
            self._misfits[number] = len(filled)
        else:
            self._messages.append((number, line))
        return False

    def _column(self, cells: list[str], column: int, lines: list[int]) -> np.ndarray:
        if self.is_text[column]:
            return np.array(cells, dtype=object)
        if self.dialect.decimal == "." and "_" not in "".join(cells):
            try:
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        grouped = self.options.decimal is not None
        numbers = [parse_number(cell, self.dialect.decimal, grouped=grouped) for cell in cells]
        for line, cell, number in zip(lines, cells, numbers, strict=True):
            if number is None:
                self.not_numbers.setdefault(column, {})[line] = cell.strip()[:40]
        return np.array(numbers, dtype=float)

    def _judge_misfits(self, lines: np.ndarray) -> list[str]:
        """One half line where a capture starts, ends or starts again is ordinary. Others are damage."""
        edges = {0, len(lines), *np.searchsorted(lines, self.restarts).tolist()}
        notes, damaged = [], []
        for line, count in self._misfits.items():
            place = int(np.searchsorted(lines, line))
            if place in edges and count < self.width:
                edges.remove(place)
                notes.append(f"line {line}: skipped a half line of {count} values.")
            else:
                damaged.append(line)
        if damaged and self.options.bad_rows == "error":
            count = self._misfits[damaged[0]]
            expected = "the header names" if self.header.names else "the other rows have"
            cause, look = f"{count} values, but {expected} {self.width}.", "cut off"
            if count == self.width:
                cause, look = "words in place of numbers.", "like another header"
            elif count > self.width:
                look = "like two that ran together, or has a separator inside a value"
            raise GloveError(
                cause,
                f"{self.source}, line {damaged[0]}",
                f"The line looks {look}. Remove it, or set data.bad_rows: skip.",
            )
        if damaged:
            notes.append(f"line {damaged[0]}: skipped as a bad row ({len(damaged)} in all).")
        return notes
