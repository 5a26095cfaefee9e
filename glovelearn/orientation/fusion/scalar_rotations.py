"""Quaternion arithmetic on tuples, which compiled loops keep in registers. Quaternions are wxyz."""

import math

import numpy as np

from glovelearn.core.compiling import compiled

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]


@compiled(inline="always")
def vector_at(array: np.ndarray, first: int, second: int) -> Vector:
    return array[first, second, 0], array[first, second, 1], array[first, second, 2]


@compiled()
def length(v: Vector) -> float:
    return math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2])


@compiled()
def scaled(v: Vector, factor: float) -> Vector:
    return v[0] * factor, v[1] * factor, v[2] * factor


@compiled()
def product(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@compiled()
def unit(q: Quaternion) -> Quaternion:
    factor = 1 / math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return q[0] * factor, q[1] * factor, q[2] * factor, q[3] * factor


@compiled()
def rotated(q: Quaternion, v: Vector) -> Vector:
    _, x, y, z = product(product(q, (0.0, v[0], v[1], v[2])), (q[0], -q[1], -q[2], -q[3]))
    return x, y, z


@compiled()
def turn(rate: Vector, seconds: float) -> Quaternion:
    """The rotation made by `rate` rad/s in `seconds`."""
    speed = length(rate)
    if speed == 0:
        return 1.0, 0.0, 0.0, 0.0
    x, y, z = scaled(rate, math.sin(speed * seconds / 2) / speed)
    return math.cos(speed * seconds / 2), x, y, z


@compiled()
def first_orientation(acc: Vector, mag: Vector) -> Quaternion:
    """Sensor to ENU from one frame. With a zero `mag`, the smallest rotation that puts `acc` upright."""
    scalar = length(acc) + acc[2]
    upside_down = scalar < 1e-12 * length(acc)
    tilt = (0.0, 1.0, 0.0, 0.0) if upside_down else unit((scalar, acc[1], -acc[0], 0.0))
    if length(mag) == 0:
        return tilt
    east, north, _ = rotated(tilt, mag)
    return product(turn((0.0, 0.0, 1.0), math.atan2(east, north)), tilt)
