"""A glove with its own sensor errors, and what it reads from a moving skeleton."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from glovelearn.core import rotations
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.core.units import GRAVITY
from glovelearn.hand import skeleton
from glovelearn.hand.angles import angle_channels, joint_angles, joint_frames
from glovelearn.hand.layout import Layout
from glovelearn.simulator.emg import electrode_gains, emg_readings
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.wearer import Wearer

Level = Literal["orientation", "raw"]

EARTH_FIELD = np.array([0.0, 21.0, -43.0])  # µT in ENU, at middle northern latitudes

# Standard deviations for consumer MEMS parts, in SI units: scale, cross-axis, offset. For the magnetometer
# these are soft and hard iron.
_ERRORS = {"acc": (0.02, 0.008, 0.25), "gyr": (0.01, 0.005, np.radians(1.0)), "mag": (0.06, 0.03, 15.0)}
_LEFT_BY_CALIBRATION = 0.03
_NOISE_AT_100_HZ = {"acc": 0.03, "gyr": np.radians(0.1), "mag": 0.5}
_GYRO_WANDER = np.radians(0.03)  # of the bias, with temperature, over minutes
_FUSION_ERROR, _FUSION_NOISE = np.radians([0.4, 0.4, 1.0]), np.radians(0.15)  # of a glove's own filter
_JITTER = 0.02  # of the sampling period


@dataclass(frozen=True)
class SensorErrors:
    """reading = matrix @ truth + offset, for each sensor in the layout's order."""

    matrix: np.ndarray  # (sensors, 3, 3)
    offset: np.ndarray  # (sensors, 3)


@dataclass(frozen=True)
class Take:
    """A recording and the truth behind it."""

    recording: Recording
    layout: Layout
    orientations: dict[str, np.ndarray]  # (frames, 4) for each sensor as it really sat
    poses: np.ndarray  # (frames, 18, 3)

    def true_angles(self) -> Recording:
        """The skeleton's angles at the layout's joints, under the names that `angles` gives them."""
        sensors, joints = self.layout.sensors, joint_frames(self.layout)
        segments = skeleton.segment_orientations(self.poses, left=self.layout.left)
        ideal = {
            name: rotations.multiply(segments[item.row], item.mounting) for name, item in sensors.items()
        }
        angles = joint_angles(joints, ideal, left=self.layout.left)
        return self.recording.with_values(angles, angle_channels(joints))


@dataclass(frozen=True)
class Fitting:
    """How the glove sits from when it is put on until it is taken off."""

    mountings: np.ndarray  # (sensors, 4), sensor to segment
    emg_gains: np.ndarray


