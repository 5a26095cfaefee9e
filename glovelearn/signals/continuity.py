"""Channels that describe rotations: where they are, and how to keep them from jumping."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.rotations import continuous, with_positive_scalar
from glovelearn.core.step import Step

TURN = 2 * np.pi


def quaternion_columns(channels: Sequence[Channel]) -> np.ndarray:
    """`(sensors, 4)` columns, in the order wxyz."""
    return np.array(list(sensor_columns(channels, "quat").values()), dtype=int).reshape(-1, 4)


def wrapping_columns(channels: Sequence[Channel]) -> np.ndarray:
    """The columns of Euler angles whose scale is known, and with it the point where they wrap."""
    return np.flatnonzero([channel.quantity == "euler" and channel.unit == "rad" for channel in channels])


def euler_columns(channels: Sequence[Channel]) -> np.ndarray:
    """`(sensors, 3)` columns of roll, pitch and yaw in radians."""
    radians = set(wrapping_columns(channels))
    triples = [columns for columns in sensor_columns(channels, "euler").values() if radians >= set(columns)]
    return np.array(triples, dtype=int).reshape(-1, 3)


def wrapped_like(angles: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """`(frames, ...)` angles moved by whole turns into the range of the `measured` ones.

    Devices report either ±180° or 0 to 360°. Angles that fit neither are taken to be unwrapped, and stay.
    """
    low, high = measured.min(axis=0), measured.max(axis=0)
    slack = 1e-4  # for the rounding of π in a file
    centre = np.where(high <= np.pi + slack, 0.0, np.pi)
    bounded = (low >= centre - np.pi - slack) & (high <= centre + np.pi + slack)
    outside = bounded & (np.abs(angles - centre) > np.pi + slack)
    return angles - outside * TURN * np.round((angles - centre) / TURN)


def no_orientation(step: str, channels: Sequence[Channel]) -> GloveError:
    return GloveError(
        f"there is no orientation among the channels {listing(channel.name for channel in channels)}.",
        step,
        "It needs a sensor's four quaternion channels, or its three Euler angles in a known unit."
        " Put `fuse` before it, and `standardize` or `minmax` after it.",
    )


class QuaternionContinuity(Step):
    """Remove jumps that are no motion: q to -q, and Euler angles from +180° to -180°.

    Each take starts with w ≥ 0, so the result does not depend on the signs that the device chose.

    Attributes
    ----------
    quaternion_columns_ : ndarray of shape (sensors, 4)
        The columns of the quaternions, in the order wxyz.
    wrapping_columns_ : ndarray of shape (angles,)
        The columns of Euler angles in radians.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.quaternion_columns_ = quaternion_columns(self.channels_)
        self.wrapping_columns_ = wrapping_columns(self.channels_)
        if not len(self.quaternion_columns_) and not len(self.wrapping_columns_):
            raise no_orientation("quaternion_continuity", self.channels_)

    def apply(self, recording: Recording) -> Recording:
        values = recording.values.astype(float)
        quaternions = values[:, self.quaternion_columns_]
        quaternions[0] = with_positive_scalar(quaternions[0])
        values[:, self.quaternion_columns_] = continuous(quaternions)
        if len(self.wrapping_columns_):
            values[:, self.wrapping_columns_] = np.unwrap(values[:, self.wrapping_columns_], axis=0)
        return recording.with_values(values)
