"""Tables without a header: which columns are time and label, so that they do not become channels."""

import re
from dataclasses import replace
from operator import ne

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.column_names import recognised
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles
from glovelearn.readers.suspects import is_steady_counter, names_sensors, rows_look_like_channels
from glovelearn.readers.tables.cells import is_clock, is_number
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tags import plain_tag

_LEAST_LABEL_RUN = 50


def with_names(table: Table, options: ReadOptions, *, guess: bool) -> tuple[Table, ReadOptions]:
    """Name the roles' columns, and number the others from ch0. The options then refer to these names."""
    roles = find_roles(table.names, options)[0]
    notes = []
    if table.clock is not None and table.fraction is not None:
        roles |= {"time": table.clock, "index": table.fraction}
    # A new file lacks the label, so a channel has moved to its position.
    moved = (
        roles.pop("label") if "label" in roles and _is_like_a_signal(table, roles["label"], options) else None
    )
    free = [column for column in range(len(table.names)) if column not in roles.values()]
    clocks = [column for column in free if table.is_text(column) and is_clock(str(table.columns[column][-1]))]
    words = [column for column in free if table.is_text(column) and column not in (*clocks, moved)]
    numbers = [column for column in free if not table.is_text(column) or column == moved]
    ids = [column for column in words if names_sensors(table.columns[column])]
    one_sensor = table
    if ids and options.sensor_column is None:
        roles["sensor"] = ids[0]
        words.remove(ids[0])
        one_sensor = table.with_rows(table.columns[ids[0]] == table.columns[ids[0]][0])  # its clock is steady
    counters = _counters(one_sensor, [column for column in numbers if column != moved]) if guess else []
    clocks += counters
    if clocks and options.time_column is None and "time" not in roles:
        roles["time"] = clocks[0]
        notes.append(f"Assumed that column {clocks[0]} (from 0) is time. If not, set data.time_column: none.")
    for column in counters if "time" in roles else ():
        if column != roles["time"] and "index" not in roles and _counts_rows(table.columns[column]):
            roles["index"] = column
            notes.append(f"Assumed that column {column} (from 0) counts rows. If not, set data.columns.")
    # "$GLV" or "acc:" only announces the values.
    words = [column for column in words if not re.fullmatch(r"\$.*|.*[:=]", str(table.columns[column][0]))]
    if len(words) == 1 and "label" not in roles and options.label_column in (None, "label"):
        _refuse_transposed(table, words[0])
        roles["label"] = words[0]
        notes.append(f"Assumed that column {words[0]} (from 0) is the label. If not, set data.label_column.")
    if (
        guess
        and "label" not in roles
        and moved is None
        and len(numbers) > 1
        and is_like_a_label(table.columns[numbers[-1]])
    ):
        notes.append("The last column was read as a channel. If it is the label, set data.label_column: -1.")
    is_wide = (
        guess and len(numbers) > len(table.lines) and not options.transposed and options.kind != "static"
    )
    if is_wide and rows_look_like_channels(table.matrix(numbers)):
        notes.append("Each row looks like a channel, and not like a frame. If so, set data.transposed: true.")
    named = {column: role for role, column in roles.items()}
    channels = [column for column in numbers if column not in named]
    named |= {column: f"ch{number}" for number, column in enumerate(channels)}
    names = [named.get(column, f"column {column}") for column in range(len(table.names))]
    stated = {
        f"{role}_column": role
        for role in (*TAGS, "time")
        if role in roles and getattr(options, f"{role}_column")
    }
    if moved is not None:
        stated["label_column"] = "label"
    return replace(table, names=names, bare=False).noted(*notes), options.model_copy(update=stated)


def _counters(table: Table, numbers: list[int]) -> list[int]:
    """At most a clock and a row number, in that order. Where more columns rise evenly, they are signals."""
    steady = [column for column in numbers if is_steady_counter(table.columns[column])]
    if len(steady) > 2 or len(steady) == len(numbers):
        return []
    whole = [column for column in steady if (table.columns[column] % 1 == 0).all()]
    counting = [column for column in whole if _counts_rows(table.columns[column])]
    outer = (numbers[0], numbers[-1])
    clocks = [
        column for column in steady if column not in counting and (column in (*outer, *whole) or counting)
    ]
    return [*clocks[:1], *counting[:1]]


def _counts_rows(counter: np.ndarray) -> bool:
    return bool(np.median(np.diff(counter)) == 1)


def _refuse_transposed(table: Table, column: int) -> None:
    names = [str(cell).strip() for cell in table.columns[column][:100]]
    known = sum(bool(channel.quantity and channel.axis) for channel in recognised(names))
    if column == 0 and len(set(names)) == len(names) and known > 2:
        raise GloveError(
            f"its rows are named like channels: {listing(names, 4)}.",
            table.source,
            "If each row is a channel, set data.transposed: true. If these are labels, data.label_column: 0.",
        )


def _is_like_a_signal(table: Table, column: int, options: ReadOptions) -> bool:
    cells = [plain_tag(cell) for cell in table.columns[column][:200].tolist()]
    if not all(map(is_number, cells)):
        return False
    is_restless = options.kind == "dynamic" and 2 * sum(map(ne, cells, cells[1:])) > max(len(cells), 8)
    return is_restless or any("." in cell for cell in cells)


def is_like_a_label(values: np.ndarray) -> bool:
    runs = 1 + np.count_nonzero(values[1:] != values[:-1])
    return bool(len(values) >= _LEAST_LABEL_RUN * runs and (values == np.round(values)).all())
