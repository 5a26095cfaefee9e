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
    """Unit quaternions (wxyz, sensor to ENU), `(frames, 4)` or `(frames, sensors, 4)`. Causal, never NaN.

    `gyr` (rad/s), `acc` (m/s², +g upwards at rest) and `mag` (µT) are `(frames, 3)` or `(frames, sensors, 3)`
    in the sensor's frame. NaN marks a missing sample, as do zeros in `acc` and `mag`. Without `mag`, the
    heading is relative to the first frame. `times` gives `(frames,)` seconds when sampling is uneven.

    Options: `tau_acc` and `tau_mag` in seconds for "vqf" and "ekf"; `rest_deg_s` for "vqf"; `gated` for
    "ekf"; `beta` for "madgwick".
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
