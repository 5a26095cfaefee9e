"""Steps that use a sensor's orientation to make its readings independent of how the hand is held."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, listing
from glovelearn.core.recording import Channel, Recording, sensor_channels, sensor_columns
from glovelearn.core.rotations import conjugate, from_rotation_vector, multiply, rotate
from glovelearn.core.units import GRAVITY, SI_UNITS
from glovelearn.orientation.oriented_step import OrientedStep
from glovelearn.signals.continuity import euler_columns

_VECTORS = ("acc", "linear_acc", "gyr", "mag")
_UP = np.array([0.0, 0.0, 1.0])
# (16, 9): what each product of two components adds to the matrix of v -> q v q*.
_UNITS = np.eye(4)
_MATRIX_TERMS = (
    multiply(multiply(_UNITS[:, None, None], _UNITS[1:]), conjugate(_UNITS)[:, None])[..., 1:]
    .swapaxes(2, 3)
    .reshape(16, 9)
)
DIRECTIONS = {
    sign + name: axis * (-1 if sign else 1)
    for sign in ("", "-")
    for name, axis in zip("xyz", np.eye(3), strict=True)
}


def _in_world(sensor: str) -> str:
    """The name under which a sensor's readings go once they are in the world frame."""
    return f"{sensor}_world" if sensor else "world"


def _matrices(quaternions: np.ndarray) -> np.ndarray:
    """`(..., 3, 3)` rotation matrices in two array operations, since a live stream pays for each."""
    terms = (quaternions[..., :, None] * quaternions[..., None, :]).reshape(*quaternions.shape[:-1], 16)
    return (terms @ _MATRIX_TERMS).reshape(*quaternions.shape[:-1], 3, 3)


class _VectorStep(OrientedStep):
    """A step on the three-axis readings of the sensors that have an orientation."""

    def _vector_columns(self, quantities: Sequence[str], sensors: Sequence[str]) -> np.ndarray:
        """`(vectors, 3)`."""
        found = (sensor_columns(self.channels_, quantity).items() for quantity in quantities)
        rows = [row for items in found for sensor, row in items if sensor in sensors]
        return np.array(rows, dtype=int).reshape(-1, 3)

    def _owners(self, columns: np.ndarray) -> np.ndarray:
        return np.array([self.sensors_.index(self.channels_[row[0]].sensor) for row in columns], dtype=int)

    def _renamed(self, names: dict[int, Channel]) -> tuple[Channel, ...]:
        return tuple(
            replace(names[column], unit=old.unit) if column in names else old
            for column, old in enumerate(self.channels_)
        )

    def _nothing_to_do(self, step: str, needed: str) -> GloveError:
        return GloveError(
            f"no sensor has both an orientation and {needed}.",
            step,
            f"The channels are: {listing(item.name for item in self.channels_)}."
            " After `fuse`, keep_raw must be true.",
        )


class _FrameByFrame(_VectorStep):
    """Without memory, so the step is its own stream."""

    def stream(self) -> "_FrameByFrame":
        return self

    def push(self, chunk: Recording) -> Recording:
        raise NotImplementedError

    def apply(self, recording: Recording) -> Recording:
        return self.push(recording)


