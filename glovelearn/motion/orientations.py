"""From whatever a glove recorded to each sensor's orientation as the layout means it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core import rotations
from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Recording, sensor_channels, sensor_columns
from glovelearn.features.posture import mean_rotation
from glovelearn.hand.layout import load_layout
from glovelearn.orientation.calibration.alignment import FLAT_FIX, MOST_CROOKED, aligned
from glovelearn.orientation.calibration.model import load_calibration
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.finger_heading import FingerHeading
from glovelearn.orientation.fusion.bridging import GYR, LONGEST_BRIDGE
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.signals.continuity import euler_columns, quaternion_columns

_MOST_MOVEMENT = np.radians(5)


def layout_orientations(
    recording: Recording,
    layout: str,
    calibration: str | Path | None = None,
    flat: Recording | None = None,
    magnetometer: bool = True,
) -> Recording:
    """Quaternion channels alone, NaN where a sensor sent nothing.

    The glove's own orientations are used if it has them and no `calibration` is given; else its raw readings
    are fused.
    """
    glove, found = load_layout(layout), _orientations_in(recording)
    raw = sensor_columns(recording.channels, "gyr").keys() & sensor_columns(recording.channels, "acc")
    fusing = calibration is not None or bool(raw - found.keys())
    if fusing:
        corrections = None if calibration is None else load_calibration(calibration)
        if flat is not None:
            corrections = aligned(corrections, flat, glove)
        if corrections is not None:
            recording = Calibrate.applying(corrections, recording).apply(recording)
        fuse = Fuse(layout=layout, magnetometer=magnetometer, keep_raw=False)
        found = _orientations_in(fuse.fit_transform([recording])[0])
        for name, lost in _dropouts(recording).items():
            found[name][lost] = np.nan
        if fuse.field_doubt_:
            recording = replace(recording, warnings=(*recording.warnings, fuse.field_doubt_))
    if not found:
        raise GloveError(
            f"has neither orientations nor gyro and accelerometer readings: {listing(recording.names)}.",
            recording.source,
            "Name the columns like palm_quat_w or palm_gyr_x; `glovelearn inspect` shows how they were read.",
        )
    names = [name for name in found if name in glove.sensors]
    if not names:
        raise GloveError(
            f"none of its sensors ({listing(map(repr, found))}) is in the layout {layout}.",
            recording.source,
            "Pass --layout with a file that uses these names; docs/layouts.md shows how to write one.",
        )
    stacked = np.stack([found[name] for name in names], axis=1)
    if not fusing and flat is not None:
        targets = glove.flat_orientations()
        straightening = _straightening(flat, {name: targets[name] for name in names}, magnetometer)
        stacked = rotations.multiply(stacked, straightening)
    if not fusing and not magnetometer:
        stacked = FingerHeading(glove, names, names).push(recording.times, stacked)
    channels = [channel for name in names for channel in sensor_channels(name, "quat")]
    return recording.with_values(stacked.reshape(len(recording), -1), channels)


def _dropouts(recording: Recording) -> dict[str, np.ndarray]:
    """Each fused sensor's frames in a long silence, where the orientation that fusion holds is no measure."""
    from scipy.ndimage import binary_opening

    gyr, acc = (sensor_columns(recording.channels, quantity) for quantity in ("gyr", "acc"))
    longest = np.ones(max(2, int(LONGEST_BRIDGE[GYR] * (recording.rate_hz or 0)) + 1), dtype=bool)
    return {
        name: binary_opening(~np.nan_to_num(recording.values[:, gyr[name] + acc[name]]).any(axis=1), longest)
        for name in gyr.keys() & acc.keys()
    }


def _orientations_in(recording: Recording) -> dict[str, np.ndarray]:
    """Four zeros count as missing; taken for the identity, as elsewhere, they would be a bend."""
    channels, values = recording.channels, recording.values
    found = {channels[row[0]].sensor: rotations.from_euler(values[:, row]) for row in euler_columns(channels)}
    for row in quaternion_columns(channels):
        norms = np.linalg.norm(values[:, row], axis=1, keepdims=True)
        found[channels[row[0]].sensor] = values[:, row] / np.where(norms > 0, norms, np.nan)
    return found


def _straightening(flat: Recording, targets: dict[str, np.ndarray], shared_heading: bool) -> np.ndarray:
    """`(sensors, 4)` turns, each in its sensor's frame, after which `flat` reads as the flat hand."""
    found = _orientations_in(flat)
    if absent := [name for name in targets if name not in found]:
        raise GloveError(
            f"has no orientation of {listing(absent)}.", flat.source, "Record it as you did the movement."
        )
    frames = np.stack([found[name] for name in targets], axis=1)
    frames = frames[np.isfinite(frames).all(axis=(1, 2))]
    if not len(frames):
        raise GloveError("no frame has the orientations of all sensors.", flat.source, FLAT_FIX)
    seen, wanted = mean_rotation(frames), np.stack(list(targets.values()))
    if np.median(rotations.angle_between(frames, seen), axis=0).max() > _MOST_MOVEMENT:
        raise GloveError("the hand does not lie still.", flat.source, FLAT_FIX)
    w, _, _, z = rotations.multiply(seen, rotations.conjugate(wanted)).T
    directions = (w + 1j * z) ** 2
    headings = np.angle(directions.sum(keepdims=True) if shared_heading else directions)
    wanted = rotations.multiply(rotations.from_rotation_vector(headings[:, None] * [0, 0, 1]), wanted)
    crookedness = rotations.angle_between(seen, wanted)
    if crookedness.max() > MOST_CROOKED:
        name, degrees = list(targets)[crookedness.argmax()], np.degrees(crookedness.max())
        raise GloveError(
            f"{name} is {degrees:.0f}° from where the layout puts it on a flat hand.",
            flat.source,
            f"{FLAT_FIX} If it was, correct the sensor's `axes` in the layout, or pass --no-mag for a glove"
            " without magnetometers.",
        )
    return rotations.relative(seen, wanted)
