"""Orientations of many sensors, chunk after chunk. Every chunking gives the same numbers."""

import math
from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, listing, warn
from glovelearn.core.rotations import IDENTITY, conjugate, multiply, normalized
from glovelearn.orientation.fusion.bridging import ACC, GYR, MAG, START, Bridge, Frames
from glovelearn.orientation.fusion.ekf import EKF
from glovelearn.orientation.fusion.madgwick import Madgwick
from glovelearn.orientation.fusion.vqf_bank import VQFBank
from glovelearn.signals.arguments import check_flag

FILTERS: dict[str, Any] = {"vqf": VQFBank, "ekf": EKF, "madgwick": Madgwick}

_LOSSES = {
    GYR: "dropped out at {:.2f} s. Its orientation is held, and starts afresh when readings return",
    ACC: "has no accelerometer readings from {:.2f} s. Its tilt follows the gyro alone until they return",
    MAG: "has no magnetometer readings from {:.2f} s. Its heading follows the gyro alone until they return",
}


def check_method(method: str, options: dict[str, Any]) -> None:
    check_choice("fusion method", method, FILTERS)
    defaults = FILTERS[method].__init__.__kwdefaults__
    for name, value in options.items():
        if name not in defaults:
            raise GloveError(
                f"{method} has no option {name!r}.", fix=f"Its options are: {listing(defaults)}."
            )
        if isinstance(defaults[name], bool):
            check_flag(method, name, value)
        elif not (isinstance(value, Real) and 0 <= float(value) < math.inf and (value or name == "beta")):
            raise GloveError(f"{name} must be a positive number, but is {value!r}.")


class OrientationTracker:
    """Runs one filter over named sensors; `magnetic` says which of them have a magnetometer."""

    def __init__(
        self, sensors: Sequence[str], magnetic: np.ndarray, rate_hz: float, method: str, **options: Any
    ) -> None:
        self._sensors = sensors
        # Madgwick's filter is there to be compared with, so it takes repeated samples as the original does.
        self._bridge = Bridge(len(sensors), rate_hz, skip_repeats=method != "madgwick")
        self._filter = FILTERS[method](len(sensors), rate_hz, **options)
        self._unreported = np.ones((len(sensors), 3), dtype=bool)
        self._unreported[:, MAG] = magnetic
        self._running = np.zeros(len(sensors), dtype=bool)
        self._previous = np.tile(IDENTITY, (len(sensors), 1))
        self._heading_offsets: dict[int, np.ndarray] = {}

    def push(self, times: np.ndarray, readings: np.ndarray, where: str = "") -> np.ndarray:
        """`(frames, sensors, 4)` from `(frames, sensors, 9)` gyr, acc and mag, whose holes are filled."""
        if not len(times):
            return np.empty((0, len(self._sensors), 4))
        frames = self._bridge.push(np.ascontiguousarray(times, dtype=float), readings)
        orientations = self._filter.run(frames)
        if self._heading_offsets or np.count_nonzero(frames.actions):
            self._join_restarts(frames, orientations)
        self._previous = orientations[-1].copy()
        self._report_losses(where)
        return orientations

    def finish(self, where: str = "") -> None:
        """Report the sensors that a take was too short to miss, but that never gave an orientation."""
        silent = ~self._running & self._unreported[:, GYR] & self._unreported[:, ACC]
        if silent.any():
            warn(f"{self._named(silent, where)} has no accelerometer reading, and is taken to be level.")

    def _named(self, chosen: np.ndarray, where: str) -> str:
        names = listing(self._sensors[sensor] or "the sensor" for sensor in np.flatnonzero(chosen).tolist())
        return f"{where}: {names}" if where else names

    def _join_restarts(self, frames: Frames, orientations: np.ndarray) -> None:
        """Keep the quaternion's sign over a fresh start, and the heading if there is no field to give it."""
        starts = frames.actions == START
        for sensor, offset in self._heading_offsets.items():
            end = np.append(np.flatnonzero(starts[sensor]), len(orientations))[0]
            orientations[:end, sensor] = multiply(offset, orientations[:end, sensor])
        for sensor in np.flatnonzero(starts.any(axis=1)).tolist():
            if not self._running[sensor] and np.count_nonzero(starts[sensor]) == 1:
                self._running[sensor] = True
                continue
            bounds = [*np.flatnonzero(starts[sensor]).tolist(), len(orientations)]
            for first, end in pairwise(bounds):
                if self._running[sensor]:
                    before = orientations[first - 1, sensor] if first else self._previous[sensor]
                    jump = multiply(before, conjugate(orientations[first, sensor]))
                    kept = [1, 0, 0, 0] if frames.mag[sensor, first].any() else [1, 0, 0, 1]
                    offset = self._heading_offsets[sensor] = normalized(jump * kept)
                    orientations[first:end, sensor] = multiply(offset, orientations[first:end, sensor])
                self._running[sensor] = True

    def _report_losses(self, where: str) -> None:
        lost_at = self._bridge.lost_at
        news = self._unreported & np.isfinite(lost_at)
        if not np.count_nonzero(news):  # cheaper than any(), and a live stream pays at each frame
            return
        # A sensor that drops out loses all three, which is one piece of news.
        self._unreported &= ~(news | news[:, [GYR]])
        news[news[:, GYR], ACC:] = False
        for kind, loss in _LOSSES.items():
            if news[:, kind].any():
                first = lost_at[news[:, kind], kind].min()
                warn(f"{self._named(news[:, kind], where)} {loss.format(max(first, 0))}.")