class WorldFrame(_FrameByFrame):
    """Turn each sensor's vectors into east, north and up: `palm_acc_x` becomes `palm_world_acc_x`.

    Attributes
    ----------
    output_channels_ : tuple of Channel
        The channels that it gives. Their order and units stay.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self._require_orientations("world_frame")
        self.columns_ = self._vector_columns(_VECTORS, self.sensors_)
        if not len(self.columns_):
            raise self._nothing_to_do("world_frame", "three axes of acc, gyr or mag")
        self.owners_ = self._owners(self.columns_)
        names: dict[int, Channel] = {}
        for row in self.columns_.tolist():
            old = self.channels_[row[0]]
            names |= zip(row, sensor_channels(_in_world(old.sensor), old.quantity), strict=True)
        self.output_channels_ = self._renamed(names)

    def push(self, chunk: Recording) -> Recording:
        values = chunk.values.astype(float)
        matrices = _matrices(self._orientations(values)).take(self.owners_, axis=1)
        values[:, self.columns_] = np.einsum("fvij,fvj->fvi", matrices, values.take(self.columns_, axis=1))
        return chunk.with_values(values, self.output_channels_)


class RemoveGravity(_FrameByFrame):
    """Replace `acc` by `linear_acc`, in the frame it is in: before or after `world_frame`.

    Attributes
    ----------
    output_channels_ : tuple of Channel
        The channels that it gives. `linear_acc` is in m/s², as `acc` must be.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self._require_orientations("remove_gravity")
        self.columns_ = self._vector_columns(["acc"], self.sensors_)
        self.world_columns_ = self._vector_columns(["acc"], [_in_world(name) for name in self.sensors_])
        self.owners_ = self._owners(self.columns_)
        names: dict[int, Channel] = {}
        for row in [*self.columns_.tolist(), *self.world_columns_.tolist()]:
            self._check_unit(row, recordings)
            names |= zip(row, sensor_channels(self.channels_[row[0]].sensor, "linear_acc"), strict=True)
        if not names:
            raise self._nothing_to_do("remove_gravity", "three accelerometer axes")
        self.output_channels_ = self._renamed(names)

    def _check_unit(self, row: list[int], recordings: list[Recording]) -> None:
        channel = self.channels_[row[0]]
        size = np.median(
            np.concatenate([np.linalg.norm(item.values[:, row], axis=1) for item in recordings[:20]])
        )
        if channel.unit not in ("", SI_UNITS["acc"]) or not 3 < size < 50:
            raise GloveError(
                f"{channel.name} and its two other axes read about {size:.3g}, but gravity is 9.81 m/s².",
                "remove_gravity",
                "If they are in g or counts, set data.units.acc or calibrate; if the device has already taken"
                " gravity out, leave this step out.",
            )

    def push(self, chunk: Recording) -> Recording:
        values = chunk.values.astype(float)
        values[:, self.columns_] -= GRAVITY * _matrices(self._orientations(values))[:, self.owners_, 2]
        values[:, self.world_columns_[:, 2]] -= GRAVITY
        return chunk.with_values(values, self.output_channels_)


class NormalizeHeading(_VectorStep):
    """Turn each take about the vertical so that, in its first frame, the hand points along the world's x.

    Orientations and world-frame vectors are turned; x is then ahead, y left and z up.

    Parameters
    ----------
    reference : str, optional
        The sensor that shows where the hand points. By default the palm, or else the first.
    forward : {"x", "y", "z", "-x", "-y", "-z"}, default "x"
        The axis of that sensor that points along the fingers.
    """

    learns = False

    def __init__(self, reference: str | None = None, forward: str = "x") -> None:
        self.reference = reference
        self.forward = forward

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_choice("forward axis", self.forward, DIRECTIONS)
        self._require_orientations("normalize_heading")
        usual = next((name for name in self.sensors_ if "palm" in name.lower()), self.sensors_[0])
        self.reference_ = usual if self.reference is None else self.reference
        check_choice("reference sensor", self.reference_, self.sensors_)
        self.columns_ = self._vector_columns(_VECTORS, [_in_world(name) for name in self.sensors_])

    def apply(self, recording: Recording) -> Recording:
        values = recording.values.astype(float)
        heading = self._heading(self._orientations(values[:1])[0, self.sensors_.index(self.reference_)])
        back = from_rotation_vector(-heading * _UP)
        quaternions = multiply(back, values[:, self.quaternion_columns_])
        # q and -q are one rotation, and the turn would otherwise let the sign depend on the heading.
        values[:, self.quaternion_columns_] = np.where(quaternions[0, :, :1] < 0, -quaternions, quaternions)
        values[:, self.columns_] = rotate(back, values[:, self.columns_])
        # Also those of a sensor whose quaternion is used, or the two would disagree.
        yaws = euler_columns(self.channels_)[:, 2]
        values[:, yaws] = (values[:, yaws] - heading + np.pi) % (2 * np.pi) - np.pi
        return recording.with_values(values)

    def _heading(self, orientation: np.ndarray) -> float:
        ahead = rotate(orientation, DIRECTIONS[self.forward])
        if abs(ahead[2]) > np.sin(np.radians(70)):
            # An upright hand points nowhere; raised from palm down, its palm faces where it pointed.
            normal = DIRECTIONS["x" if "z" in self.forward else "z"]
            ahead = -np.sign(ahead[2]) * rotate(orientation, normal)
        return float(np.arctan2(ahead[1], ahead[0]))
