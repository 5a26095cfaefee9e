"""From the recordings of a calibration session to the glove's calibration."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, listing, warn
from glovelearn.core.recording import Recording, sensor_columns
from glovelearn.core.samples import check_finite
from glovelearn.core.units import SI_UNITS
from glovelearn.orientation.calibration.accelerometer import POSITIONS_FIX, fit_accelerometer
from glovelearn.orientation.calibration.gyroscope import Move, fit_gyroscope
from glovelearn.orientation.calibration.magnetometer import axes_of_accelerometer, fine_turn, fit_magnetometer
from glovelearn.orientation.calibration.model import QUANTITIES, Calibration, SensorCalibration, Triad
from glovelearn.orientation.calibration.still import still_periods

_ASSUMED_RATE = 100.0  # without a clock; it only sets how long a still period must be
_LONGEST_MOVE_SECONDS = 20.0  # beyond this the bias matters more than the scale


class SensorSession:
    """One sensor's readings in all files, end to end. NaN marks what is missing, zero samples included."""

    def __init__(self, name: str, recordings: Sequence[Recording]) -> None:
        self.units: dict[str, str] = {}
        parts = [
            {quantity: self._read(item, name, quantity) for quantity in QUANTITIES} for item in recordings
        ]
        self.acc, self.gyr, self.mag = (np.concatenate([part[key] for part in parts]) for key in QUANTITIES)
        self.steps = np.concatenate([_time_steps(item) for item in recordings])
        self.stills: list[slice] = []
        start = 0
        for recording, part in zip(recordings, parts, strict=True):
            gyr = None if np.isnan(part["gyr"]).all() else part["gyr"]
            periods = still_periods(part["acc"], gyr, recording.rate_hz or _ASSUMED_RATE)
            self.stills += [slice(start + still.start, start + still.stop) for still in periods]
            start += len(recording)

    def _read(self, recording: Recording, name: str, quantity: str) -> np.ndarray:
        columns = sensor_columns(recording.channels, quantity).get(name)
        if columns is None:
            return np.full((len(recording), 3), np.nan)
        unit = recording.channels[columns[0]].unit
        if self.units.setdefault(quantity, unit) != unit:
            raise GloveError(
                f"{quantity} is in {unit or 'no stated unit'}, but in"
                f" {self.units[quantity] or 'no stated unit'} in an earlier file.",
                recording.source,
            )
        values = recording.values[:, columns]
        absent = np.isnan(values).any(axis=1) | (~values.any(axis=1) & (quantity != "gyr"))
        return np.where(absent[:, None], np.nan, values)

    def still_means(self, values: np.ndarray) -> np.ndarray:
        """`(periods, 3)`; NaN for a period without readings."""
        present = np.ma.masked_invalid(values)
        return np.array([present[still].mean(axis=0).filled(np.nan) for still in self.stills])

    def moves(self, acc: Triad) -> list[Move]:
        """Those without holes in the gyro or the clock. What follows the last rest counts as no tilt."""
        means = acc.corrected(self.still_means(self.acc))
        ups = pairwise([*means, means[-1]])
        spans = (slice(one.stop, other.start) for one, other in pairwise([*self.stills, slice(None)]))
        moves = (Move(self.gyr[span], self.steps[span], *up) for span, up in zip(spans, ups, strict=True))
        return [
            move
            for move in moves
            if move.steps.sum() < _LONGEST_MOVE_SECONDS and np.isfinite(move.rates).all()
        ]


def _time_steps(recording: Recording) -> np.ndarray:
    """NaN at the start of a file, over a pause, and without a clock."""
    steps = np.diff(recording.times, prepend=np.nan)
    return np.where(recording.timed & (steps >= 0) & (steps < 0.25), steps, np.nan)


def sensor_names(recordings: Sequence[Recording]) -> list[str]:
    found = (sensor_columns(item.channels, quantity) for item in recordings for quantity in QUANTITIES)
    return list(dict.fromkeys(name for sensors in found for name in sensors))


