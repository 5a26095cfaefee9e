"""Tables in which several sensors take turns, row by row, under a sensor id."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.folders import natural_key
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.suspects import MAX_SENSORS, names_sensors, takes_turns
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tags import tag_column

# These name a sensor only if their values take turns.
_MAYBE_IDS = re.compile(r"s?id|addr(ess)?|mac|mpu|chip|channel|finger|joint|segment|location|name|type", re.I)
_FULL_ROUNDS = 0.6  # the least share of the places in all rounds that rows must fill


@dataclass(frozen=True)
class SensorRows:
    """Which sensor each row of a table comes from."""

    column: int
    ids: np.ndarray  # (sensors,) text
    sensors: np.ndarray  # (rows,) indices into `ids`

    @cached_property
    def rounds(self) -> np.ndarray:
        """The round of each row. A capture may start in mid-round, so the ids' own order is tried first."""
        first_seen = np.argsort(np.argsort(np.unique(self.sensors, return_index=True)[1]))
        by_id, by_turn = (
            np.concatenate([[0], np.cumsum(np.diff(rank[self.sensors]) <= 0)])
            for rank in (np.arange(len(self.ids)), first_seen)
        )
        return by_id if by_id[-1] <= by_turn[-1] + 1 and by_id[-1] < 2 * by_turn[-1] + 1 else by_turn

    @property
    def take_turns(self) -> bool:
        least_rows = max(1, _FULL_ROUNDS * self.rounds[-1]) * len(self.ids)
        return len(self.ids) <= MAX_SENSORS and len(self.sensors) > least_rows

    @property
    def natural_order(self) -> list[int]:
        return sorted(range(len(self.ids)), key=lambda sensor: natural_key(self.ids[sensor]))


def sensor_rows(table: Table, options: ReadOptions) -> SensorRows | None:
    """None if no column says which sensor a row comes from."""
    roles = find_roles(table.names, options)[0]
    column = roles.get("sensor")
    if column is None and options.sensor_column is None:
        free = (column for column in range(len(table.names)) if column not in roles.values())
        column = next((column for column in free if _holds_ids(table, column)), None)
    if column is None:
        return None
    return SensorRows(column, *np.unique(tag_column(table, column), return_inverse=True))


def _holds_ids(table: Table, column: int) -> bool:
    if table.is_text(column) and names_sensors(table.columns[column]):
        return True
    is_named_so = _MAYBE_IDS.fullmatch(re.sub(r"(?i)[_ ]id$", "", table.names[column]))
    return bool(is_named_so) and takes_turns(table.columns[column])


def sensor_prefix(sensor_id: str) -> str:
    return f"imu{sensor_id}" if sensor_id.isdigit() else str(sensor_id)


def side_by_side(table: Table, found: SensorRows, options: ReadOptions) -> Table:
    """One row for each round of the sensors, with columns such as `imu1_ax`."""
    if len(found.ids) == 1 and options.sensor_column is None:
        return table
    roles, spare = find_roles(table.names, options)
    id_column, ids, sensors, frames = found.column, found.ids, found.sensors, found.rounds
    count = frames[-1] + 1
    if not found.take_turns:
        raise GloveError(
            f"the column {table.names[id_column]!r} looks like a sensor id, but its values"
            f" ({listing(ids, 4)}) neither take turns row by row nor share a clock.",
            table.source,
            "If it is no sensor id, set data.sensor_column: none. If each row is one sensor's event, name"
            " the clock in data.time_column.",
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
    for sensor in found.natural_order:
        rows = np.flatnonzero(sensors == sensor)
        prefix = sensor_prefix(ids[sensor])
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
