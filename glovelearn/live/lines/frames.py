"""Lines of a known shape as frames on one clock."""

import math
import operator
from collections.abc import Sequence

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Recording
from glovelearn.live.counts import Counts
from glovelearn.live.lines.clock import StreamClock
from glovelearn.live.lines.ordering import Reorderer
from glovelearn.live.lines.pace import LossCounter, Pace, find_pace
from glovelearn.live.lines.shape import LineShape
from glovelearn.live.lines.wiring import Wiring
from glovelearn.readers.clock import Clock
from glovelearn.readers.tables.cells import parse_number

_LONG_RUN = 200  # of skipped lines, which is no longer noise

Row = tuple[float, np.ndarray]  # a stamp, and the cells that are channels


class FrameReader:
    """`rows` are the cells of the opening's sound lines, which show how the clock or counter advances."""

    def __init__(
        self,
        shape: LineShape,
        wiring: Wiring,
        rows: list[list[str]],
        source: str,
        rate_hz: float | None,
        in_packets: bool,
    ) -> None:
        self._shape, self._wiring, self._source, self._rate_hz = shape, wiring, source, rate_hz
        self._used = sorted(set((wiring.positions % shape.width).tolist()))
        self._count = self._broken = self._run = 0
        self._round: dict[str, Row] = {}
        self._has_begun = False  # the first round may have been under way when the link opened
        self._clock: StreamClock[np.ndarray] | None = None
        self._counter: StreamClock[None] | None = None
        self._loss: LossCounter | None = None
        pace, tick = None, wiring.seconds_per_tick or 1.0
        if wiring.time_column is not None:
            sensor = wiring.sensor_column
            one_sensor = [row for row in rows if sensor is None or row[sensor].strip() == wiring.sensors[0]]
            stamps = list(map(self._stamp, one_sensor))
            pace = find_pace(stamps)
            period = wiring.period
            if pace and pace.is_steady:
                period = pace.step * tick
                self._loss = LossCounter(period)
            repeats = any(map(operator.eq, stamps, stamps[1:]))
            self._clock = StreamClock(tick, period, from_zero=not wiring.own_file, repeats=repeats)
        if wiring.counter_column is not None and wiring.sensor_column is None:
            pace = Pace(1.0, is_steady=True, has_bursts=False)
            self._counter = StreamClock(1.0, 1.0, from_zero=True, repeats=False)
            self._loss = LossCounter(1.0)
        self._order: Reorderer[tuple[list[str], Row]] | None = None
        if in_packets and pace:
            # Sensors that take turns may each have a clock of their own.
            self._order = Reorderer(pace, sort=wiring.sensor_column is None)

    @property
    def counts(self) -> Counts:
        order = self._order
        skipped = self._broken + (self._clock.dropped if self._clock else 0)
        lost = self._loss.lost if self._loss else 0
        if order is None:
            return Counts(skipped, lost)
        return Counts(skipped + order.spliced, lost, order.repeated, order.reordered)

    def interrupt(self, seconds: float) -> None:
        if self._clock:
            self._clock.interrupt(seconds)
        if self._order:
            self._order.start_again()

    def read(self, lines: Sequence[str], last: bool, split_lines: bool) -> Recording | None:
        wiring, clock = self._wiring, self._clock
        sound = self._sound_lines(lines, last, split_lines)
        rows = [frame for cells, row in sound for frame in self._frames_of(cells, row)]
        if clock:
            rows = [timed for row in rows for timed in clock.push(*row)] + (clock.flush() if last else [])
        if self._loss:
            for position, _ in self._counted(sound, last) if self._counter else rows:
                self._loss.push(position)
        if not rows:
            return None
        times = np.array([time for time, _ in rows])
        if not clock:
            times = np.arange(self._count, self._count + len(rows)) / (self._rate_hz or 1.0)
        self._count += len(rows)
        values = np.array([cells for _, cells in rows])[:, wiring.positions] * wiring.factors
        timed = bool(clock or self._rate_hz)
        return Recording(times, values, wiring.channels, self._source, timed, simulated=wiring.simulated)

    def _sound_lines(
        self, lines: Sequence[str], last: bool, split_lines: bool
    ) -> list[tuple[list[str], Row]]:
        """The cells and numbers of the lines that are whole, in the order in which they were sent."""
        sound = []
        for line in lines:
            cells = self._shape.cells(line)
            row = self._numbers(cells) if cells and self._is_from_known_sensor(cells) else None
            if not cells or not row or (self._counter and not math.isfinite(self._packet(cells))):
                self._skip(line, cells)
                continue
            self._run = 0
            if self._order:
                self._order.add(self._packet(cells) if self._counter else row[0], line, (cells, row))
            else:
                sound.append((cells, row))
        return self._order.take(last=last, split_lines=split_lines) if self._order else sound

    def _is_from_known_sensor(self, cells: list[str]) -> bool:
        column = self._wiring.sensor_column
        return column is None or cells[column].strip() in self._wiring.sensors

    def _frames_of(self, cells: list[str], row: Row) -> list[Row]:
        column = self._wiring.sensor_column
        return [row] if column is None else self._rounds(cells[column].strip(), row)

    def _packet(self, cells: list[str]) -> float:
        assert self._wiring.counter_column is not None
        return self._number(cells[self._wiring.counter_column])

    def _counted(self, sound: list[tuple[list[str], Row]], last: bool) -> list[tuple[float, None]]:
        """The packet counter, mended as a clock is."""
        assert self._counter is not None
        counted = [item for cells, _ in sound for item in self._counter.push(self._packet(cells), None)]
        return counted + (self._counter.flush() if last else [])

    def _numbers(self, cells: list[str]) -> Row | None:
        decimal = self._shape.decimal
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
        stamp = self._stamp(cells)
        is_sound = math.isfinite(stamp) and np.isfinite(values).any() and not np.isinf(values).any()
        return (stamp, values) if is_sound else None

    def _number(self, cell: str) -> float:
        number = parse_number(cell, self._shape.decimal, grouped=False)
        return math.nan if number is None else number

    def _stamp(self, cells: list[str]) -> float:
        """In the clock's ticks; 0 without a clock, and NaN if it is damaged."""
        wiring = self._wiring
        if wiring.time_column is None:
            return 0.0
        cell = cells[wiring.time_column]
        if wiring.seconds_per_fraction is not None:
            return (
                self._number(cell) + self._number(cells[wiring.time_column + 1]) * wiring.seconds_per_fraction
            )
        if wiring.seconds_per_tick is not None:
            return self._number(cell)
        try:
            seconds = Clock("time", "", np.ones(1), np.zeros(0), None).seconds(np.array([cell]), None)
        except GloveError:
            return math.nan
        return math.nan if seconds is None else float(seconds[0])

    def _rounds(self, sensor: str, row: Row) -> list[Row]:
        """Sensors that take turns make one frame of each round; one that misses its turn is NaN."""
        sensors, ended = self._wiring.sensors, []
        if self._round and (sensor == sensors[0] or sensor in self._round):
            ended, self._round = [self._round] if self._has_begun else [], {}
            self._has_begun = True
        self._round[sensor] = row
        if len(self._round) == len(sensors):
            ended, self._round = [*ended, self._round], {}
            self._has_begun = True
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
