"""One frame for a held pose."""

from typing import Any

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.core.rotations import from_euler, to_euler, with_positive_scalar
from glovelearn.core.step import Step
from glovelearn.signals.continuity import euler_columns, quaternion_columns, wrapped_like, wrapping_columns


class Posture(Step):
    """A take becomes one frame: each channel's median, and each orientation's mean rotation.

    Attributes
    ----------
    channels_ : tuple of Channel
        The channels, which stay as they are: `(frames, channels)` becomes `(1, channels)`.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.quaternion_columns_ = quaternion_columns(self.channels_)
        self.euler_columns_ = euler_columns(self.channels_)
        self.wrapping_columns_ = wrapping_columns(self.channels_)

    def apply(self, recording: Recording) -> Recording:
        if len(recording) == 1:
            return recording
        values, angles = recording.values, self.wrapping_columns_
        ordered = np.sort(values, axis=0)
        frame = (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
        if len(self.quaternion_columns_):
            frame[self.quaternion_columns_] = mean_rotation(values[:, self.quaternion_columns_])
        if len(angles):
            frame[angles] = np.median(np.unwrap(values[:, angles], axis=0), axis=0)
            frame[self.euler_columns_] = to_euler(mean_rotation(from_euler(values[:, self.euler_columns_])))
            frame[angles] = wrapped_like(frame[angles], values[:, angles])
        return recording.with_frames(recording.times[:1], frame[None])


def mean_rotation(quaternions: np.ndarray) -> np.ndarray:
    """`(sensors, 4)` from `(frames, sensors, 4)`: the leading eigenvector of Σ q qᵀ, where signs cancel."""
    by_sensor = quaternions.transpose(1, 0, 2)
    scatter = by_sensor.transpose(0, 2, 1) @ by_sensor
    scatter[:, 0, 0] += 1e-12  # a sensor that sent only zeros gets the identity
    return with_positive_scalar(np.linalg.eigh(scatter)[1][..., -1])
