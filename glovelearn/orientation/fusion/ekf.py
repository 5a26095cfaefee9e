"""The quaternion extended Kalman filter of Fang et al. (2017), plain or with gated updates.

The state is the quaternion. Its covariance is kept as that of the small world-frame rotation which takes the
estimate to the truth: the paper's 4 × 4 matrix without the direction that normalising removes. In that frame
the transition is the identity, and the measurements can be taken one number at a time.
"""

import math

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.core.units import GRAVITY
from glovelearn.orientation.fusion.bridging import START, UPDATE, Frames
from glovelearn.orientation.fusion.scalar_rotations import (
    Quaternion,
    Vector,
    first_orientation,
    length,
    product,
    rotated,
    scaled,
    turn,
    unit,
    vector_at,
)

# Variances are in units of the gyro's noise density, so that the settings are time constants at any rate.
_UNKNOWN = 1e4  # the first frame's variance: large, so that the frames after it are averaged
# The disturbances at which a gated update has half its weight.
_ACC_TOLERANCE = 2.0  # m/s² of linear acceleration
_FIELD_TOLERANCE = 0.05  # of the field's strength
_DISTURBANCE_SECONDS = 0.5
_FIELD_SECONDS = 60.0  # a field that lasts about this long becomes the reference
_REST_RATE, _REST_ACC, _REST_SECONDS = math.radians(2.0), 0.5, 1.5

_STATE = np.dtype(
    [
        ("q", float, 4),
        ("covariance", float, (3, 3)),
        ("bias", float, 3),
        ("north", float),  # the reference field
        ("up", float),
        ("field_seconds", float),
        ("acc_disturbance", float),  # running mean squares
        ("field_disturbance", float),
        ("rest_seconds", float),
    ],
    align=True,
)


class EKF:
    def __init__(
        self, sensors: int, rate_hz: float, *, tau_acc: float = 3.0, tau_mag: float = 9.0, gated: bool = True
    ) -> None:
        self._settings = float(tau_acc), float(tau_mag), gated
        self._states = np.zeros(sensors, dtype=_STATE)
        self._states["q"][:, 0] = 1

    def run(self, frames: Frames) -> np.ndarray:
        return _run(*frames, self._states, *self._settings)


@compiled(inline="always")
def _observe(state: np.void, error: Vector, row: Vector, residual: float, variance: float) -> Vector:
    """The Kalman update of `error` and its covariance for one measured number, whose Jacobian is `row`."""
    p = state["covariance"]
    spread = (
        p[0, 0] * row[0] + p[0, 1] * row[1] + p[0, 2] * row[2],
        p[1, 0] * row[0] + p[1, 1] * row[1] + p[1, 2] * row[2],
        p[2, 0] * row[0] + p[2, 1] * row[1] + p[2, 2] * row[2],
    )
    weight = 1 / (row[0] * spread[0] + row[1] * spread[1] + row[2] * spread[2] + variance)
    for i in range(3):
        for j in range(3):
            p[i, j] -= spread[i] * spread[j] * weight
    news = (residual - row[0] * error[0] - row[1] * error[1] - row[2] * error[2]) * weight
    return error[0] + spread[0] * news, error[1] + spread[1] * news, error[2] + spread[2] * news


@compiled(inline="always")
def _observe_field(
    state: np.void, error: Vector, field: Vector, step: float, tau: float, gated: bool
) -> Vector:
    north, up = state["north"], state["up"]
    if not gated:
        variance = (tau * north) ** 2 / step + 1e-12 * up**2
        error = _observe(state, error, (0.0, -up, north), field[0], variance)
        error = _observe(state, error, (up, 0.0, 0.0), field[1] - north, variance)
        return _observe(state, error, (-north, 0.0, 0.0), field[2] - up, variance)
    level = math.sqrt(field[0] ** 2 + field[1] ** 2)
    off = ((level - north) ** 2 + (field[2] - up) ** 2) / (north**2 + up**2) / _FIELD_TOLERANCE**2
    state["field_disturbance"] += (off - state["field_disturbance"]) * min(1, step / _DISTURBANCE_SECONDS)
    state["field_seconds"] = min(state["field_seconds"] + step, _FIELD_SECONDS)
    state["north"] += (level - north) * step / state["field_seconds"]
    state["up"] += (field[2] - up) * step / state["field_seconds"]
    variance = tau**2 / step * (1 + max(off, state["field_disturbance"]) ** 2)
    # Heading alone, so that a disturbed field cannot tilt the estimate.
    return _observe(state, error, (0.0, 0.0, 1.0), math.atan2(field[0], field[1]), variance)


@compiled(inline="always")
def _learn_bias(state: np.void, gyr: Vector, step: float) -> None:
    if length(gyr) > _REST_RATE or state["acc_disturbance"] > _REST_ACC**2:
        state["rest_seconds"] = 0.0
        return
    state["rest_seconds"] += step
    if state["rest_seconds"] > _REST_SECONDS:
        for axis in range(3):
            state["bias"][axis] += (gyr[axis] - state["bias"][axis]) * min(1, step / (2 * _REST_SECONDS))


@compiled(inline="always")
def _start(state: np.void, acc: Vector, mag: Vector) -> Quaternion:
    q = first_orientation(acc, mag)
    for i in range(3):
        for j in range(3):
            state["covariance"][i, j] = _UNKNOWN * (i == j)
    _, state["north"], state["up"] = rotated(q, mag)
    state["field_seconds"] = state["acc_disturbance"] = state["field_disturbance"] = 0.0
    return q


@compiled(error_model="numpy")
def _run(
    steps: np.ndarray,
    gyr: np.ndarray,
    acc: np.ndarray,
    mag: np.ndarray,
    actions: np.ndarray,
    states: np.ndarray,
    tau_acc: float,
    tau_mag: float,
    gated: bool,
) -> np.ndarray:
    result = np.empty((len(steps), len(states), 4))
    for sensor in range(len(states)):
        state = states[sensor]
        q = state["q"][0], state["q"][1], state["q"][2], state["q"][3]
        for frame, step in enumerate(steps):
            rate = vector_at(gyr, sensor, frame)
            force, field = vector_at(acc, sensor, frame), vector_at(mag, sensor, frame)
            if actions[sensor, frame] == START:
                q = _start(state, force, field)
            elif actions[sensor, frame] == UPDATE and step > 0:
                bias = state["bias"]
                q = product(q, turn((rate[0] - bias[0], rate[1] - bias[1], rate[2] - bias[2]), step))
                for axis in range(3):
                    state["covariance"][axis, axis] += step
                error = (0.0, 0.0, 0.0)
                if length(force) > 0:
                    east, north, up = rotated(q, force)
                    variance = tau_acc**2 / step
                    if gated:
                        # A running mean: weighting single frames would keep a swing from averaging out.
                        off = east**2 + north**2 + (up - GRAVITY) ** 2 - state["acc_disturbance"]
                        state["acc_disturbance"] += off * min(1, step / _DISTURBANCE_SECONDS)
                        variance *= 1 + state["acc_disturbance"] / _ACC_TOLERANCE**2
                        _learn_bias(state, rate, step)
                    error = _observe(state, error, (1.0, 0.0, 0.0), north / GRAVITY, variance)
                    error = _observe(state, error, (0.0, 1.0, 0.0), -east / GRAVITY, variance)
                if length(field) > 0:
                    error = _observe_field(state, error, rotated(q, field), step, tau_mag, gated)
                x, y, z = scaled(error, 0.5)
                q = unit(product((1.0, x, y, z), q))
            for axis in range(4):
                result[frame, sensor, axis] = state["q"][axis] = q[axis]
    return result
