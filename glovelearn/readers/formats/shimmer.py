"""Shimmer logs: Consensys exports, the older four-row header, and ten bare columns."""

import re
from dataclasses import replace

import numpy as np

from glovelearn.core.units import COUNTS, XYZ
from glovelearn.readers.clock import CRYSTAL_HZ
from glovelearn.readers.column_names import recognised, split_unit, words_of
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import role_by_name
from glovelearn.readers.tables.table import Table
from glovelearn.readers.unit_names import known_unit

_SIGNAL = re.compile(r"(?:Shimmer[_ ]?([0-9A-Z]{4})[_ ])?(.+?)[_ ](CAL|UNCAL|RAW)", re.IGNORECASE)
_WIDE_RANGE = re.compile(r"[_ ]WR[_ ]|Wide Range", re.IGNORECASE)
_TEN_COLUMNS = [
    "timestamp (ms)",
    *(
        f"{quantity}_{axis} ({unit})"
        for quantity, unit in (("acc", "m/s^2"), ("gyr", "deg/s"), ("mag", "local_flux"))
        for axis in XYZ
    ),
]
_LOST_DECIMALS = 9  # a step of 19531250000 is 19.53125 ms


def is_shimmer(table: Table) -> bool:
    # A home-made `flex_raw` is no Shimmer signal: those have the ending in capitals, or the device's id.
    signals = [match for name in table.names if (match := _SIGNAL.fullmatch(split_unit(name)[0]))]
    own = sum(bool(match[1]) or (match[3].isupper() and not match[2].isupper()) for match in signals)
    return 2 * own > len(table.names) or _lost_its_mark(table)


def shimmer_contents(table: Table, options: ReadOptions) -> Contents:
    if _lost_its_mark(table):
        table = replace(
            table, names=_TEN_COLUMNS, bare=False, columns=[_with_mark(table.columns[0]), *table.columns[1:]]
        )
        table = table.noted(
            "Read as Shimmer's ten columns (ms, m/s^2, deg/s, local flux), with the decimal mark that the"
            " timestamps have lost put back."
        )
    table = _with_our_names(table.named_if_bare(_TEN_COLUMNS, "a Shimmer log without a header"))
    if _counts_ticks(table):
        table, options = _in_milliseconds(table), options.model_copy(update={"time_unit": None})
    return table_contents(_before_damage(table), options)


def _counts_ticks(table: Table) -> bool:
    """Whether the first clock is the device's own counter: raw, or in the unit `Ticks`."""
    clock = _first_clock(table)
    return clock is not None and split_unit(table.names[clock])[1].lower() in (COUNTS, "ticks", "tick")


def _first_clock(table: Table) -> int | None:
    clocks = (column for column, name in enumerate(table.names) if role_by_name(name) == "time")
    return next((column for column in clocks if not table.is_text(column)), None)


def _in_milliseconds(table: Table) -> Table:
    clock = _first_clock(table) or 0
    names, columns = list(table.names), list(table.columns)
    names[clock] = f"{split_unit(names[clock])[0]} (ms)"
    columns[clock] = columns[clock] * (1000 / CRYSTAL_HZ)
    return replace(table, names=names, columns=columns)


def _lost_its_mark(table: Table) -> bool:
    if len(table.names) != len(_TEN_COLUMNS) or table.is_text(0) or len(table.lines) < 2:
        return False
    is_named_so = "timestamp" in table.names[0].lower() and "accel" in table.names[1].lower()
    ticks = table.columns[0][:200]
    return (table.bare or is_named_so) and bool(
        np.isfinite(ticks).all() and 5e8 < np.median(np.diff(ticks)) < 1e12
    )


def _with_mark(ticks: np.ndarray) -> np.ndarray:
    """Milliseconds. A stamp that was printed with fewer decimals has come out too small by a power of ten."""
    with np.errstate(all="ignore"):
        milliseconds = ticks / 10**_LOST_DECIMALS
        for frame in range(1, len(ticks)):
            if 0 < milliseconds[frame] < milliseconds[frame - 1] / 5:
                milliseconds[frame] *= 10 ** np.round(np.log10(milliseconds[frame - 1] / milliseconds[frame]))
    return milliseconds


def _with_our_names(table: Table) -> Table:
    """Name signals alike in every export, without the device's id unless there are several."""
    parts = [split_unit(name) for name in table.names]
    signals = {column: match for column, (name, _) in enumerate(parts) if (match := _SIGNAL.fullmatch(name))}
    calibrated = {match.group(1, 2) for match in signals.values() if match[3].upper() == "CAL"}
    devices = {match[1] for match in signals.values()}
    wide_range = {match[1] for match in signals.values() if _WIDE_RANGE.search(match[2])}
    names, twins = list(table.names), set()
    for column, match in signals.items():
        device, signal, state = match[1], match[2], match[3].upper()
        if state != "CAL" and (device, signal) in calibrated:
            twins.add(column)
        channel = recognised([signal])[0]
        name = "_".join(words_of(signal))
        if channel.quantity in ("acc", "gyr", "mag"):
            is_second = channel.quantity == "acc" and device in wide_range and not _WIDE_RANGE.search(signal)
            name = f"{channel.sensor + '_' if is_second else ''}{channel.quantity}_{channel.axis}"
        unit = parts[column][1]
        if known_unit(unit) == "":
            unit = "" if state == "CAL" else COUNTS
        prefix = f"shimmer{device.lower()}_" if device and len(devices) > 1 else ""
        names[column] = f"{prefix}{name} ({unit})" if unit else prefix + name
    return replace(table, names=names).with_columns(
        [column for column in range(len(names)) if column not in twins]
    )


def _before_damage(table: Table) -> Table:
    """When a byte is lost on the radio link, every later packet is read askew and the clock goes wild."""
    if "timestamp" not in table.names[0] or table.is_text(0) or len(table.lines) < 20:
        return table
    with np.errstate(invalid="ignore"):
        steps = np.diff(table.columns[0])
        usual = np.median(steps[:10])
        wild = (steps < 0) | (steps > 50 * usual)
    runs = np.flatnonzero(wild & (np.convolve(wild, np.ones(10))[9:] >= 5))
    if not len(runs) or runs[0] < 2 or not usual > 0:
        return table
    last = runs[0]  # the packet in which the byte was lost: its time is right, and its end is not
    return table.with_rows(slice(last)).noted(
        f"line {table.lines[last + 1]}: the file is corrupt from here on, where its clock jumps."
        f" Only the {last} frames before line {table.lines[last]} were kept, of {len(table.lines)}."
    )


FORMAT = Format(
    lambda file, options: shimmer_contents(file.table, options), lambda file: is_shimmer(file.table)
)
