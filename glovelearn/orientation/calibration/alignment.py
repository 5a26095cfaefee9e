"""How crooked each sensor sits on its segment, from a recording of the hand lying flat."""

from pathlib import Path

import numpy as np

from glovelearn.core import rotations
from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Recording
from glovelearn.hand.layout import Layout
from glovelearn.orientation.calibration.ellipsoid import directions
from glovelearn.orientation.calibration.fit import SensorSession, sensor_names
from glovelearn.orientation.calibration.gyroscope import fit_gyroscope
from glovelearn.orientation.calibration.model import Calibration, SensorCalibration, Triad
from glovelearn.orientation.fusion.scalar_rotations import first_orientation

MOST_CROOKED = np.radians(45)
_UP = np.array([0.0, 0.0, 1.0])
FLAT_FIX = "Record 3 s with hand and forearm flat on a table, palm down, fingers straight and together."


def aligned(calibration: Calibration | None, flat: Recording, layout: Layout) -> Calibration:
    """`calibration`, if there is one, with the alignments that make `flat` read as the layout's flat hand."""
    targets = layout.flat_orientations()
    names = [name for name in sensor_names([flat]) if name in targets]
    if not names:
        raise GloveError(
            "has raw readings of none of the layout's sensors.",
            flat.source,
            f"They are: {listing(targets, 20)}.",
        )
    sensors = {name: item.model_copy() for name, item in calibration.sensors.items()} if calibration else {}
    turns, magnetic = {}, []
    for name in names:
        sensor = sensors.setdefault(name, SensorCalibration())
        session = SensorSession(name, [flat])
        if not session.stills:
            raise GloveError(f"{name} never lies still for 1 s.", flat.source, FLAT_FIX)
        still = max(session.stills, key=lambda period: period.stop - period.start)
        acc, mag = _flat_readings(session, still, sensor)
        if "gyr" in session.units and np.isfinite(session.gyr[still]).any():
            sensor.gyr = _with_fresh_bias(sensor.gyr, session.gyr[still], session.units["gyr"])
        # From the flat hand facing along x to what was seen: the heading, and the error that is sought.
        turns[name] = _error_in_world(acc, mag, targets[name])
        magnetic += [name] * bool(mag.any())
    # Only the sensors' mean heading says which way the hand pointed; their own errors average out in it.
    heading = np.angle(sum((turns[name][0] + 1j * turns[name][3]) ** 2 for name in magnetic))
    for name in names:
        error = turns[name]
        if name in magnetic:
            error = rotations.multiply(rotations.from_rotation_vector(-heading * _UP), error)
        if (angle := rotations.angle_between(rotations.IDENTITY, error)) > MOST_CROOKED:
            raise GloveError(
                f"{name} is {np.degrees(angle):.0f}° from where the layout puts it on a flat hand.",
                flat.source,
                f"{FLAT_FIX} If it was, correct the sensor's `axes` in the layout.",
            )
        alignment = rotations.relative(targets[name], rotations.multiply(error, targets[name]))
        sensors[name].alignment = rotations.with_positive_scalar(alignment).tolist()
    if absent := [name for name in targets if name not in names]:
        warn(f"{flat.source} lacks {listing(absent)}, which are not aligned.")
    sources = [*(calibration.sources if calibration else ()), Path(flat.source).name]
    simulated = flat.simulated or bool(calibration and calibration.simulated)
    return Calibration(sensors=sensors, sources=sources, simulated=simulated)


def _with_fresh_bias(gyro: Triad | None, at_rest: np.ndarray, unit: str) -> Triad:
    """A gyro's bias changes each time it is switched on, and the flat hand is a rest of this session."""
    fresh = fit_gyroscope(at_rest[np.isfinite(at_rest[:, 0])], [], unit, level=False)
    if gyro is None:
        return fresh
    return gyro.model_copy(update={"offset": fresh.offset}) if gyro.raw_unit == unit else gyro


def _flat_readings(
    session: SensorSession, still: slice, sensor: SensorCalibration
) -> tuple[np.ndarray, np.ndarray]:
    """Mean acc and mag. An uncalibrated magnetometer would mislead, and gives zeros."""
    acc, mag = np.nanmean(session.acc[still], axis=0), session.mag[still]
    usable = np.isfinite(mag).any()
    field = sensor.mag.corrected(np.nanmean(mag, axis=0)) if sensor.mag and usable else np.zeros(3)
    return directions(sensor.acc.corrected(acc) if sensor.acc else acc), field


def _error_in_world(acc: np.ndarray, mag: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The rotation that takes `target` to the sensor's orientation; without a field, the smallest one."""
    up, field = (tuple(rotations.rotate(target, vector).tolist()) for vector in (acc, mag))
    return np.array(first_orientation(up, field))
