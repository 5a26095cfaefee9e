"""Quaternion arithmetic on arrays. Quaternions are `(..., 4)` wxyz, sensor to ENU; angles are radians."""

import numpy as np

from glovelearn.core.recording import Recording, sensor_columns

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])


def multiply(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The rotation `right`, then `left`."""
    a, b, c, d = np.moveaxis(left, -1, 0)
    w, x, y, z = np.moveaxis(right, -1, 0)
    return np.stack(
        [
            a * w - b * x - c * y - d * z,
            a * x + b * w + c * z - d * y,
            a * y - b * z + c * w + d * x,
            a * z + b * y - c * x + d * w,
        ],
        axis=-1,
    )


def conjugate(quaternions: np.ndarray) -> np.ndarray:
    return quaternions * np.array([1.0, -1.0, -1.0, -1.0])


def relative(parent: np.ndarray, child: np.ndarray) -> np.ndarray:
    """`child` as seen from `parent`."""
    return multiply(conjugate(parent), child)


def normalized(quaternions: np.ndarray) -> np.ndarray:
    """Unit length. All zeros, which gloves send before their filter starts, become the identity."""
    norms = np.linalg.norm(quaternions, axis=-1, keepdims=True)
    return np.where(norms == 0, IDENTITY, quaternions / np.where(norms == 0, 1.0, norms))


def with_positive_scalar(quaternions: np.ndarray) -> np.ndarray:
    return np.where(quaternions[..., :1] < 0, -quaternions, quaternions)


def continuous(quaternions: np.ndarray) -> np.ndarray:
    """`(frames, ..., 4)` with signs chosen so that no frame jumps to -q; the first frame keeps its sign."""
    flips = np.sum(quaternions[1:] * quaternions[:-1], axis=-1, keepdims=True) < 0
    flipped = np.concatenate([np.zeros_like(quaternions[:1, ..., :1]), np.cumsum(flips, axis=0) % 2])
    return quaternions * (1 - 2 * flipped)


def rotate(quaternions: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """`(..., 3)` sensor-frame vectors in the world frame."""
    twice_cross = 2 * np.cross(quaternions[..., 1:], vectors)
    return vectors + quaternions[..., :1] * twice_cross + np.cross(quaternions[..., 1:], twice_cross)


def from_rotation_vector(vectors: np.ndarray) -> np.ndarray:
    angles = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.concatenate([np.cos(angles / 2), vectors * np.sinc(angles / (2 * np.pi)) / 2], axis=-1)


def to_rotation_vector(quaternions: np.ndarray) -> np.ndarray:
    short = with_positive_scalar(quaternions)
    half_angles = np.arctan2(np.linalg.norm(short[..., 1:], axis=-1, keepdims=True), short[..., :1])
    return 2 * short[..., 1:] / np.sinc(half_angles / np.pi)


def angle_between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.linalg.norm(to_rotation_vector(relative(first, second)), axis=-1)


def from_euler(angles: np.ndarray) -> np.ndarray:
    """From `(..., 3)` roll, pitch and yaw: about z, then the new y, then the new x."""
    halves = np.moveaxis(angles, -1, 0) / 2
    (cr, cp, cy), (sr, sp, sy) = np.cos(halves), np.sin(halves)
    return np.stack(
        [
            cr * cp * cy + sr * sp * sy,
            sr * cp * cy - cr * sp * sy,
            cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy,
        ],
        axis=-1,
    )


def to_euler(quaternions: np.ndarray) -> np.ndarray:
    """`(..., 3)` roll, pitch and yaw. They jump at ±180° and lock at ±90° of pitch."""
    w, x, y, z = np.moveaxis(quaternions, -1, 0)
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.stack([roll, pitch, yaw], axis=-1)


def slerp(start: np.ndarray, end: np.ndarray, fraction: np.ndarray) -> np.ndarray:
    """The rotation `fraction` of the short way from `start` to `end`."""
    cosine = np.sum(start * end, axis=-1, keepdims=True)
    arc = np.arccos(np.minimum(np.abs(cosine), 1)) / np.pi
    done = np.asarray(fraction)[..., None]
    # Written with sinc, the weights sin(f·arc)/sin(arc) hold at an arc of zero too.
    towards = np.where(cosine < 0, -done, done) * np.sinc(done * arc)
    return (start * (1 - done) * np.sinc((1 - done) * arc) + end * towards) / np.sinc(arc)


def sensor_orientations(recording: Recording) -> dict[str, np.ndarray]:
    """Each sensor's `(frames, 4)` unit quaternions, from its quaternion channels or else its Euler angles."""
    eulers = sensor_columns(recording.channels, "euler")
    quats = sensor_columns(recording.channels, "quat")
    values = recording.values
    found = {sensor: from_euler(values[:, columns]) for sensor, columns in eulers.items()}
    return found | {sensor: normalized(values[:, columns]) for sensor, columns in quats.items()}
