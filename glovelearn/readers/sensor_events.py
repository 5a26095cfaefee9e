"""Logs with a row for each sensor event, as phones and watches write them: each sensor at its own pace."""

from dataclasses import replace

import numpy as np

from glovelearn.readers.interleaved import SensorRows, sensor_prefix
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.suspects import MAX_SENSORS
from glovelearn.readers.tables.table import Table

_LEAST_EVENTS = 3  # of each sensor
_EVEN_COUNTS = 0.8  # sensors that take turns have at least this share of the busiest one's rows


def tables_by_sensor(table: Table, found: SensorRows, options: ReadOptions) -> dict[str, Table] | None:
    """A table for each sensor, with its own rows and columns, to be merged by time.

    None if there is no clock, or the sensors fill the same columns in turn: `side_by_side` reads those.
    """
    roles, spare = find_roles(table.names, options)
    if "time" not in roles or not 1 < len(found.ids) <= MAX_SENSORS:
        return None
    counts = np.bincount(found.sensors)
    shared = [column for column in sorted({*roles.values(), *spare}) if column != found.column]
    readings = [
        column
        for column in range(len(table.names))
        if column not in (*shared, found.column) and not table.is_text(column)
    ]
    if not readings or counts.min() < _LEAST_EVENTS:
        return None
    rows = [np.flatnonzero(found.sensors == sensor) for sensor in range(len(found.ids))]
    if not _share_time(table.columns[roles["time"]], rows):
        return None
    # (sensors, readings): whether the sensor's rows hold anything but the filler there, 0 or nothing.
    is_filled = np.array([[np.nan_to_num(table.columns[at][own]).any() for at in readings] for own in rows])
    has_own_columns = is_filled.sum(axis=0).max() == 1 and is_filled.any(axis=1).all()
    if not has_own_columns and found.take_turns and counts.min() >= _EVEN_COUNTS * counts.max():
        return None
    owners = _owners(is_filled)
    tables = {}
    # In the order of the columns or of the ids, whichever sensor reported first.
    for sensor in dict.fromkeys(owners) if has_own_columns else found.natural_order:
        prefix = sensor_prefix(found.ids[sensor])
        if has_own_columns:
            own = [column for column, owner in zip(readings, owners, strict=True) if owner == sensor]
            names = [table.names[column] for column in own]
        else:
            own = [column for column in readings if not np.isnan(table.columns[column][rows[sensor]]).all()]
            names = [f"{prefix}_{table.names[column]}" for column in own]
        part = table.with_columns([*shared, *own]).with_rows(rows[sensor])
        tables[prefix] = replace(part, names=[*part.names[: len(shared)], *names], notes=())
    return tables


def _share_time(ticks: np.ndarray, rows: list[np.ndarray]) -> bool:
    """Whether the sensors ran together. One after the other, they are different recordings."""
    return bool(max(min(ticks[own]) for own in rows) < min(max(ticks[own]) for own in rows))


def _owners(is_filled: np.ndarray) -> list[int]:
    """The sensor of each column. An axis that reads 0 throughout goes with the column before it."""
    owners = []
    owner = int(is_filled[:, is_filled.any(axis=0).argmax()].argmax())
    for filled in is_filled.T:
        owner = int(filled.argmax()) if filled.any() else owner
        owners.append(owner)
    return owners
