"""From a table to frames: channels in SI units, a clock, and tags."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording
from glovelearn.readers.breaks import take_starts
from glovelearn.readers.clock import Clock
from glovelearn.readers.contents import Contents
from glovelearn.readers.counters import loss_notes, packet_steps, with_one_clock
from glovelearn.readers.interleaved import sensor_rows, side_by_side
from glovelearn.readers.meaning import Columns, interpret_columns, unit_notes
from glovelearn.readers.merging import merged
from glovelearn.readers.number_columns import chosen_channels, with_word_columns, without_bad_cells
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.sensor_events import tables_by_sensor
from glovelearn.readers.suspects import suspect_notes
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tags import lookalike_notes, tag_column
from glovelearn.readers.unnamed import with_names

_RATE_TOLERANCE = 0.2


def table_contents(
    table: Table,
    options: ReadOptions,
    known: Mapping[str, Channel] | None = None,
    *,
    guess: bool = True,
    verbatim: bool = False,
) -> Contents:
    """`known` maps headers to channels that the format defines. `guess` looks for an unnamed clock.

    `verbatim` is for our own files, whose rows are frames and whose tags are text even if they look numeric.
    """
    if verbatim:
        return _frames(table, options, known, guess=guess, verbatim=True)
    table = with_word_columns(with_one_clock(table, options))
    clock_column = None
    if table.bare:
        table, options = with_names(table, options, guess=guess)
        clock_column = table.names.index("time") if "time" in table.names else None
    if table.clock is not None:
        table, options = _without_fraction(table, table.clock, options)
    sensors = sensor_rows(table, options)
    by_sensor = tables_by_sensor(table, sensors, options) if sensors else None
    if by_sensor is None:
        wide = side_by_side(table, sensors, options) if sensors else table
        contents = _frames(wide, options, known, guess=guess)
    else:
        contents = _merged_events(by_sensor, table, options)
    return replace(contents, clock_column=clock_column)


def _without_fraction(table: Table, clock: int, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Of a clock in two columns, the first now holds the whole time. Positions in the options still hold."""
    names = [("" if column == table.fraction else name) for column, name in enumerate(table.names)]
    update = {"time_column": names[clock], "time_unit": "s"}
    return replace(table, names=names, clock=None, fraction=None), options.model_copy(update=update)


def _merged_events(by_sensor: dict[str, Table], table: Table, options: ReadOptions) -> Contents:
    roles = find_roles(table.names, options)[0]
    # The sensors' tables have other columns, so a role that was stated by its position gets its name.
    update: dict[str, object] = {f"{role}_column": table.names[column] for role, column in roles.items()}
    each = options.model_copy(update=update | {"sensor_column": "none", "channels": None})
    parts = {sensor: _frames(own, each, None, guess=False) for sensor, own in by_sensor.items()}
    contents = merged(parts, table.source, hold_edges=True)
    if options.channels:
        contents = replace(contents, recording=contents.recording.select(options.channels))
    return contents.noted(*table.notes, f"The events of the sensors {listing(parts)} were put on one clock.")


