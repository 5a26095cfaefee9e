"""From a stream's latest frame to the pose of the skeleton and its joint angles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core import rotations
from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.step import Stream, in_fitted_order
from glovelearn.hand import skeleton
from glovelearn.hand.angles import angle_channels, joint_angles, joint_frames
from glovelearn.hand.layout import Layout, Sensor, load_layout, packaged_layouts
from glovelearn.orientation.calibration.model import Calibration, load_calibration
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.signals.continuity import euler_columns, quaternion_columns

_FULL_BEND = np.radians([100, 220, 220, 220, 220])
_DIGIT_WORDS = ("thumb", "index|pointer", "middle", "ring", "little|pink")
_DIGITS = ("thumb", "index", "middle", "ring", "little")
_DECIMALS = 5  # far finer than any glove, and it keeps a datagram short


@dataclass(frozen=True)
class Pose:
    orientations: dict[int, np.ndarray]  # of every segment, by its row in the skeleton
    angles: dict[str, dict[str, float]]  # joint -> flexion and spread, in degrees


def calibration_for(model: Any, file: str | Path | None) -> Calibration | Calibrate | None:
    """What corrects raw readings: the `file` from `calibrate`, or else the model's own first step."""
    own = [step for step in (model.steps_[:1] if model else ()) if isinstance(step, Calibrate)]
    return load_calibration(file) if file else next(iter(own), None)


