"""What every filter needs first: time steps from real timestamps, and readings without holes."""

import math
from typing import NamedTuple

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.orientation.fusion.scalar_rotations import length, rotated, turn, vector_at

GYR, ACC, MAG = range(3)
# What a filter does with a frame: update, start afresh from acc and mag, or keep its orientation.
UPDATE, START, HOLD = range(3)
# Seconds for which each reading may be absent before it counts as lost.
LONGEST_BRIDGE = (0.1, 0.25, 0.5)
# Seconds between timestamps past which the motion in between is unknown.
LONGEST_STEP = 0.25
LARGEST_READING = 1e9  # no sensor reads this much, so it is a transmission error


class Frames(NamedTuple):
    """A chunk as the filters take it. Vectors are `(sensors, frames, 3)`; zeros mean no reading."""

    steps: np.ndarray  # (frames,) seconds since the frame before
    gyr: np.ndarray
    acc: np.ndarray
    mag: np.ndarray
    actions: np.ndarray  # (sensors, frames) UPDATE, START or HOLD


class Bridge:
    """Carries each sensor's readings over short holes, and marks a fresh start after long ones."""

    def __init__(self, sensors: int, rate_hz: float, *, skip_repeats: bool) -> None:
        self._skip_repeats = skip_repeats
        self._period = 1 / rate_hz
        self._clock = np.full(2, np.nan)
        self._last = np.zeros((sensors, 3, 3))
        self._carried = np.zeros((sensors, 3, 3))
        self._ages = np.zeros((sensors, 3))
        self._started_with = np.zeros((sensors, 3), dtype=bool)
        self.lost_at = np.full((sensors, 3), np.nan)  # when each reading was first lost

    def push(self, times: np.ndarray, readings: np.ndarray) -> Frames:
        """`readings` is `(frames, sensors, 9)`. Its holes are filled in place with the reading before."""
        steps = _time_steps(times, self._period, self._clock)
        vectors = np.empty((3, readings.shape[1], len(times), 3))
        actions = np.zeros(vectors.shape[1:3], dtype=np.int8)
        state = self._last, self._carried, self._ages, self._started_with, self.lost_at
        _bridge(times, steps, self._period, self._skip_repeats, readings, *state, vectors, actions)
        return Frames(steps, vectors[GYR], vectors[ACC], vectors[MAG], actions)


@compiled()
def _time_steps(times: np.ndarray, period: float, clock: np.ndarray) -> np.ndarray:
    """Seconds to integrate at each frame, or -1 after a pause. `clock` is the filter's and the last time."""
    steps = np.empty(len(times))
    longest = max(LONGEST_STEP, 3 * period)
    for frame, time in enumerate(times):
        step = time - clock[0]
        if not (step <= longest and time - clock[1] >= -longest):
            steps[frame], clock[0] = -1.0, time
        elif step >= 0.04 * period:
            steps[frame], clock[0] = step, time
        else:
            # Frames that arrive in a burst share a timestamp, but were sampled evenly: borrow their time.
            steps[frame] = period if step > -longest else 0.0
            clock[0] += steps[frame]
        clock[1] = time
    return steps


@compiled()
def _bridge(
    times: np.ndarray,
    steps: np.ndarray,
    period: float,
    skip_repeats: bool,
    readings: np.ndarray,
    last: np.ndarray,
    carried: np.ndarray,
    ages: np.ndarray,
    started_with: np.ndarray,
    lost_at: np.ndarray,
    vectors: np.ndarray,
    actions: np.ndarray,
) -> None:
    for frame in range(len(times)):
        if steps[frame] < 0:
            steps[frame] = 0.0
            started_with[:] = False
            carried[:] = 0.0
        step = steps[frame]
        for sensor in range(readings.shape[1]):
            # A sensor that has left its bus reads zero throughout, whereas a zero gyro alone is a reading.
            silent = (
                readings[frame, sensor, 3] == readings[frame, sensor, 4] == readings[frame, sensor, 5] == 0
            )
            gyro_lost = False
            for kind in range(3):
                at = 3 * kind
                new = (
                    readings[frame, sensor, at],
                    readings[frame, sensor, at + 1],
                    readings[frame, sensor, at + 2],
                )
                size = new[0] * new[0] + new[1] * new[1] + new[2] * new[2]
                present = size < LARGEST_READING**2 and (size > 0 or (kind == GYR and not silent))
                in_time = ages[sensor, kind] + step <= max(LONGEST_BRIDGE[kind], 1.5 * period)
                # A slower magnetometer repeats its last sample, which lags as the sensor turns.
                stale = skip_repeats and kind == MAG and in_time and new == vector_at(last, sensor, MAG)
                if present and not (stale and started_with[sensor, MAG]):
                    ages[sensor, kind] = 0.0
                    last[sensor, kind, 0], last[sensor, kind, 1], last[sensor, kind, 2] = new
                else:
                    ages[sensor, kind] += step
                    new = vector_at(carried, sensor, kind)
                    if not in_time:
                        new = 0.0, 0.0, 0.0
                        if math.isnan(lost_at[sensor, kind]):
                            lost_at[sensor, kind] = times[frame] - ages[sensor, kind]
                        if kind == GYR:
                            started_with[sensor], gyro_lost = False, True
                    elif kind != GYR and length(new) > 0:
                        new = rotated(turn(vector_at(carried, sensor, GYR), -step), new)
                for axis in range(3):
                    readings[frame, sensor, at + axis] = last[sensor, kind, axis]
                    carried[sensor, kind, axis] = vectors[kind, sensor, frame, axis] = new[axis]
            if gyro_lost:
                actions[sensor, frame] = HOLD
            elif not started_with[sensor, MAG]:
                has_mag = length(vector_at(carried, sensor, MAG)) > 0
                has_acc = ages[sensor, ACC] == 0 and length(vector_at(carried, sensor, ACC)) > 0
                # A slow magnetometer's first sample may come late, and is worth a second start.
                if has_acc and (has_mag or not started_with[sensor, ACC]):
                    actions[sensor, frame] = START
                    started_with[sensor, ACC], started_with[sensor, MAG] = True, has_mag
                else:
                    vectors[MAG, sensor, frame] = 0.0