def fit_calibration(
    recordings: Sequence[Recording], *, mag: str = "ellipsoid", level: bool = False
) -> Calibration:
    """Fit what the recordings show: a rest, six or more still positions, a magnetometer sweep, or all three.

    `mag` is "ellipsoid", "minmax" or "none". `level` promises that each still position had one sensor
    axis exactly vertical, and that turns about the vertical were full ones.
    """
    check_choice("magnetometer method", mag, ("ellipsoid", "minmax", "none"))
    for recording in recordings:
        check_finite(recording, allow_missing=True)
        if not sensor_names([recording]):
            raise GloveError(
                f"has no x, y and z of acc, gyr or mag among the channels {listing(recording.names)}.",
                recording.source,
                "Name every column in its order, as in --set 'columns=[time,mag_x,mag_y,mag_z,other]'.",
            )
    files = listing((item.source for item in recordings), 3)
    sensors, notes = {}, defaultdict(list)
    for name in sensor_names(recordings):
        session = SensorSession(name, recordings)
        try:
            sensors[name] = _fit_sensor(session, mag, level)
        except GloveError as error:
            raise GloveError(error.cause, f"{files}, sensor {name}" if name else files, error.fix) from None
        for note in _notes(session, sensors[name], mag):
            notes[note].append(name)
    for note, names in notes.items():
        warn(f"{listing(names, 4) or files}: {note}")
    sources = [Path(item.source).name for item in recordings]
    return Calibration(sensors=sensors, sources=sources, simulated=any(item.simulated for item in recordings))


def _fit_sensor(session: SensorSession, mag: str, level: bool) -> SensorCalibration:
    fitted, units = SensorCalibration(), session.units
    sweeps = "mag" in units and mag != "none"
    if session.stills:
        fitted.acc = fit_accelerometer(session.still_means(session.acc), units["acc"], level=level)
        at_rest = np.concatenate([session.gyr[still] for still in session.stills])
        if len(at_rest := at_rest[np.isfinite(at_rest[:, 0])]):
            fitted.gyr = fit_gyroscope(at_rest, session.moves(fitted.acc), units["gyr"], level=level)
        # A glove that only lay there was not meant as a sweep.
        sweeps &= fitted.acc.method != "rest" or _turned(session.acc)
    elif not sweeps:
        raise GloveError("found no period of 1 s in which the accelerometer lay still.", fix=POSITIONS_FIX)
    if sweeps:
        fitted.mag = fit_magnetometer(session.mag[np.isfinite(session.mag[:, 0])], units["mag"], mag)
    if fitted.mag and fitted.acc:
        force, field = fitted.acc.corrected(session.acc), fitted.mag.corrected(session.mag)
        turn = axes_of_accelerometer(force, field)
        if mag == "ellipsoid":  # min-max leaves soft iron in, which would pass for a turn
            turn = fine_turn(session.still_means(force), session.still_means(field) @ turn.T) @ turn
        details = fitted.mag.model_dump(exclude={"scale", "axes", "offset"})
        fitted.mag = Triad.of(turn @ fitted.mag.correction, np.array(fitted.mag.offset), **details)
    return fitted


def _turned(acc: np.ndarray) -> bool:
    """Whether the sensor was tilted far, or else had no accelerometer to tell in some file."""
    return bool(
        np.isnan(acc).mean() > 0.1
        or np.nanstd(acc, axis=0).max() > 0.1 * np.linalg.norm(np.nanmean(acc, axis=0))
    )


def _notes(session: SensorSession, fitted: SensorCalibration, mag: str) -> list[str]:
    """What was left uncalibrated, and what was not as the files said."""
    notes = []
    if fitted.acc is None and "acc" in session.units:
        notes.append("never still, so only the magnetometer is calibrated.")
    if fitted.acc and fitted.acc.method == "rest":
        notes.append("one position gives offsets only. For scales and axes, record six or more.")
    if fitted.mag is None and "mag" in session.units and mag != "none":
        notes.append("no sweep, so the magnetometer is not calibrated.")
    if fitted.mag and np.trace(fitted.mag.axes) < 2:
        notes.append("the magnetometer's axes are not the accelerometer's; they are now turned.")
    if fitted.gyr and fitted.gyr.unit != SI_UNITS["gyr"]:
        clock = "" if np.isfinite(session.steps).any() else "pass --rate, "
        notes.append(
            f"the gyro's scale could not be found, so only its bias is removed. To get rad/s, {clock}record"
            " the moves between positions, pass --level for full turns, or set units.gyr or scale.gyr."
        )
    for quantity in ("acc", "gyr"):
        triad = getattr(fitted, quantity)
        if (
            triad
            and triad.raw_unit == SI_UNITS[quantity]
            and not 0.8 < (scale := np.mean(triad.scale)) < 1.25
        ):
            known = {"g": 1 / 9.81} if quantity == "acc" else {"deg/s": 57.3}
            unit = next(
                (f", as {name} would" for name, size in known.items() if 0.8 < scale / size < 1.25), ""
            )
            notes.append(
                f"{quantity} is said to be in {triad.raw_unit}, but reads {scale:.2g} times that{unit}."
            )
    return notes