class PoseTracker:
    """Calibrates and fuses raw readings as the `angles` command does; a glove's own orientations are shown
    as they are. Flex sensors bend their fingers by the share of the range that they have shown so far.
    """

    def __init__(
        self, first: Recording, layout: str | None, calibration: Calibration | Calibrate | None
    ) -> None:
        self.notes: list[str] = []
        channels = first.channels
        own = [channels[row[0]].sensor for row in (*quaternion_columns(channels), *euler_columns(channels))]
        raw = [name for name in sensor_columns(channels, "gyr") if name in sensor_columns(channels, "acc")]
        name = layout or _likeliest_layout({*own, *raw})
        self.layout = (
            load_layout(name) if name else Layout(sensors={[*own, *raw, ""][0]: Sensor(segment="palm")})
        )
        if layout and not self.layout.sensors.keys() & {*own, *raw}:
            self.notes.append(f"None of the glove's sensors ({listing([*own, *raw])}) is in the layout.")
        elif not name and len({*own, *raw}) > 1:
            self.notes.append("The first sensor is shown as the palm. Pass --layout to place them all.")
        self._joints = joint_frames(self.layout)
        self._calibrate = calibration
        self._fusing = bool(raw) and (calibration is not None or bool(set(raw) - set(own)))
        self._fuse = Fuse(layout=name, keep_raw=False)
        self._fusion: Stream | None = None
        self._flex = _flex_columns(channels)
        self._lowest, self._highest = np.full(len(self._flex), np.inf), np.full(len(self._flex), -np.inf)
        self._latest_flex = np.zeros(len(self._flex))
        self._sensors: dict[str, np.ndarray] = {}
        self._angle_columns = {
            item.name: column
            for column, item in enumerate(channels)
            if (item.quantity, item.unit) == ("angle", "rad")
        }
        self._own_angles: dict[str, float] = {}
        if self._flex:
            self.notes.append("Flex sensors are scaled to the range seen so far: open and close the hand.")
        elif not own and not raw and not self._angle_columns:
            self.notes.append(
                "No channel is known as an orientation, IMU or flex sensor, so the hand is still."
            )

    def push(self, chunk: Recording) -> None:
        flex = chunk.values[:, list(self._flex.values())]
        self._lowest = np.fmin(self._lowest, np.fmin.reduce(flex))
        self._highest = np.fmax(self._highest, np.fmax.reduce(flex))
        self._latest_flex = np.where(np.isnan(flex[-1]), self._latest_flex, flex[-1])
        self._own_angles = {name: chunk.values[-1, column] for name, column in self._angle_columns.items()}
        try:
            chunk = self._fused(chunk) if self._fusing else chunk
        except GloveError as error:
            self._fusing, self._sensors = False, {}
            self.notes.append(f"The hand cannot follow the IMUs: {error.cause} {error.fix}")
        latest = rotations.sensor_orientations(chunk.cut(slice(-1, None)))
        self._sensors |= {
            name: turn[0]
            for name, turn in latest.items()
            if name in self.layout.sensors and np.isfinite(turn).all()
        }

    def _fused(self, chunk: Recording) -> Recording:
        if isinstance(self._calibrate, Calibration):
            self._calibrate = Calibrate.applying(self._calibrate, chunk)
        if self._calibrate is not None:
            chunk = self._calibrate.push(in_fitted_order(chunk, self._calibrate.channels_))
        if self._fusion is None:
            self._fusion = self._fuse.fit([chunk]).stream()
        return self._fusion.push(chunk)

    def pose(self) -> Pose:
        sensors, left = self.layout.sensors, self.layout.left
        known = {
            sensors[name].row: rotations.multiply(turn, rotations.conjugate(sensors[name].mounting))
            for name, turn in self._sensors.items()
        } or {skeleton.PALM: rotations.IDENTITY}
        unbent = skeleton.completed(known, left=left)
        for digit, share in self._bends().items():
            tip = skeleton.THUMB + 3 * digit + 2
            bend = rotations.from_euler(np.array([0.0, share * _FULL_BEND[digit], 0.0]))
            known.setdefault(tip, rotations.multiply(unbent[tip], bend))
        angles: dict[str, dict[str, float]] = {}
        for channel, value in self._angles().items():
            angles.setdefault(channel.sensor, {})[channel.axis] = float(np.degrees(value))
        return Pose(skeleton.completed(known, left=left), angles)

    def measured(self) -> dict[str, dict[str, Any]]:
        """Only what the sensors tell, as plain numbers: `orientations` of the sensors (wxyz, sensor to
        east-north-up), `angles` of the joints (rad), and `bends` of the flex sensors (0 to 1).
        """
        angles = self._own_angles | {channel.name: value for channel, value in self._angles().items()}
        groups: dict[str, dict[str, Any]] = {
            "orientations": {name or "palm": turn for name, turn in self._sensors.items()},
            "angles": angles,
            "bends": {_DIGITS[digit]: share for digit, share in sorted(self._bends().items())},
        }
        return {group: _plain(values) for group, values in groups.items()}

    def _bends(self) -> dict[int, float]:
        span = self._highest - self._lowest
        shares = np.divide(self._latest_flex - self._lowest, span, out=np.zeros(len(span)), where=span > 0)
        return dict(zip(self._flex, shares.clip(0, 1).tolist(), strict=True))

    def _angles(self) -> dict[Channel, float]:
        joints = [item for item in self._joints if {item.parent, item.child} <= self._sensors.keys()]
        if not joints:
            return {}
        frames = {name: turn[None] for name, turn in self._sensors.items()}
        radians = joint_angles(joints, frames, left=self.layout.left)[0]
        return dict(zip(angle_channels(joints), radians.tolist(), strict=True))


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """Rounded Python numbers, without those that are missing."""
    rounded = np.round(list(values.values()), _DECIMALS)
    is_known = np.isfinite(rounded).all(axis=tuple(range(1, rounded.ndim)))
    return {
        name: value for name, value, known in zip(values, rounded.tolist(), is_known, strict=True) if known
    }


def _likeliest_layout(sensors: set[str]) -> str | None:
    """The smallest of the packaged layouts that place most of `sensors`."""
    placed = {name: load_layout(name).sensors.keys() for name in packaged_layouts()}
    best = max(placed, key=lambda name: (len(placed[name] & sensors), -len(placed[name])))
    return best if placed[best] & sensors else None


def _flex_columns(channels: Sequence[Channel]) -> dict[int, int]:
    """Digit -> column: by the finger's name, or else up to five in order from the thumb."""
    columns = [column for column, channel in enumerate(channels) if channel.quantity == "flex"]
    named = {
        digit: column
        for column in reversed(columns)
        for digit, words in enumerate(_DIGIT_WORDS)
        if re.search(words, channels[column].name, re.IGNORECASE)
    }
    return named or (dict(enumerate(columns)) if len(columns) <= len(_DIGIT_WORDS) else {})
