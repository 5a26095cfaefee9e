"""`core.rotations` for graphs. A quaternion is its four tensors w, x, y and z."""

from collections.abc import Sequence

import numpy as np

from glovelearn.export.onnx.graph import Tensor, join, stack

Quaternion = Sequence[Tensor]
TURN = 2 * np.pi


def arctan2(y: Tensor, x: Tensor) -> Tensor:
    angle = (y / (abs(x) > 0).where(x, 1e-30)).op("Atan")
    return (x < 0).where((y < 0).where(angle - np.pi, angle + np.pi), angle)


def whole_turns(angles: Tensor) -> Tensor:
    return (angles / TURN).op("Round")


def dot(first: Quaternion, second: Quaternion) -> Tensor:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2] + first[3] * second[3]


def normalized(q: Quaternion) -> Quaternion:
    norm = dot(q, q).op("Sqrt")
    return [(norm > 0).where(part / norm, fallback) for part, fallback in zip(q, (1, 0, 0, 0), strict=True)]


def conjugate(q: Quaternion) -> Quaternion:
    return [q[0], -q[1], -q[2], -q[3]]


def multiply(left: Quaternion, right: Quaternion | np.ndarray) -> Quaternion:
    (a, b, c, d), (w, x, y, z) = left, right
    return [
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    ]


def from_euler(angles: Tensor) -> Quaternion:
    (cr, cp, cy), (sr, sp, sy) = (angles / 2).op("Cos").parts(3), (angles / 2).op("Sin").parts(3)
    return [
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    ]


def pitch(q: Quaternion) -> Tensor:
    return (2 * (q[0] * q[2] - q[3] * q[1])).at_most(1).at_least(-1).op("Asin")


def to_euler(q: Quaternion) -> Tensor:
    w, x, y, z = q
    roll = arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    return stack([roll, pitch(q), arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))])


def slerp(start: Quaternion, end: Quaternion, done: Tensor) -> Quaternion:
    cosine = dot(start, end)
    arc = abs(cosine).at_most(1).op("Acos").at_least(1e-6)
    stay, go = ((share * arc).op("Sin") / arc.op("Sin") for share in (1 - done, done))
    go = (cosine < 0).where(-go, go)
    return [stay * first + go * second for first, second in zip(start, end, strict=True)]


def mean_rotation(quaternions: Tensor) -> Quaternion:
    """Of `(batch, frames, sensors, 4)`: the leading eigenvector of Σ q qᵀ, found by squaring."""
    scatter = (quaternions.expand(-1) * quaternions.expand(-2)).reduce("Sum", 1) + np.diag([1e-12, 0, 0, 0])
    for _ in range(16):
        scatter = scatter / (scatter * np.eye(4)).reduce("Sum", -1, -2)
        scatter = scatter @ scatter
    largest = (scatter * np.eye(4)).reduce("Sum", -1).op("Hardmax", axis=-2)
    row = (scatter * largest).reduce("Sum", -2, keep=False)
    return normalized((row.take([0]) < 0).where(-row, row).parts(4))


def orientations(values: Tensor, quaternions: np.ndarray, eulers: np.ndarray) -> Quaternion:
    """Each part is `(batch, frames, sensors)`."""
    found = [normalized(values.take(quaternions).parts(4))] if len(quaternions) else []
    found += [from_euler(values.take(eulers))] if len(eulers) else []
    return [join(parts) for parts in zip(*found, strict=True)]
