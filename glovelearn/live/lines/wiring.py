"""Which value of a line is which channel, and in what unit. The file reader decides, so that both agree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Channel, Recording, unnamed_channels
from glovelearn.live.lines.pace import JITTER, find_pace
from glovelearn.live.lines.shape import LineShape
from glovelearn.readers.clock import Clock
from glovelearn.readers.counters import with_one_clock
from glovelearn.readers.folders import natural_key
from glovelearn.readers.formats.chunk_log import is_chunk_log
from glovelearn.readers.formats.own import is_own
from glovelearn.readers.loading import text_contents
from glovelearn.readers.meaning import interpret_columns
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tables.text_table import tab_separated, text_table
from glovelearn.readers.unnamed import with_names

_CLOCK_COLUMNS = {"chunk_log": -3, "shimmer": 0}  # of the formats that name bare columns themselves
_COUNTING_SHARE = 0.4  # of a clock's or counter's steps are single ones, even on a bad link
_RISING_SHARE = 0.9
_OVERTAKEN_LINES = 5


@dataclass(frozen=True)
class Wiring:
    """A frame's values are `cells[positions] * factors`, with the lines of `sensors` laid end to end."""

    channels: tuple[Channel, ...]
    positions: np.ndarray
    factors: np.ndarray
    time_column: int | None
    seconds_per_tick: float | None  # None where the clock is text, such as 12:30:01.250
    period: float  # between frames, in seconds by that clock
    sensor_column: int | None
    sensors: list[str]  # the ids that take turns, one line each
    simulated: bool
    own_file: bool  # whose times stand as they are
    counter_column: int | None  # a packet counter
    seconds_per_fraction: (
        float | None
    )  # of the next column, where the clock is whole seconds and their fraction


def find_wiring(
    shape: LineShape,
    rows: list[list[str]],
    title: str,
    source: str,
    options: ReadOptions,
    expected: Sequence[Channel] = (),
    in_packets: bool = False,
) -> Wiring:
    """From the opening `rows`. `title` is the stream's first line, and `expected` are a model's channels.

    `in_packets` says that some rows may be lost or out of order.
    """
    title = f"{title}\n" if title.startswith("#") and title not in shape.header_lines else ""
    if is_own(title):  # which states its own layout
        options = options.model_copy(update=dict.fromkeys(("columns", "time_column", "time_unit")))
    plain = {"separator": "tab", "decimal": shape.decimal, "transposed": False, "header": bool(shape.names)}
    options = options.model_copy(update=plain | {"bad_rows": "skip"})
    table = text_table(tab_separated([shape.names, *rows]), source, options)
    if len(table.names) != shape.width:
        raise GloveError("a value is missing from the end of every line.", source, "Send a number for each.")
    if table.bare and options.format is None and is_chunk_log(table):
        options = options.model_copy(update={"format": "chunk_log"})
    table, rows, seconds_per_fraction = _with_one_clock(table, rows, options)
    header: list[str] = []
    if table.bare and options.format in _CLOCK_COLUMNS:
        roles = {"time": _CLOCK_COLUMNS[options.format] % shape.width}
    else:
        header = table.names
        if table.bare:
            header, options = _named(_as_if_unharmed(table) if in_packets else table, options, expected)
        if table.clock is not None:
            header = ["" if column == table.fraction else name for column, name in enumerate(header)]
            options = options.model_copy(update={"time_column": header[table.clock], "time_unit": "s"})
        roles = find_roles(header, options)[0]
    time_column, sensor_column = roles.get("time"), roles.get("sensor")
    sensors = [""] if sensor_column is None else _usual_ids(rows, sensor_column)
    turns = [0 if sensor_column is None else _turn(row[sensor_column], sensors) for row in rows]
    probed = [column != time_column and not table.is_text(column) for column in range(shape.width)]

    def read_with(numbers: np.ndarray) -> Recording:
        """What the reader makes of the opening with `numbers[sensor, column]` in place of the readings."""
        lines = [
            [numbers[turn, column] if probed[column] else cell for column, cell in enumerate(row)]
            for row, turn in zip(rows, turns, strict=True)
            if turn is not None
        ]
        stated = options.model_copy(update={"header": bool(header), "columns": None})
        return text_contents(title + tab_separated([header, *lines]), source, stated).recording

    # Ones come out as each channel's factor, and then the cells' own numbers as the place it was taken from.
    places = np.arange(len(sensors) * shape.width).reshape(len(sensors), -1) + 1
    ones, numbered = read_with(np.ones_like(places)), read_with(places)
    factors = np.nanmax(ones.values, axis=0)
    positions = np.rint(np.nanmax(numbered.values, axis=0) / np.where(factors, factors, np.inf)) - 1
    tick = None
    if time_column is not None:
        stated_tick = interpret_columns(header, options, source).seconds_per_tick if header else 1e-3
        time_column, tick = _clock_of(
            replace(table, names=header or table.names), time_column, stated_tick, options
        )
    if time_column is not None and not ones.timed:
        raise GloveError(
            "has several time columns.", source, "Send one, or play a file with --source replay:FILE."
        )
    unused_clock = roles.get("time") if time_column is None else None
    period = 1 / (ones.rate_hz or 1.0)
    return Wiring(
        ones.channels,
        positions.clip(0).astype(int),
        factors,
        time_column,
        tick,
        period,
        sensor_column if len(sensors) > 1 else None,
        sensors,
        ones.simulated,
        is_own(title),
        _counter_column(table, {*(positions % shape.width).tolist(), *roles.values()} - {unused_clock}),
        seconds_per_fraction,
    )