def _frames(
    table: Table,
    options: ReadOptions,
    known: Mapping[str, Channel] | None,
    *,
    guess: bool,
    verbatim: bool = False,
) -> Contents:
    found = interpret_columns(table.names, options, table.source, known)
    table, chosen, left_out = chosen_channels(table, found, options, set(known or ()))
    used = [found.positions[index] for index in chosen]
    table = without_bad_cells(
        table, [*used, *([found.roles["time"]] if "time" in found.roles else [])], options
    )
    values = table.matrix(used)
    if (found.factors[chosen] != 1).any():
        with np.errstate(all="ignore"):
            values = values * found.factors[chosen]
    channels = tuple(found.channels[index] for index in chosen)
    tags = {
        role: tag_column(table, column, verbatim=verbatim)
        for role, column in found.roles.items()
        if role not in ("time", "sensor")
    }
    postures = options.kind == "static" and options.label_column not in (None, "none")
    notes = [*table.notes, *found.notes, *unit_notes(channels)]
    if left_out:
        advice = "" if "label" in tags else " If one is the label, set data.label_column."
        notes.append(f"Left out, as they hold no numbers: {listing(map(repr, left_out))}.{advice}")
    if options.missing == "keep":
        notes += _hole_notes(values, channels, table.lines)
    if guess and not known and not options.channels:
        notes += suspect_notes(values, channels)
    notes += [note for role, column in tags.items() for note in lookalike_notes(role, column)]
    if table.take_marks and "take" not in tags:
        tags["take"] = np.searchsorted(table.take_marks, table.lines)
    new_take = _new_takes(table, tags, postures=postures)
    clock_notes: list[str] = []
    times = _times(table, found, new_take, options, clock_notes, postures=postures)
    packets = None if postures else packet_steps(table, new_take)
    notes += loss_notes(packets, table.lines)
    if times is None and options.rate_hz is None and table.rate_hz:
        frames = np.arange(len(values)) if packets is None else np.concatenate([[0], np.cumsum(packets)])
        times = frames / table.rate_hz
    elif not postures:
        notes += clock_notes
    if options.cut_at:
        starts = take_starts(table.lines, times, tags.get("label"), options.cut_at)
        if "take" in tags:
            starts |= tags["take"][1:] != tags["take"][:-1]
        tags["take"] = np.concatenate([[0], np.cumsum(starts)])
    timed = times is not None or options.rate_hz is not None
    if times is None:
        times = np.arange(len(values)) / (options.rate_hz or 1.0)
    recording = Recording(times, values, channels, table.source, timed, warnings=tuple(notes))
    if times is not None and options.rate_hz and "time" in found.roles and not postures:
        recording = _noting_another_rate(recording, options.rate_hz)
    return Contents(recording, tags, postures, found.unused_keys, tuple(left_out))


def _hole_notes(values: np.ndarray, channels: tuple[Channel, ...], lines: np.ndarray) -> list[str]:
    if np.isfinite(np.einsum("ij->", values)):  # quicker than testing each value
        return []
    notes = []
    for holes, what in ((np.isnan(values), "missing, and kept as NaN"), (np.isinf(values), "infinite")):
        if holes.any():
            frame, column = np.unravel_index(holes.argmax(), holes.shape)
            notes.append(f"line {lines[frame]}: {channels[column].name!r} is {what} ({holes.sum()} in all).")
    return notes


def _new_takes(table: Table, tags: dict[str, np.ndarray], *, postures: bool) -> np.ndarray:
    """For each row but the first, whether a clock or a counter may start again there."""
    new_take = np.full(len(table.lines) - 1, postures)
    for column in tags.values():
        new_take |= column[1:] != column[:-1]
    restarts = np.searchsorted(table.lines, table.restarts)
    new_take[restarts[(restarts > 0) & (restarts < len(table.lines))] - 1] = True
    return new_take


def _times(
    table: Table,
    found: Columns,
    new_take: np.ndarray,
    options: ReadOptions,
    notes: list[str],
    *,
    postures: bool,
) -> np.ndarray | None:
    if "time" not in found.roles:
        if options.time_column not in (None, "none") and options.rate_hz is None and not postures:
            raise GloveError(
                f"has no column {options.time_column!r} for data.time_column.",
                table.source,
                f"Its columns are: {listing(table.names)}.",
            )
        return None
    column_number = found.roles["time"]
    name, may_restart = table.names[column_number], bool(options.cut_at)
    clock = Clock(name, table.source, table.lines, new_take, options.rate_hz or table.rate_hz, may_restart)
    times = clock.seconds(table.columns[column_number], found.seconds_per_tick)
    notes += clock.notes
    return times


def _noting_another_rate(recording: Recording, stated: float) -> Recording:
    rate = recording.rate_hz
    if rate is None or abs(rate / stated - 1) <= _RATE_TOLERANCE:
        return recording
    note = (
        f"The timestamps give {rate:.4g} Hz, and were used in place of the stated {stated:g} Hz."
        " To ignore them, set data.time_column: none."
    )
    return replace(recording, warnings=(*recording.warnings, note))
