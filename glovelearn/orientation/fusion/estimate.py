"""Orientation from bare arrays."""

from numbers import Real
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.orientation.fusion.tracker import OrientationTracker, check_method
from glovelearn.orientation.fusion.unit_checks import check_units


def estimate_orientation(
    gyr: Any,
    acc: Any,
    mag: Any = None,
    *,
    rate_hz: float,
    method: str = "vqf",
    times: Any = None,
    **options: Any,
) -> np.ndarray:
    """The orientation of inertial sensors at each frame, from that frame and the earlier ones.

    Readings are in the sensor's own axes. NaN marks a missing one, as do three zeros in `acc` or `mag`.

    Parameters
    ----------
    gyr : array of shape (frames, 3) or (frames, sensors, 3)
        Angular velocity in rad/s.
    acc : array of the same shape
        Acceleration in m/s². At rest it reads 9.81 upwards.
    mag : array of the same shape, optional
        The magnetic field in µT. Without it, the heading counts from the first frame.
    rate_hz : float
        Frames per second.
    method : {"vqf", "ekf", "madgwick"}, default "vqf"
        The vqf library's filter, the extended Kalman filter of Fang et al. (2017), or Madgwick's filter.
    times : array of shape (frames,), optional
        Seconds, where sampling is uneven.
    **options
        `tau_acc`, `tau_mag`, `rest_deg_s`, `gated` or `beta`, as `glovelearn.steps.Fuse` describes them.

    Returns
    -------
    ndarray of shape (frames, 4) or (frames, sensors, 4)
        Unit quaternions in the order wxyz, from the sensor's axes to east, north and up. Never NaN.

    Examples
    --------
    A level sensor turns left by a quarter turn in one second:

    >>> import numpy as np
    >>> from glovelearn import estimate_orientation
    >>> gyr, acc = np.tile([0, 0, np.pi / 2], (101, 1)), np.tile([0, 0, 9.81], (101, 1))
    >>> w, x, y, z = estimate_orientation(gyr, acc, rate_hz=100)[-1]
    >>> round(np.degrees(2 * np.arctan2(z, w)))
    90
    """
    check_method(method, options)
    if not (isinstance(rate_hz, Real) and 1 <= float(rate_hz) < np.inf):
        raise GloveError(
            f"rate_hz must be at least 1, but is {rate_hz!r}.",
            fix="Give frames per second, not the time step.",
        )
    given = {"gyr": gyr, "acc": acc} | ({} if mag is None else {"mag": mag})
    arrays = {name: _numbers(name, values) for name, values in given.items()}
    shape = arrays["gyr"].shape
    if len(shape) not in (2, 3) or shape[-1] != 3 or any(array.shape != shape for array in arrays.values()):
        raise GloveError(
            f"the shapes are {', '.join(f'{name} {array.shape}' for name, array in arrays.items())}.",
            fix="All must be (frames, 3), or all (frames, sensors, 3). Give a slower magnetometer NaN rows.",
        )
    seconds = np.arange(shape[0]) / rate_hz if times is None else _checked_times(times, shape[0], rate_hz)
    if 0 in shape:
        return np.empty((*shape[:-1], 4))
    readings = np.concatenate([arrays["gyr"], arrays["acc"], arrays.get("mag", np.zeros(shape))], axis=-1)
    readings = np.ascontiguousarray(readings.reshape(shape[0], -1, 9))
    sensors = [""] if len(shape) == 2 else [f"sensor {index}" for index in range(shape[1])]
    check_units(readings, rate_hz, sensors)
    tracker = OrientationTracker(sensors, np.full(len(sensors), mag is not None), rate_hz, method, **options)
    orientations = tracker.push(seconds, readings)
    tracker.finish()
    return orientations.reshape(*shape[:-1], 4)


def _numbers(name: str, values: Any) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise GloveError(f"{name} is not an array of numbers ({error}).") from error
    if np.isinf(array).any():
        raise GloveError(f"{name} holds an infinite value.", fix="Mark a missing sample with NaN.")
    return array


def _checked_times(times: Any, frames: int, rate_hz: float) -> np.ndarray:
    seconds = _numbers("times", times)
    if seconds.shape != (frames,) or np.isnan(seconds).any():
        raise GloveError(f"times must hold one number for each of the {frames} frames.")
    steps = np.diff(seconds)
    if (steps > 0).any() and not 0.05 < (usual := np.median(steps[steps > 0])) * rate_hz < 20:
        raise GloveError(
            f"times advance by about {usual:.3g}, which does not fit {rate_hz:g} Hz.",
            fix="Give them in seconds.",
        )
    return seconds
