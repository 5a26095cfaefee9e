"""Columns whose values give them away as clocks, counters or ids, whatever their names."""

from collections.abc import Sequence

import numpy as np

from glovelearn.core.errors import listing
from glovelearn.core.recording import Channel, Recording
from glovelearn.readers.column_names import named_quantity, words_of

MAX_SENSORS = 64
_LOOKED_AT = 400
_LEAST_ROUNDS = 4
_LEAST_TRANSPOSED_FRAMES = 12
_FEW_FRAMES = 9
_INERTIAL = {"acc", "linear_acc", "gyr", "mag"}


def is_steady_counter(ticks: np.ndarray) -> bool:
    """Whether a column rises as evenly as only a clock does."""
    if len(ticks) < 8 or not ticks[0] < ticks[2] < ticks[4] or not np.isfinite(ticks).all():
        return False
    steps = np.diff(ticks)
    step = np.median(steps)
    return bool(step > 0 and np.mean(steps > 0) > 0.95 and np.mean(np.abs(steps - step) <= step / 4) >= 0.8)


def takes_turns(cells: np.ndarray) -> bool:
    """Whether a few values come round again and again, as the ids of interleaved sensors do."""
    if len(cells) < 2 * _LEAST_ROUNDS or cells[0] == cells[1]:
        return False
    cells = cells[:_LOOKED_AT]
    period = len(set(cells.tolist()))
    if period > min(MAX_SENSORS, len(cells) / _LEAST_ROUNDS):
        return False
    return bool(np.mean(cells[period:] == cells[:-period]) > 0.8 and np.mean(cells[1:] != cells[:-1]) > 0.95)


def names_sensors(cells: np.ndarray) -> bool:
    """Whether a column of words names several inertial sensors, such as `ACC` and `gyroscope`."""
    names = set(map(str, cells[:_LOOKED_AT].tolist()))
    if not 1 < len(names) <= MAX_SENSORS:
        return False
    # A gesture may be called `flexion` or `rotation`, but not `accelerometer`.
    inertial = [name for name in names if _INERTIAL & set(map(named_quantity, words_of(name)))]
    return len(inertial) > 1 and 2 * len(inertial) >= len(names)


def rows_look_like_channels(values: np.ndarray) -> bool:
    """Whether a wide table is far smoother along its rows than down its columns, as a transposed one is."""
    rows, columns = values.shape
    if rows < 2 or columns < max(_LEAST_TRANSPOSED_FRAMES, 2 * rows) or not np.isfinite(values).all():
        return False
    for side in (0, -1):  # a few whole numbers before or after the fractions label each row
        is_few = 1 < len(np.unique(values[:, side])) <= rows / 2
        if is_few and not (values[:, side] % 1).any() and (values[:, 1:-1] % 1).mean() > 0.1:
            return False
    along_rows = np.abs(np.diff(values, axis=1)).mean()
    down_columns = np.abs(np.diff(values, axis=0)).mean()
    # Hardly any take has so few frames, so there even rows of noise count.
    is_very_wide = 2 < rows <= _FEW_FRAMES and columns >= 8 * rows
    return bool(along_rows < down_columns * (1.2 if is_very_wide else 0.5))


def counter_names(values: np.ndarray, channels: Sequence[Channel]) -> list[str]:
    """The channels of unknown meaning that count, unless all do: then that is what the sensor measures."""
    names = [
        channel.name
        for channel, column in zip(channels, values.T, strict=True)
        if not channel.quantity and is_steady_counter(column[:_LOOKED_AT]) and is_steady_counter(column)
    ]
    return names if len(names) < len(channels) else []


def suspect_notes(values: np.ndarray, channels: Sequence[Channel]) -> list[str]:
    notes = []
    if counters := counter_names(values, channels):
        notes.append(
            f"Read as a channel, but rises like a clock or a row number: {listing(map(repr, counters))}."
            " If it is one, set data.time_column, or leave it out with data.channels."
        )
    for channel, column in zip(channels[:3], values.T, strict=False):
        if not channel.quantity and len(channels) > 1 and takes_turns(column):
            notes.append(
                f"The values of {channel.name!r} take turns like sensor ids or labels. If they are, set"
                " data.sensor_column or data.label_column."
            )
    return notes


def tag_twins(takes: Sequence[Recording], tags: Sequence[str]) -> list[str]:
    """The channels of unknown meaning that hold nothing but one whole number for each value of a tag."""
    names, kinds = takes[0].names, len(set(tags))
    differ = any(take.channels is not takes[0].channels and take.names != names for take in takes)
    if differ or not 1 < kinds < sum(map(len, takes)) / 4:
        return []
    firsts = np.array([take.values[0] for take in takes])
    twins = [
        channel.name
        for column, channel in enumerate(takes[0].channels)
        if not channel.quantity
        and all(value.is_integer() for value in firsts[:, column].tolist())
        and len(set(zip(tags, firsts[:, column], strict=True))) == len(set(firsts[:, column])) == kinds
        and all((take.values[:, column] == take.values[0, column]).all() for take in takes)
    ]
    return twins if len(twins) < len(names) else []