class Glove:
    def __init__(
        self, layout: Layout, level: Level, rate_hz: float, calibrated: bool, random: np.random.Generator
    ) -> None:
        self.layout, self.level, self.rate_hz = layout, level, rate_hz
        share = _LEFT_BY_CALIBRATION if calibrated else 1.0
        self.errors = {name: _planted(name, share, len(layout.sensors), random) for name in _ERRORS}
        self._reports = [
            (place, quantity)
            for place, sensor in enumerate(layout.sensors.values())
            for quantity in (dict.fromkeys(sensor.measures) if level == "raw" else ["euler"])
        ]
        names = list(layout.sensors)
        self.channels = tuple(
            channel
            for place, quantity in self._reports
            for channel in sensor_channels(names[place], quantity)
        ) + tuple(Channel(name, quantity="emg") for name in layout.emg if level == "raw")

    def put_on(self, crookedness: np.ndarray, random: np.random.Generator) -> Fitting:
        """`crookedness` is `(sensors, 3)`: rotation vectors away from the layout's mountings."""
        intended = np.stack([sensor.mounting for sensor in self.layout.sensors.values()])
        mountings = rotations.multiply(rotations.from_rotation_vector(crookedness), intended)
        return Fitting(mountings, electrode_gains(len(self.layout.emg), random))

    def record(
        self,
        motions: Sequence[Motion],
        fitting: Fitting,
        random: np.random.Generator,
        wearer: Wearer | None = None,
    ) -> list[Take]:
        """One take for each motion, computed together. Without a `wearer` nothing sways, as on a test rig."""
        clocks = [self._clock(motion.seconds, random) for motion in motions]
        poses = np.concatenate(
            [
                motion.poses(clock) + (wearer.sway(clock) if wearer else 0)
                for motion, clock in zip(motions, clocks, strict=True)
            ]
        )
        sizes = [len(clock) for clock in clocks]
        truth, values = self._readings(np.concatenate(clocks), poses, sizes, fitting, random)
        takes = []
        for clock, end in zip(clocks, np.cumsum(sizes), strict=True):
            frames = slice(end - len(clock) + 1, end - 1)
            recording = Recording(
                clock[1:-1], values[frames], self.channels, format="simulated", simulated=True
            )
            orientations = dict(zip(self.layout.sensors, truth[frames].swapaxes(0, 1), strict=True))
            takes.append(Take(recording, self.layout, orientations, self._handed(poses[frames])))
        return takes

    def _clock(self, seconds: float, random: np.random.Generator) -> np.ndarray:
        """Sampling times, with one more at each end from which to take differences."""
        ticks = np.arange(-1.0, int(seconds * self.rate_hz) + 2)
        if self.level == "raw":
            ticks[2:] += random.normal(0, _JITTER, len(ticks) - 2)
        return ticks / self.rate_hz

    def _handed(self, poses: np.ndarray) -> np.ndarray:
        """A left hand does the mirror image of what a right hand does, and faces north as well."""
        if not self.layout.left:
            return poses
        mirrored = poses * skeleton.MIRRORED_ANGLES
        mirrored[:, skeleton.UPPER_ARM, 2] += np.pi
        return mirrored

    def _readings(
        self,
        times: np.ndarray,
        poses: np.ndarray,
        sizes: list[int],
        fitting: Fitting,
        random: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray]:
        """True `(frames, sensors, 4)` orientations and the channels' values, for takes laid end to end."""
        rows = [sensor.row for sensor in self.layout.sensors.values()]
        segments = skeleton.segment_orientations(self._handed(poses), rows, left=self.layout.left)
        truth = rotations.multiply(np.stack([segments[row] for row in rows], axis=1), fitting.mountings)
        steps = np.diff(times, prepend=times[0] - 1)[:, None, None]
        wanted = {quantity for _, quantity in self._reports}
        found = {}
        if wanted & {"euler", "quat"}:
            error = np.repeat(random.normal(0, _FUSION_ERROR, (len(sizes), len(rows), 3)), sizes, axis=0)
            error += _FUSION_NOISE * random.standard_normal(error.shape)
            found["quat"] = rotations.multiply(rotations.from_rotation_vector(error), truth)
        if self.level == "orientation":
            return truth, rotations.to_euler(found["quat"]).reshape(len(times), -1)

        ends = skeleton.segment_ends(segments, left=self.layout.left)
        places = np.stack([0.3 * ends[row][0] + 0.7 * ends[row][1] for row in rows], axis=1)
        for quantity, ideal in _ideal_readings(truth, places, steps).items():
            errors = self.errors[quantity]
            noise = _NOISE_AT_100_HZ[quantity] * np.sqrt(self.rate_hz / 100)
            distorted = (ideal.swapaxes(0, 1) @ errors.matrix.swapaxes(1, 2)).swapaxes(0, 1)
            found[quantity] = distorted + random.normal(errors.offset, noise, ideal.shape)
        periods, phases = random.uniform(300, 1200, (len(rows), 3)), random.uniform(0, 7, (len(rows), 3))
        found["gyr"] += _GYRO_WANDER * np.sin(2 * np.pi * times[:, None, None] / periods + phases)
        columns = [found[quantity][:, place] for place, quantity in self._reports]
        if self.layout.emg:
            speeds = np.diff(poses, axis=0, prepend=poses[:1]) / steps
            columns.append(emg_readings(poses, speeds, fitting.emg_gains, self.rate_hz, random))
        return truth, np.hstack(columns)


def _planted(quantity: str, share: float, sensors: int, random: np.random.Generator) -> SensorErrors:
    scale, cross_axis, offset = (share * size for size in _ERRORS[quantity])
    skew = random.normal(0, np.where(np.eye(3), scale, cross_axis), (sensors, 3, 3))
    if quantity == "mag":  # soft iron stretches the field without turning it
        skew = (skew + skew.swapaxes(1, 2)) / 2
    return SensorErrors(np.eye(3) + skew, random.normal(0, offset, (sensors, 3)))


def _ideal_readings(orientations: np.ndarray, places: np.ndarray, steps: np.ndarray) -> dict[str, np.ndarray]:
    """`(frames, sensors, 3)` in each sensor's frame. A take's first and last frame are meaningless."""
    velocity = np.diff(places, axis=0, prepend=places[:1]) / steps
    spans = np.abs(steps) + np.abs(np.roll(steps, -1, axis=0))
    acceleration = 2 * (np.roll(velocity, -1, axis=0) - velocity) / spans
    to_sensor = rotations.conjugate(orientations)
    # The mean rate since the frame before, which is what a gyro's decimation filter delivers.
    turn = rotations.to_rotation_vector(rotations.relative(np.roll(orientations, 1, axis=0), orientations))
    return {
        "acc": rotations.rotate(to_sensor, acceleration + np.array([0, 0, GRAVITY])),
        "gyr": turn / steps,
        "mag": rotations.rotate(to_sensor, EARTH_FIELD),
    }
