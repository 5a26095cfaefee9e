"""Madgwick's gradient-descent filter (2010), with its equations as printed."""

import math

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.orientation.fusion.bridging import START, UPDATE, Frames
from glovelearn.orientation.fusion.scalar_rotations import (
    Quaternion,
    Vector,
    first_orientation,
    length,
    product,
    rotated,
    scaled,
    unit,
    vector_at,
)

# The equations have x to the north.
_TO_ENU = (math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5))
_FROM_ENU = (math.sqrt(0.5), 0.0, 0.0, -math.sqrt(0.5))


class Madgwick:
    def __init__(self, sensors: int, rate_hz: float, *, beta: float = 0.12) -> None:
        self._beta = float(beta)
        self._states = np.tile(_FROM_ENU, (sensors, 1))

    def run(self, frames: Frames) -> np.ndarray:
        return _run(*frames, self._states, self._beta)


@compiled()
def _gradient(q: Quaternion, seen: Vector, bx: float, bz: float) -> Quaternion:
    """J'f for an earth direction (bx, 0, bz) that the sensor sees as the unit vector `seen`."""
    w, x, y, z = q
    f0 = 2 * bx * (0.5 - y * y - z * z) + 2 * bz * (x * z - w * y) - seen[0]
    f1 = 2 * bx * (x * y - w * z) + 2 * bz * (w * x + y * z) - seen[1]
    f2 = 2 * bx * (w * y + x * z) + 2 * bz * (0.5 - x * x - y * y) - seen[2]
    return (
        2 * (-bz * y * f0 + (bz * x - bx * z) * f1 + bx * y * f2),
        2 * (bz * z * f0 + (bx * y + bz * w) * f1 + (bx * z - 2 * bz * x) * f2),
        2 * ((-2 * bx * y - bz * w) * f0 + (bx * x + bz * z) * f1 + (bx * w - 2 * bz * y) * f2),
        2 * ((bz * x - 2 * bx * z) * f0 + (bz * y - bx * w) * f1 + bx * x * f2),
    )


@compiled()
def _update(q: Quaternion, gyr: Vector, acc: Vector, mag: Vector, step: float, beta: float) -> Quaternion:
    slope = (0.0, 0.0, 0.0, 0.0)
    if length(acc) > 0:
        slope = _gradient(q, scaled(acc, 1 / length(acc)), 0.0, 1.0)
        if length(mag) > 0:
            seen = scaled(mag, 1 / length(mag))
            north, west, up = rotated(q, seen)
            more = _gradient(q, seen, math.sqrt(north * north + west * west), up)
            slope = slope[0] + more[0], slope[1] + more[1], slope[2] + more[2], slope[3] + more[3]
    steepness = math.sqrt(slope[0] ** 2 + slope[1] ** 2 + slope[2] ** 2 + slope[3] ** 2)
    # At the minimum the gradient is rounding error, and has no direction.
    pull = beta / steepness if steepness > 1e-9 else 0.0
    spin = product(q, (0.0, gyr[0] / 2, gyr[1] / 2, gyr[2] / 2))
    return unit(
        (
            q[0] + (spin[0] - pull * slope[0]) * step,
            q[1] + (spin[1] - pull * slope[1]) * step,
            q[2] + (spin[2] - pull * slope[2]) * step,
            q[3] + (spin[3] - pull * slope[3]) * step,
        )
    )


@compiled()
def _run(
    steps: np.ndarray,
    gyr: np.ndarray,
    acc: np.ndarray,
    mag: np.ndarray,
    actions: np.ndarray,
    states: np.ndarray,
    beta: float,
) -> np.ndarray:
    result = np.empty((len(steps), len(states), 4))
    for sensor in range(len(states)):
        q = states[sensor, 0], states[sensor, 1], states[sensor, 2], states[sensor, 3]
        for frame in range(len(steps)):
            force, field = vector_at(acc, sensor, frame), vector_at(mag, sensor, frame)
            if actions[sensor, frame] == START:
                q = product(_FROM_ENU, first_orientation(force, field))
            elif actions[sensor, frame] == UPDATE:
                q = _update(q, vector_at(gyr, sensor, frame), force, field, steps[frame], beta)
            for axis, part in enumerate(product(_TO_ENU, q)):
                result[frame, sensor, axis] = part
        for axis in range(4):
            states[sensor, axis] = q[axis]
    return result
