"""A large, clean table, parsed from the file's own bytes on several threads.

Its start is read like any file. If the rest holds anything but such rows, the ordinary reader takes over.
"""

import mmap
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.limits import MAX_BYTES, MAX_LINE
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.blocks import parse_block
from glovelearn.readers.tables.dialect import Dialect
from glovelearn.readers.tables.source import plain_text
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tables.text_table import text_table, without_false_last_row

LEAST_BYTES = 4 << 20
_HEAD_BYTES = 1 << 17
_BLOCK_BYTES = 1 << 20
_MOST_THREADS = 8


def large_table(path: Path, options: ReadOptions) -> tuple[Table, str] | None:
    """The table and the text of its start; None if the file is small or not clean."""
    try:
        if options.encoding or not path.is_file() or not LEAST_BYTES <= path.stat().st_size <= MAX_BYTES:
            return None
        with path.open("rb") as file:
            raw = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        head = raw[: raw.find(b"\n", _HEAD_BYTES, _HEAD_BYTES + MAX_LINE) + 1]
        if b"\0" in head or head.startswith(b"\x1f\x8b"):
            return None
        text, notes = plain_text(head, str(path), None)
        table = text_table(text, str(path), options)
    except (OSError, GloveError):
        return None
    if notes or table.dialect is None or table.lines[-1] != text.count("\n"):
        return None
    whole = _with_rest(table, table.dialect, raw, len(head))
    return None if whole is None else (without_false_last_row(whole, ends_well=raw[-1] == ord("\n")), text)


def _with_rest(table: Table, dialect: Dialect, raw: mmap.mmap, start: int) -> Table | None:
    stop = len(raw) - 100 + len(raw[-100:].rstrip(b"\r\n"))
    bounds = [start]
    while bounds[-1] < stop:
        bounds.append(raw.find(b"\n", bounds[-1] + _BLOCK_BYTES, stop) + 1 or stop)
    blocks = [memoryview(raw)[begin:end] for begin, end in pairwise(bounds)]
    is_text = [table.is_text(column) for column in range(len(table.names))]
    if all(is_text) or max(map(len, blocks)) > _BLOCK_BYTES + MAX_LINE:
        return None
    with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool:
        firsts = np.cumsum([0, len(table.lines), *pool.map(_count_lines, blocks)]).tolist()
        if firsts[-1] * len(is_text) > len(raw):
            return None  # mostly empty lines
        matrix = np.empty((firsts[-1], is_text.count(False)))
        views = iter(matrix.T)
        columns = [np.empty(firsts[-1], dtype=object) if text else next(views) for text in is_text]
        refused = []

        def store(parts: list[np.ndarray] | None, rows: slice) -> None:
            if parts is None or len(parts[0]) != rows.stop - rows.start:
                refused.append(rows)
                return
            matrix[rows] = np.array([part for part in parts if part.dtype != object]).T
            for column in np.flatnonzero(is_text):
                columns[column][rows] = parts[column]

        def parse(block: memoryview, rows: slice) -> None:
            if not refused:
                store(parse_block(block, dialect, is_text), rows)

        places = [slice(*pair) for pair in pairwise(firsts)]
        store(table.columns, places[0])
        list(pool.map(parse, blocks, places[1:]))
    if refused:
        return None
    more_lines = table.lines[-1] + 1 + np.arange(firsts[-1] - len(table.lines))
    return replace(table, columns=columns, lines=np.concatenate([table.lines, more_lines]))


def _count_lines(block: memoryview) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8)[:-1] == ord("\n"))) + 1
