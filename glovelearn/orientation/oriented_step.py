"""The base of every step that reads the sensors' orientations."""

import numpy as np

from glovelearn.core.rotations import from_euler, normalized
from glovelearn.core.step import Step
from glovelearn.signals.continuity import euler_columns, no_orientation, quaternion_columns


class OrientedStep(Step):
    """A step that has one orientation for each sensor: its quaternion, or else its Euler angles.

    Attributes
    ----------
    sensors_ : list of str
        The sensors with a quaternion, then those with Euler angles alone.
    quaternion_columns_ : ndarray of shape (sensors, 4)
        The columns of the former, in the order wxyz.
    euler_columns_ : ndarray of shape (sensors, 3)
        The columns of the latter: roll, pitch and yaw in radians.
    """

    def _find_orientations(self) -> None:
        channels = self.channels_
        self.quaternion_columns_ = quaternion_columns(channels)
        with_quaternion = [channels[columns[0]].sensor for columns in self.quaternion_columns_]
        eulers = euler_columns(channels)
        is_needed = [channels[columns[0]].sensor not in with_quaternion for columns in eulers]
        self.euler_columns_ = eulers[is_needed]
        self.sensors_ = with_quaternion + [channels[columns[0]].sensor for columns in self.euler_columns_]

    def _require_orientations(self, step: str) -> None:
        self._find_orientations()
        if not self.sensors_:
            raise no_orientation(step, self.channels_)

    def _orientations(self, values: np.ndarray) -> np.ndarray:
        """`(frames, sensors, 4)` unit quaternions, in the order of `sensors_`."""
        quaternions = normalized(values[:, self.quaternion_columns_])
        if not len(self.euler_columns_):
            return quaternions
        return np.concatenate([quaternions, from_euler(values[:, self.euler_columns_])], axis=1)
