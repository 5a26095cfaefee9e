"""From a table to frames."""

from collections.abc import Mapping

import numpy as np

from glovelearn.core.recording import Channel, Recording
from glovelearn.readers.contents import Contents
from glovelearn.readers.meaning import interpret_columns
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.table import Table


def table_contents(
    table: Table, options: ReadOptions, known: Mapping[str, Channel] | None = None
) -> Contents:
    found = interpret_columns(table.names, options, table.source, known)
    values = np.column_stack([table.columns[column] for column in found.positions]) * found.factors
    tags = {role: table.columns[column].astype(str) for role, column in found.roles.items() if role != "time"}
    timed = "time" in found.roles
    times = np.arange(len(values)) / (options.rate_hz or 1)
    if timed:
        times = table.columns[found.roles["time"]] * (found.seconds_per_tick or 1.0)
    recording = Recording(
        times, values, found.channels, table.source, timed or bool(options.rate_hz), warnings=found.notes
    )
    return Contents(recording, tags, options.kind == "static" and options.label_column is not None)
