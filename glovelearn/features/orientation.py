"""Orientations as numbers that a classifier can compare."""

from typing import Any

import numpy as np

from glovelearn.core.errors import check_choice
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.core.rotations import conjugate, multiply, relative, to_euler
from glovelearn.orientation.oriented_step import OrientedStep
from glovelearn.signals.continuity import euler_columns

# What people call the sensor that the fingers move against, best first.
_REFERENCE_WORDS = ("palm", "hand", "back", "dors", "wrist", "forearm")


def reference_sensor(sensors: list[str]) -> str:
    """The palm, hand or wrist, or else the first sensor."""
    return next((name for word in _REFERENCE_WORDS for name in sensors if word in name.lower()), sensors[0])


class _OrientationStep(OrientedStep):
    """Replaces each sensor's quaternion or Euler angles; the other channels follow, unchanged."""

    def _name_outputs(self, made: list[Channel]) -> None:
        replaced = [*self.quaternion_columns_.flat, *euler_columns(self.channels_).flat]
        self.other_columns_ = np.setdiff1d(np.arange(len(self.channels_)), replaced)
        self.output_channels_ = (*made, *(self.channels_[column] for column in self.other_columns_))

    def _output(self, recording: Recording, *made: np.ndarray) -> Recording:
        parts = [part.reshape(len(recording), -1) for part in made]
        values = np.concatenate([*parts, recording.values[:, self.other_columns_]], axis=1)
        return recording.with_values(values, self.output_channels_)


class EulerAngles(_OrientationStep):
    """Roll, pitch and yaw of each sensor in the world: 54 angles for the 18 sensors of Fang et al. (2017).

    They jump at ±180° and change with the way the wearer faces; `RelativeOrientation` does neither.

    Attributes
    ----------
    output_channels_ : tuple of Channel
        Three angles in radians for each sensor, then the other channels.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self._require_orientations("euler_angles")
        self._name_outputs([item for sensor in self.sensors_ for item in sensor_channels(sensor, "euler")])

    def apply(self, recording: Recording) -> Recording:
        return self._output(recording, to_euler(self._orientations(recording.values)))


class RelativeOrientation(_OrientationStep):
    """Orientations that are continuous, the same for q and -q, and the same whichever way the wearer faces.

    The reference sensor gives five channels: the direction of up in its own axes, and the cosine and sine
    of its turn about the vertical since the take began. Every other sensor gives six: its x and y axes as the
    reference sees them. All lie between -1 and 1. Other channels follow unchanged.

    Parameters
    ----------
    reference : str, optional
        The sensor that the others move against. By default the palm, hand or wrist, or else the first.
    """

    learns = False

    def __init__(self, reference: str | None = None) -> None:
        self.reference = reference

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self._require_orientations("relative_orientation")
        if self.reference is None:
            self.reference_ = reference_sensor(self.sensors_)
        else:
            self.reference_ = str(self.reference)
            check_choice("reference sensor", self.reference_, self.sensors_)
        made = _directions(self.reference_, ["up_x", "up_y", "up_z", "turn_cos", "turn_sin"])
        for sensor in self.sensors_:
            if sensor != self.reference_:
                made += _directions(sensor, [f"{own}axis_{along}" for own in "xy" for along in "xyz"])
        self._name_outputs(made)

    def apply(self, recording: Recording) -> Recording:
        orientations = self._orientations(recording.values)
        index = self.sensors_.index(self.reference_)
        reference = orientations[:, index]
        made = [_up(reference), _turn(reference, reference[self._first_frame(recording, index)])]
        if len(self.sensors_) > 1:
            made.append(_two_axes(relative(reference[:, None], np.delete(orientations, index, axis=1))))
        return self._output(recording, *made)

    def _first_frame(self, recording: Recording, sensor: int) -> int:
        """The first frame with an orientation: gloves send zeros until their filter has started."""
        if sensor >= len(self.quaternion_columns_):
            return 0
        return int(recording.values[:, self.quaternion_columns_[sensor]].any(axis=1).argmax())


def _directions(sensor: str, parts: list[str]) -> list[Channel]:
    return [Channel(f"{sensor}_{part}" if sensor else part, sensor, "direction", part) for part in parts]


def _up(quaternions: np.ndarray) -> np.ndarray:
    """The last row of the rotation matrix."""
    w, x, y, z = quaternions.T
    return np.stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)], axis=-1)


def _turn(quaternions: np.ndarray, start: np.ndarray) -> np.ndarray:
    w, _, _, z = multiply(quaternions, conjugate(start)).T
    # Not divided by w² + z²: the pair fades to zero as the hand turns over, where a heading has no meaning.
    return np.stack([w * w - z * z, 2 * w * z], axis=-1)


def _two_axes(quaternions: np.ndarray) -> np.ndarray:
    """The first two columns of the rotation matrix, which fix the third."""
    w, x, y, z = np.moveaxis(quaternions, -1, 0)
    x_axis = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)]
    y_axis = [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)]
    return np.stack(x_axis + y_axis, axis=-1)
