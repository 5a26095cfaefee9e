"""From a table to frames: channels in SI units, a clock, and tags."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, matching_columns
from glovelearn.readers.breaks import take_starts
from glovelearn.readers.clock import Clock
from glovelearn.readers.contents import Contents
from glovelearn.readers.interleaved import side_by_side
from glovelearn.readers.meaning import Columns, interpret_columns, unit_notes
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.suspects import suspect_notes
from glovelearn.readers.tables.cells import is_missing, parse_number, starts_as_number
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
    clock_column = None
    if table.bare:
        table, options = with_names(table, options, guess=guess)
        clock_column = table.names.index("time") if "time" in table.names else None
    if not verbatim:
        table = side_by_side(table, options)
    found = interpret_columns(table.names, options, table.source, known)
    table, chosen, left_out = _chosen_channels(table, found, options, set(known or ()))
    used = [found.positions[index] for index in chosen]
    table = _without_bad_cells(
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
        notes.append(f"Left out, as they hold no numbers: {listing(map(repr, left_out))}.")
    if options.missing == "keep":
        notes += _hole_notes(values, channels, table.lines)
    if guess and not known and not options.channels:
        notes += suspect_notes(values, channels)
    notes += [note for role, column in tags.items() for note in lookalike_notes(role, column)]
    times = _times(table, found, tags, options, notes, postures=postures)
    if options.cut_at:
        starts = take_starts(table.lines, times, options.cut_at)
        if "take" in tags:
            starts |= tags["take"][1:] != tags["take"][:-1]
        tags["take"] = np.concatenate([[0], np.cumsum(starts)])
    timed = times is not None or options.rate_hz is not None
    if times is None:
        times = np.arange(len(values)) / (options.rate_hz or 1.0)
    recording = Recording(times, values, channels, table.source, timed, warnings=tuple(notes))
    if times is not None and options.rate_hz and "time" in found.roles and not postures:
        recording = _noting_another_rate(recording, options.rate_hz)
    return Contents(recording, tags, postures, found.unused_keys, tuple(left_out), clock_column)


def _chosen_channels(
    table: Table, found: Columns, options: ReadOptions, known: set[str]
) -> tuple[Table, list[int], list[str]]:
    """Indices into `found.channels`, and the names of the columns of remarks and the empty ones."""
    wanted = list(range(len(found.channels)))
    if options.channels:
        wanted = matching_columns(found.channels, options.channels, table.source)
    chosen, left_out = [], []
    for index in wanted:
        column = found.positions[index]
        if table.is_text(column):
            table = _as_numbers(table, column)
        values, cells = table.columns[column], table.not_numbers.get(column, {}).values()
        is_meant = found.channels[index].quantity or table.names[column] in known
        is_broken = cells and all(map(starts_as_number, cells))
        if is_meant or is_broken or not np.isnan(values[0]) or not np.isnan(values).all():
            chosen.append(index)
        else:
            left_out.append(found.channels[index].name)
    if not chosen:
        raise GloveError(
            f"has no channel of numbers; its columns are {listing(table.names)}.",
            table.source,
            "Name the channels in data.channels, or check data.separator.",
        )
    return table, chosen, left_out


def _as_numbers(table: Table, column: int) -> Table:
    """A column that looked like text in the sampled rows may still hold numbers."""
    cells = table.columns[column].tolist()
    numbers = {cell: parse_number(cell, ".", grouped=False) for cell in set(cells)}
    unread = {
        line: cell[:40]
        for line, cell in zip(table.lines.tolist(), cells, strict=True)
        if numbers[cell] is None and not is_missing(cell)
    }
    if all(":" in cell for cell in unread.values()):
        unread = dict.fromkeys(unread, "a time of day")
    columns = list(table.columns)
    columns[column] = np.array([numbers[cell] for cell in cells], dtype=float)
    return replace(
        table, columns=columns, not_numbers=table.not_numbers | ({column: unread} if unread else {})
    )


def _without_bad_cells(table: Table, used: list[int], options: ReadOptions) -> Table:
    bad = {
        line: (column, cell) for column in used for line, cell in table.not_numbers.get(column, {}).items()
    }
    if not bad:
        return table
    line = min(bad)
    column, cell = bad[line]
    kept = ~np.isin(table.lines, list(bad))
    if options.bad_rows == "skip" and kept.any():
        return table.with_rows(kept).noted(f"line {line}: skipped as a bad row ({len(bad)} in all).")
    fix = "Correct it, set data.bad_rows: skip, or leave the column out with data.channels."
    if any(parse_number(cell, mark, grouped=True) is not None for mark in ".,"):
        fix = 'The file mixes decimal marks or groups thousands. Set data.decimal to "." or ",".'
    raise GloveError(
        f"{cell!r} in the column {table.names[column]!r} is not a number.",
        f"{table.source}, line {line}",
        fix,
    )


def _hole_notes(values: np.ndarray, channels: tuple[Channel, ...], lines: np.ndarray) -> list[str]:
    if np.isfinite(np.einsum("ij->", values)):  # quicker than testing each value
        return []
    notes = []
    for holes, what in ((np.isnan(values), "missing, and kept as NaN"), (np.isinf(values), "infinite")):
        if holes.any():
            frame, column = np.unravel_index(holes.argmax(), holes.shape)
            notes.append(f"line {lines[frame]}: {channels[column].name!r} is {what} ({holes.sum()} in all).")
    return notes


def _times(
    table: Table,
    found: Columns,
    tags: dict[str, np.ndarray],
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
    new_take = np.full(len(table.lines) - 1, postures)
    for column in tags.values():
        new_take |= column[1:] != column[:-1]
    restarts = np.searchsorted(table.lines, table.restarts)
    new_take[restarts[(restarts > 0) & (restarts < len(table.lines))] - 1] = True
    column_number = found.roles["time"]
    name, may_restart = table.names[column_number], bool(options.cut_at)
    clock = Clock(name, table.source, table.lines, new_take, options.rate_hz, may_restart)
    times = clock.seconds(table.columns[column_number], found.seconds_per_tick)
    if not postures:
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
