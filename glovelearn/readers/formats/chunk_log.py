"""Akan's (2019) chunk log: seven IMUs, EMG, time, and two counters that cut it into takes."""

import numpy as np

from glovelearn.core.recording import sensor_channels
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.table import Table

_SENSORS = (
    "upper_arm",
    "palm",
    *(f"{finger}_distal" for finger in ("thumb", "index", "middle", "ring", "little")),
)
_IMU_COLUMNS = [
    channel.name
    for sensor in _SENSORS
    for quantity in ("quat", "acc")
    for channel in sensor_channels(sensor, quantity)
]
COLUMNS = [*_IMU_COLUMNS, "emg", "time", "phrase", "repetition"]


def is_chunk_log(table: Table) -> bool:
    if not table.bare or len(table.names) != len(COLUMNS) or any(map(table.is_text, range(len(COLUMNS)))):
        return False
    counters, time = np.array(table.columns[-2:]), table.columns[-3]
    return bool((counters == np.round(counters)).all() and np.sum(time[1:] > time[:-1]) > len(time) / 2)


def chunk_log_contents(table: Table, options: ReadOptions) -> Contents:
    """The phrase is the label and the repetition the take. `columns` gives another order."""
    if table.bare and options.format is None:
        table = table.noted(
            "Read as a chunk log in the default order, with time in ms and acceleration in m/s^2."
            " If that is wrong, set data.columns or data.units."
        )
    table = table.named_if_bare(COLUMNS, "a chunk log")
    # The format's units hold where neither a header nor the options give others.
    units = {name: "m/s^2" for name in table.names if "_acc_" in name and "(" not in name} | options.units
    time_unit = options.time_unit or ("ms" if "time" in table.names else None)
    return table_contents(table, options.model_copy(update={"units": units, "time_unit": time_unit}))


FORMAT = Format(
    lambda file, options: chunk_log_contents(file.table, options), lambda file: is_chunk_log(file.table)
)
