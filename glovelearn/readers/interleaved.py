"""Tables in which several sensors take turns, row by row, under a sensor id."""

import re
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.folders import natural_key
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.suspects import MAX_SENSORS, takes_turns
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tags import tag_column

# These name a sensor only if their values take turns.
_MAYBE_IDS = re.compile(r"s?id|addr(ess)?|mac|mpu|chip|channel|finger|joint|segment|location|name|type", re.I)


def side_by_side(table: Table, options: ReadOptions) -> Table:
    """One row for each round of the sensors, with columns such as `imu1_ax`."""
    roles, spare = find_roles(table.names, options)
    for column, name in enumerate(table.names if options.sensor_column is None else ()):
        is_free = "sensor" not in roles and column not in roles.values()
        if (
            is_free
            and _MAYBE_IDS.fullmatch(re.sub(r"(?i)[_ ]id$", "", name))
            and takes_turns(table.columns[column])
        ):
            roles["sensor"] = column
    if "sensor" not in roles:
        return table
    id_column = roles["sensor"]
    ids, sensors = np.unique(tag_column(table, id_column), return_inverse=True)
    if len(ids) == 1 and options.sensor_column is None:
        return table
    frames = _rounds(sensors, len(ids)) if len(ids) <= MAX_SENSORS else np.arange(len(sensors))
    count = frames[-1] + 1
    if len(ids) > MAX_SENSORS or len(sensors) <= max(1, 0.6 * (count - 1)) * len(ids):
        raise GloveError(
            f"the column {table.names[id_column]!r} looks like a sensor id, but its values"
            f" ({listing(ids, 4)}) do not take turns row by row.",
            table.source,
            "If it is no sensor id, set data.sensor_column: none. Otherwise sort the rows by time.",
        )
    first_rows = np.searchsorted(frames, np.arange(count))
    shared = [column for column in (*roles.values(), *spare) if column != id_column]
    shared += [
        column
        for column in range(len(table.names))
        if table.is_text(column) and column not in (*shared, id_column)
    ]
    wide = table.with_columns(shared).with_rows(first_rows)
    names, columns, not_numbers = list(wide.names), list(wide.columns), dict(wide.not_numbers)
    for sensor in sorted(range(len(ids)), key=lambda index: natural_key(ids[index])):
        rows = np.flatnonzero(sensors == sensor)
        prefix = f"imu{ids[sensor]}" if ids[sensor].isdigit() else ids[sensor]
        for column in sorted(set(range(len(table.names))) - {*shared, id_column}):
            if column in table.not_numbers:
                not_numbers[len(names)] = table.not_numbers[column]
            names.append(f"{prefix}_{table.names[column]}")
            columns.append(np.full(count, np.nan))
            columns[-1][frames[rows]] = table.columns[column][rows]
    wide = replace(wide, names=names, columns=columns, not_numbers=not_numbers, bare=False)
    whole = np.bincount(frames) == len(ids)
    if count > 2 and not (whole[0] and whole[-1]):
        wide = wide.with_rows(slice(int(not whole[0]), count - int(not whole[-1])))
        wide = wide.noted("Skipped an incomplete round of the sensors at the start or end.")
    return wide.noted(
        f"The rows of the sensors {listing(ids)} were put side by side."
        + (" If these are no sensors, set data.sensor_column: none." if options.sensor_column is None else "")
    )


def _rounds(sensors: np.ndarray, count: int) -> np.ndarray:
    """The round of each row. A capture may start in mid-round, so the ids' own order is tried first."""
    first_seen = np.argsort(np.argsort(np.unique(sensors, return_index=True)[1]))
    by_id, by_turn = (
        np.concatenate([[0], np.cumsum(np.diff(rank[sensors]) <= 0)])
        for rank in (np.arange(count), first_seen)
    )
    return by_id if by_id[-1] <= by_turn[-1] + 1 and by_id[-1] < 2 * by_turn[-1] + 1 else by_turn
