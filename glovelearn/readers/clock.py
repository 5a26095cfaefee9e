"""A time column as seconds that run forwards: its unit found, and a counter's usual faults mended."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from glovelearn.core.errors import GloveError

_DAY = 86_400.0
_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# A thousandfold range, so that at most one unit fits a step: 2.5 to 2,500 Hz.
_USUAL_STEP = (0.0004, 0.4)
_EPOCH_SECONDS = (9e8, 4e9)
_SPREADSHEET_DAYS = (30_000, 80_000)
CRYSTAL_HZ = 32_768  # the ticks of a watch crystal, which Shimmer and many other boards count
# Such a counter of 16 or 24 bits wraps at these values when it is given in ms.
_CRYSTAL_MODULI = tuple(1000 * 2**bits / CRYSTAL_HZ for bits in (16, 24))
_MODULI = (60, 2**8, 1000, 3600, 60_000, 2**16, _DAY, 10**6, 2**24, 2**31, 2**32, *_CRYSTAL_MODULI)
_OTHER_TICKS_PER_SECOND = (10_000, CRYSTAL_HZ)  # Xsens counts the first
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?Z?")
_TIME_OF_DAY = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d)(?:[.,:](\d+))?")


@dataclass
class Clock:
    """Turns the ticks of one column into seconds, and notes what that took."""

    name: str
    source: str
    lines: np.ndarray
    new_take: np.ndarray  # (frames - 1,) where a clock may start again
    rate_hz: float | None
    may_restart: bool = False  # anywhere, as the file is to be cut there
    notes: list[str] = field(default_factory=list)
    seconds_per_tick: float | None = None  # as stated or found; live streams go on with it

    def seconds(self, ticks: np.ndarray, seconds_per_tick: float | None) -> np.ndarray | None:
        """None if the column says nothing about time."""
        if ticks.dtype.kind in "OU":
            ticks, seconds_per_tick = self._from_text(ticks), 1.0
        ticks = np.ascontiguousarray(ticks)  # else each pass would walk through the whole table
        known = np.isfinite(ticks) & (np.abs(ticks) < 1e30)
        if len(ticks) == 1 and known[0]:
            return ticks * (seconds_per_tick or 1.0)
        steps = np.diff(ticks[known])
        if not (steps > 0).any():
            self._not_a_clock("never advances")
            return None
        step = float(np.median(steps[steps > 0]))
        if not known.all() or steps.min() <= 0 or steps[0] > 100 * step:
            ticks = self._mended(np.where(known, ticks, np.nan), step)
            step = float(np.median(np.diff(ticks)[np.diff(ticks) > 0])) if np.ptp(ticks) else step
        self.seconds_per_tick = seconds_per_tick = seconds_per_tick or self._unit(ticks, step)
        return None if seconds_per_tick is None else ticks * seconds_per_tick

    def _note(self, frames: np.ndarray, what: str) -> None:
        if len(frames):
            self.notes.append(f"line {self.lines[frames[0]]}: {what} ({len(frames)} in all).")

    def _mended(self, ticks: np.ndarray, step: float) -> np.ndarray:
        ticks = self._filled(ticks, step)
        steps = np.diff(ticks)
        back = (steps < 0) & ~self.new_take
        jumps = np.zeros(len(steps))
        for modulus in counter_moduli(np.ptp(ticks)):
            wraps = back & (steps + modulus <= 5 * step) & (-steps > 5 * step)
            self._note(np.flatnonzero(wraps) + 1, f"the clock wraps at {modulus:,.0f}, and was unwrapped")
            jumps[wraps], back = modulus, back & ~wraps
        restarts = (steps < 0) & self.new_take
        jumps[restarts] = step - steps[restarts]
        if not self.may_restart:
            self._note(np.flatnonzero(back) + 1, "time runs backwards")
        return self._spread(ticks + np.concatenate([[0], np.cumsum(jumps)]))

    def _filled(self, ticks: np.ndarray, step: float) -> np.ndarray:
        """Replace missing times, stray zeros, and a first time that lost its leading digits."""
        stray = np.zeros(len(ticks), dtype=bool)
        if len(ticks) > 2:
            before, after = ticks[:-2], ticks[2:]
            stray[1:-1] = (ticks[1:-1] == 0) & (before > 0) & (after > before)
            stray[0] = ticks[1] - ticks[0] > 100 * step and ticks[0] < ticks[1] / 2 and not self.new_take[0]
            stray[-1] = ticks[-1] == 0 and ticks[-2] > 0 and not self.new_take[-1]
        lost = stray | np.isnan(ticks)
        kept = np.flatnonzero(~lost)
        if not lost.any() or not len(kept):
            return np.nan_to_num(ticks)
        self._note(np.flatnonzero(lost), "a missing or stray time was filled in from its neighbours")
        frames = np.arange(len(ticks))
        beyond = frames - np.clip(frames, kept[0], kept[-1])
        return np.interp(frames, kept, ticks[kept]) + beyond * step

    def _spread(self, ticks: np.ndarray) -> np.ndarray:
        """Space the frames that share a stamp evenly up to the next stamp."""
        starts = np.flatnonzero(np.diff(ticks, prepend=np.nan) != 0)
        if len(starts) in (1, len(ticks)):
            return ticks
        counts = np.diff(starts, append=len(ticks))
        spans = np.abs(np.diff(ticks[starts]))
        whole = slice(1, None) if len(spans) > 1 else slice(None)  # the first stamp may have been under way
        ordinary = spans[whole] <= 10 * np.percentile(spans[whole], 90, method="lower")
        usual = spans[whole][ordinary].sum() / counts[:-1][whole][ordinary].sum()
        spacing = np.append(spans / counts[:-1], usual)
        spacing[spacing > 3 * usual] = usual
        first_ticks = ticks[starts]
        if counts[0] > 1 and counts[0] < np.median(counts) and spacing[0] > usual:
            spacing[0], first_ticks[0] = usual, first_ticks[1] - usual * counts[0]
        place = np.arange(len(ticks)) - np.repeat(starts, counts)
        self._note(np.flatnonzero(place), "frames that repeat a timestamp were spaced evenly")
        return np.repeat(first_ticks, counts) + place * np.repeat(spacing, counts)

    def _unit(self, ticks: np.ndarray, step: float) -> float | None:
        if step == 1 and self.rate_hz != 1000 and ticks[0] < _EPOCH_SECONDS[0] and (ticks % 1 == 0).all():
            self._not_a_clock("counts in ones, which may be frames")
            return None
        for per_second in _OTHER_TICKS_PER_SECOND if self.rate_hz else ():
            if abs(step * (self.rate_hz or 0) / per_second - 1) < 0.02:
                return 1 / per_second
        epoch = [name for name, unit in _UNITS.items() if _within(ticks[0] * unit, _EPOCH_SECONDS)]
        expected = (0.1 / self.rate_hz, 10 / self.rate_hz) if self.rate_hz else _USUAL_STEP
        by_step = [name for name, unit in _UNITS.items() if _within(step * unit, expected)]
        # A counter that has run for long is as large as a date, but its steps would then be minutes.
        if epoch and (step * _UNITS[epoch[0]] < 100 or not by_step) and step * _UNITS[epoch[0]] < 1e6:
            return _UNITS[epoch[0]]
        if by_step:
            self.notes.append(
                f"Assumed that {self.name!r} is in {by_step[0]}, which gives about"
                f" {1 / (step * _UNITS[by_step[0]]):.4g} Hz. If not, set data.time_unit."
            )
            return _UNITS[by_step[0]]
        if _within(ticks[0], _SPREADSHEET_DAYS) and step < _USUAL_STEP[0]:
            self.notes.append(f"Assumed that {self.name!r} is in days, as a spreadsheet counts them.")
            return _DAY
        self._not_a_clock(f"has steps of {step:.3g} in an unknown unit")
        return None

    def _not_a_clock(self, reason: str) -> None:
        fix = "" if self.rate_hz else " Set data.time_unit or data.rate_hz."
        self.notes.append(f"The column {self.name!r} {reason}, so it was not used as a clock.{fix}")

    def _from_text(self, cells: np.ndarray) -> np.ndarray:
        texts = [str(cell).strip() for cell in cells]
        if all(_TIME_OF_DAY.fullmatch(text) for text in texts if text):
            return np.array([_seconds_of_day(text) for text in texts])
        # numpy reads plain ISO times, and spares the import of pandas.
        if all(_ISO_TIME.fullmatch(text) for text in texts):
            with suppress(ValueError):
                dates = np.array([text.removesuffix("Z") for text in texts], "datetime64[us]")
                return (dates - np.datetime64(0, "us")) / np.timedelta64(1, "s")
        import pandas as pd

        series = pd.Series(texts).str.replace(r"(:\d\d:\d\d)[,:](\d)", r"\1.\2", regex=True)
        with warnings.catch_warnings(action="ignore"):
            readings = [pd.to_datetime(series, format="ISO8601", utc=True, errors="coerce")]
            if readings[0].isna().sum() > texts.count(""):
                readings = [
                    pd.to_datetime(series, dayfirst=first, utc=True, errors="coerce")
                    for first in (False, True)
                ]
        stamps = [dates.dt.tz_localize(None).to_numpy("datetime64[us]") for dates in readings]
        seconds = [(dates - np.datetime64(0, "us")) / np.timedelta64(1, "s") for dates in stamps]
        # Day or month first matters only past midnight, where the wrong one jumps by weeks.
        best = min(seconds, key=lambda times: (np.isnan(times).sum(), np.nansum(np.abs(np.diff(times)))))
        unread = np.flatnonzero(np.isnan(best) & (series != "").to_numpy())
        if len(unread):
            raise GloveError(
                f"{texts[unread[0]][:40]!r} in the column {self.name!r} is not a time.",
                f"{self.source}, line {self.lines[unread[0]]}",
                "Correct it, or set data.time_column: none and data.rate_hz.",
            )
        return best


def counter_moduli(span: float) -> list[float]:
    """The three likeliest values at which a counter wraps whose ticks lie `span` apart."""
    # A counter of microseconds that is printed in a larger unit wraps there too.
    return sorted(modulus for modulus in (*_MODULI, 2**32 / 1e3, 2**32 / 1e6) if modulus > span)[:3]


def _within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= value < bounds[1]


def _seconds_of_day(text: str) -> float:
    match = _TIME_OF_DAY.fullmatch(text)
    if match is None:
        return np.nan
    hours, minutes, seconds, fraction = match.groups("0")
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")
