"""Columns that count: a clock that is split over two columns, and a packet counter that shows loss."""

import re
from dataclasses import replace

import numpy as np

from glovelearn.readers.column_names import words_of
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import position_of, role_by_name
from glovelearn.readers.tables.table import Table
from glovelearn.readers.unit_names import FACTORS, known_unit

_UNIX_SECONDS = (9e8, 4e9)  # the years 1998 to 2096
_PARTS_OF_A_SECOND = (1e3, 1e6, 1e9)
_ROWS_LOOKED_AT = 2000
_PACKET_COUNTER = re.compile(
    r"(packets?|pkt|seq|sequence)(_(id|no|nr|num|number|index|idx|count|counter))?"
    r"|(sample|frame)_(no|nr|num|number|count|counter)|counter"
)
_COUNTER_SIZES = (2**8, 2**16, 2**32)
_LONGEST_LOSS = 1000  # packets; a longer step is a pause between takes


def with_one_clock(table: Table, options: ReadOptions) -> Table:
    """Join a column of whole seconds and the next, which holds their fraction, into one time column."""
    if not options.regroup or options.time_column == "none" or options.time_unit not in (None, "s"):
        return table
    stated = position_of(options.time_column, table.names) if options.time_column else None
    for column in range(len(table.names) - 1) if stated is None else range(len(table.names) - 1)[stated:][:1]:
        per_second = _parts_per_second(table, column)
        if per_second is None:
            continue
        columns, names = list(table.columns), list(table.names)
        columns[column] = columns[column] + columns[column + 1] / per_second
        both = f"{column} and {column + 1} (from 0)" if table.bare else " and ".join(names[column:][:2])
        joined = replace(table, columns=columns, clock=column, fraction=column + 1)
        return joined.noted(f"The columns {both} were read as one clock: seconds, and their fraction.")
    return table


def _parts_per_second(table: Table, column: int) -> float | None:
    """1,000, a million or a billion, if `column` holds whole seconds and the next one their fraction."""
    if table.is_text(column) or table.is_text(column + 1) or len(table.lines) < 3:
        return None
    seconds, parts = (table.columns[at][:_ROWS_LOOKED_AT] for at in (column, column + 1))
    # Nearly every pair of channels ends here, before any arithmetic.
    if not (seconds[0] == seconds[1] or seconds[1] == seconds[2]) or parts[1] == parts[2]:
        return None
    both = np.concatenate([seconds, parts])
    if not np.isfinite(both).all() or (both % 1).any() or both.min() < 0:
        return None
    is_tick, is_same = np.diff(seconds) == 1, np.diff(seconds) == 0
    advances = np.where(is_same, np.diff(parts) > 0, is_tick & (np.diff(parts) < 0))
    is_time = _UNIX_SECONDS[0] < seconds[0] < _UNIX_SECONDS[1] or role_by_name(table.names[column]) == "time"
    if advances.mean() < 0.9 or not (is_time or (table.bare and is_tick.any())):
        return None
    fitting = [size for size in _PARTS_OF_A_SECOND if size > table.columns[column + 1].max()]
    named = FACTORS["time"].get(known_unit("".join(words_of(table.names[column + 1])[-1:])) or "")
    if named and round(1 / named) in fitting:
        return round(1 / named)
    # Where a second ends, its fraction must have come near to a whole one.
    return fitting[0] if fitting and (not is_tick.any() or parts.max() > fitting[0] / 2) else None


def packet_steps(table: Table, new_take: np.ndarray) -> np.ndarray | None:
    """How far a packet counter advances from row to row, shape (rows - 1,); None without such a counter.

    Parameters
    ----------
    table : Table
        With its own names.
    new_take : ndarray of bool, shape (rows - 1,)
        Where the counter may jump.
    """
    for column, name in enumerate(table.names):
        if role_by_name(name) != "index" or not _PACKET_COUNTER.fullmatch("_".join(words_of(name))):
            continue
        counter = table.columns[column]
        if table.is_text(column) or len(counter) < 3 or not np.isfinite(counter).all() or (counter % 1).any():
            continue
        steps = np.diff(counter)
        size = next((size for size in _COUNTER_SIZES if counter.max() < size), 0)
        # A step back from near the counter's end is a wrap. Any other is a restart.
        steps = np.where(steps < -0.9 * size, steps + size, steps)
        is_break = new_take | (steps < 0) | (steps > _LONGEST_LOSS)
        if (steps == 1).any() and steps.all() and is_break.mean() < 0.5:
            return np.where(is_break, 1, steps)
    return None


def loss_notes(steps: np.ndarray | None, lines: np.ndarray) -> list[str]:
    """Say how many packets the counter skipped. `steps` are those of `packet_steps`."""
    if steps is None or steps.max() == 1:
        return []
    sent = int(steps.sum()) + 1
    lost = sent - len(lines)
    return [
        f"line {lines[np.argmax(steps > 1) + 1]}: the packet counter skips: {lost} of {sent} packets are lost"
        f" ({lost / sent:.0%}). Move the receiver closer, or lower the rate."
    ]
