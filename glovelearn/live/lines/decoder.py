"""Lines in, frames out. Whatever is not a whole frame is skipped and counted."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Channel, Recording
from glovelearn.live.lines.clock import StreamClock
from glovelearn.live.lines.shape import LineShape, find_shape
from glovelearn.live.lines.units import check_unstated_units
from glovelearn.live.lines.wiring import find_wiring
from glovelearn.readers.clock import Clock
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.cells import parse_number
from glovelearn.readers.tables.text_table import BRACKETED, MONITOR_CLOCK

OPENING_LINES = 400
_LEAST_ROWS = 10
_LONG_RUN = 200  # of skipped lines, which is no longer noise

Row = tuple[float, np.ndarray]  # a stamp, and the cells that are channels


class LineDecoder:
    """Holds the opening lines until their format is known, and then loses none of them."""

    def __init__(self, source: str, options: ReadOptions, expected: Sequence[Channel] = ()) -> None:
        self._source, self._options, self._expected = source, options, expected
        self._opening: list[str] = []
        self._dropped = 0
        self._frames: _Frames | None = None

    @property
    def ready(self) -> bool:
        return self._frames is not None

    @property
    def skipped(self) -> int:
        return self._dropped + (self._frames.skipped if self._frames else len(self._opening))

    def push(self, lines: Sequence[str], *, overdue: bool = False, last: bool = False) -> Recording | None:
        """`overdue` says that the opening has lasted long enough, and `last` that no more lines will come."""
        lines = [BRACKETED.sub(r"\1", MONITOR_CLOCK.sub("", line)) for line in lines if line.strip()]
        if self._frames is not None:
            return self._frames.read(lines, last)
        self._opening += lines
        while len(self._opening) >= OPENING_LINES and not self._begin(_LEAST_ROWS):
            del self._opening[: OPENING_LINES // 2]
            self._dropped += OPENING_LINES // 2
        if not self.ready and self._opening and (overdue or last):
            self._begin(1 if last else _LEAST_ROWS)
        if self._frames is None:
            return None
        lines, self._opening = self._opening, []
        chunk = self._frames.read(lines, last)
        if chunk is not None:
            check_unstated_units(chunk, self._expected)
        return chunk

    def interrupt(self, seconds: float) -> None:
        if self._frames and self._frames.clock:
            self._frames.clock.interrupt(seconds)

    def _begin(self, least_rows: int) -> bool:
        opening = self._opening[:OPENING_LINES]
        found = find_shape(opening, self._source, self._options, [item.name for item in self._expected])
        if found and len(found[1]) >= least_rows:
            self._frames = _Frames(*found, opening[0], self._source, self._options, self._expected)
        return self.ready


class _Frames:
    def __init__(
        self,
        shape: LineShape,
        rows: list[list[str]],
        title: str,
        source: str,
        options: ReadOptions,
        expected: Sequence[Channel],
    ) -> None:
        self._shape, self._source, self._rate_hz = shape, source, options.rate_hz
        self._wiring = wiring = find_wiring(shape, rows, title, source, options, expected)
        self._used = sorted(set((wiring.positions % shape.width).tolist()))
        self._count = self._broken = self._run = 0
        self._round: dict[str, Row] = {}
        self.clock: StreamClock[np.ndarray] | None = None
        if wiring.time_column is not None:
            stamps = [row[wiring.time_column] for row in rows][:: len(wiring.sensors)]
            self.clock = StreamClock(
                wiring.seconds_per_tick or 1.0,
                wiring.period,
                from_zero=not wiring.own_file,
                repeats=any(map(str.__eq__, stamps, stamps[1:])),
            )

    @property
    def skipped(self) -> int:
        return self._broken + (self.clock.dropped if self.clock else 0)

    def read(self, lines: Sequence[str], last: bool) -> Recording | None:
        wiring, clock = self._wiring, self.clock
        rows = [row for line in lines for row in self._rows_of(line)]
        if clock:
            rows = [timed for row in rows for timed in clock.push(*row)] + (clock.flush() if last else [])
        if not rows:
            return None
        times = np.array([time for time, _ in rows])
        if not clock:
            times = np.arange(self._count, self._count + len(rows)) / (self._rate_hz or 1.0)
        self._count += len(rows)
        values = np.array([cells for _, cells in rows])[:, wiring.positions] * wiring.factors
        chunk = Recording(times, values, wiring.channels, self._source, simulated=wiring.simulated)
        return replace(chunk, timed=bool(clock or self._rate_hz))

    def _rows_of(self, line: str) -> list[Row]:
        cells, column = self._shape.cells(line), self._wiring.sensor_column
        row = cells and self._numbers(cells)
        if not cells or not row or (column is not None and cells[column].strip() not in self._wiring.sensors):
            self._skip(line, cells)
            return []
        self._run = 0
        return [row] if column is None else self._rounds(cells[column].strip(), row)

    def _numbers(self, cells: list[str]) -> Row | None:
        decimal, wiring = self._shape.decimal, self._wiring
        used = [cells[column] for column in self._used]
        values = np.full(len(cells), np.nan)
        try:
            if decimal != "." or "_" in "".join(used):  # Python reads 1_0 as ten
                raise ValueError
            values[self._used] = list(map(float, used))
        except ValueError:
            numbers = [parse_number(cell, decimal, grouped=False) for cell in used]
            if None in numbers:
                return None
            values[self._used] = numbers
        stamp = 0.0 if wiring.time_column is None else self._stamp(cells[wiring.time_column])
        is_sound = math.isfinite(stamp) and np.isfinite(values).any() and not np.isinf(values).any()
        return (stamp, values) if is_sound else None

    def _stamp(self, cell: str) -> float:
        if self._wiring.seconds_per_tick is not None:
            number = parse_number(cell, self._shape.decimal, grouped=False)
            return math.nan if number is None else number
        try:
            seconds = Clock("time", "", np.ones(1), np.zeros(0), None).seconds(np.array([cell]), None)
        except GloveError:
            return math.nan
        return math.nan if seconds is None else float(seconds[0])

    def _rounds(self, sensor: str, row: Row) -> list[Row]:
        """Sensors that take turns make one frame of each round; one that misses its turn is NaN."""
        sensors, ended = self._wiring.sensors, []
        if self._round and (sensor == sensors[0] or sensor in self._round):
            ended, self._round = [self._round] if self._count else [], {}
        self._round[sensor] = row
        if len(self._round) == len(sensors):
            ended, self._round = [*ended, self._round], {}
        absent = (0.0, np.full(self._shape.width, np.nan))
        return [
            (next(iter(heard.values()))[0], np.concatenate([heard.get(name, absent)[1] for name in sensors]))
            for heard in ended
        ]

    def _skip(self, line: str, cells: list[str] | None) -> None:
        shape = self._shape
        if line in shape.header_lines or line.startswith("#"):
            return
        names = [cell.strip() for cell in cells or ()]
        if names and names != list(shape.names) and sorted(names) == sorted(shape.names):
            raise GloveError(f"the header has changed to {listing(names)}.", self._source, "Start again.")
        self._broken, self._run = self._broken + 1, self._run + 1
        if self._run == _LONG_RUN:
            warn(
                f"{self._source}: {_LONG_RUN} lines in a row were skipped, such as {line[:40]!r}."
                " If the glove now prints something else, start again."
            )