def _with_one_clock(
    table: Table, rows: list[list[str]], options: ReadOptions
) -> tuple[Table, list[list[str]], float | None]:
    """Where the reader joins whole seconds and their fraction: the joined rows, and the fraction's unit."""
    joined = with_one_clock(table, options)
    if joined.clock is None or joined.fraction is None:
        return table, rows, None
    column, fractions = joined.clock, table.columns[joined.fraction]
    added = joined.columns[column] - table.columns[column]
    unit = float(f"{added.max() / fractions.max():.0e}")  # the sum with a date has rounded it
    times = joined.columns[column].tolist()
    rows = [[*row[:column], repr(time), *row[column + 1 :]] for row, time in zip(rows, times, strict=True)]
    return joined, rows, unit


def _counter_column(table: Table, used: set[int | None]) -> int | None:
    """A column that means nothing else and counts in ones."""
    for column in range(len(table.names)):
        if column not in used and not table.is_text(column) and _even_step(table.columns[column]) == 1:
            return column
    return None


def _even_step(values: np.ndarray) -> float | None:
    """The step of a column that rises as only a clock or a counter does, even if a bad link has harmed it."""
    pace = find_pace(values)
    if pace is None or not _rises(values):
        return None
    is_single = np.abs(np.diff(values) / pace.step - 1) <= JITTER
    return pace.step if is_single.mean() >= _COUNTING_SHARE else None


def _as_if_unharmed(table: Table) -> Table:
    """With such columns evened out, so that the file reader knows them for what they are."""
    columns = list(table.columns)
    for column, values in enumerate(columns):
        if not table.is_text(column) and (step := _even_step(values)):
            columns[column] = values[0] + (round(step) if (values % 1 == 0).all() else step) * np.arange(
                len(values)
            )
    return replace(table, columns=columns)


def _named(table: Table, options: ReadOptions, expected: Sequence[Channel]) -> tuple[list[str], ReadOptions]:
    """Names for bare values: those of the model, or else ch0, ch1 and so on."""
    if tuple(expected) == unnamed_channels(len(expected)):
        table, options = with_names(table, options, guess=True)
        for note in table.notes:
            warn(f"{table.source}: {note}")
        return table.names, options
    numbers = [column for column in range(len(table.names)) if not table.is_text(column)]
    names = {column: f"column {column}" for column in range(len(table.names))}
    extra = len(numbers) - len(expected)
    if extra in (1, 2):
        outer = dict.fromkeys([*numbers[:extra], *numbers[-extra:]])
        rising = [column for column in outer if _rises(table.columns[column])][:extra]
        # Of two, the clock takes the longer steps.
        rising.sort(key=lambda column: np.median(np.diff(table.columns[column])) == 1)
        names |= dict(zip(rising, ("time", "packet"), strict=False))
        numbers = [column for column in numbers if column not in rising]
    wanted = [channel.name for channel in expected]
    if len(numbers) != len(wanted):
        raise GloveError(
            f"the lines have {len(numbers)} numbers and no header, but the model has {len(wanted)} channels:"
            f" {listing(wanted)}.",
            table.source,
            'Have the glove print a header, or name every value with --set "columns=[time, flex_1, ...]".',
        )
    names |= dict(zip(numbers, wanted, strict=True))
    warn(f"{table.source}: the lines have no header, so they were read as {listing(names.values(), 6)}.")
    return list(names.values()), options.model_copy(update={"time_column": None})


def _rises(values: np.ndarray) -> bool:
    """From line to line, or else over a few lines, since packets may overtake each other."""
    lags = [1, _OVERTAKEN_LINES] if len(values) > 2 * _OVERTAKEN_LINES else [1]
    return any(np.sum(values[lag:] > values[:-lag]) >= _RISING_SHARE * (len(values) - lag) for lag in lags)


def _usual_ids(rows: list[list[str]], column: int) -> list[str]:
    votes = Counter(row[column].strip() for row in rows)
    return sorted(
        (name for name, count in votes.items() if 2 * count >= max(votes.values())), key=natural_key
    )


def _turn(cell: str, sensors: list[str]) -> int | None:
    return sensors.index(cell.strip()) if cell.strip() in sensors else None


def _clock_of(
    table: Table, column: int, stated_tick: float | None, options: ReadOptions
) -> tuple[int | None, float | None]:
    """The time column and the seconds in one of its ticks; no column if the reader would not use it."""
    ticks = table.columns[column]
    within_take = np.zeros(len(ticks) - 1, dtype=bool)
    clock = Clock(table.names[column], table.source, table.lines, within_take, options.rate_hz)
    seconds = clock.seconds(ticks, stated_tick)
    for note in clock.notes:
        if not note.startswith("line "):
            warn(f"{table.source}: {note}")
    if seconds is None or table.is_text(column):
        return None if seconds is None else column, None
    return column, clock.seconds_per_tick or stated_tick or 1.0
