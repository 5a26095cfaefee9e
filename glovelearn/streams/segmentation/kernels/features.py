"""The filters behind the features of activity."""

import math

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.streams.segmentation.breaks import BREAK, LONGEST_STEP
from glovelearn.streams.segmentation.watch import EULER, LENGTH, LOWEST_RAW_EMG_RATE, QUATERNION

MOTION_HZ, HIGHPASS_HZ, ENVELOPE_HZ = 5.0, 20.0, 3.0
_TREND_HZ = 1.0
_LONGEST_HOLE, _OPENING = 0.151, 0.099  # seconds, clear of any usual frame time
_SUM, _WEIGHTED_SUM, _CHANNELS, _VARIANCE, _SUM_VARIANCE = range(5)
_LARGEST = 1e100  # past this a reading is garbage, and its square would overflow
_SMOOTHING_SECONDS = 0.04
_LONGEST_PERIOD_FOR_FIVE = 0.015  # spikes go with a median of five frames, or of three where frames are long
_MOST_AVERAGED_STEPS = 128

CLOCK = np.dtype([("last_time", "f8"), ("period", "f8"), ("averaged", "f8")])
MOST_AXES, MEDIAN_FRAMES = 4, 5
# A filter's state is `(rows, slots, 2)`. A motion feature has a slot for each axis, and one for its speed.
_SPEED, MOTION_SLOTS = MOST_AXES, MOST_AXES + 1
_HIGHPASS, _FIRST_LOWPASS, _SECOND_LOWPASS, _TREND, _OPENING_MEAN, _DEVIATION, EMG_SLOTS = range(7)
_BAND, _LOW = 0, 1  # the two integrators of a second-order section
_VALUE, _AGE = 0, 1  # in the other slots: a running value, and seconds


@compiled()
def even_steps(times: np.ndarray, clocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frames that arrive in bursts were sampled evenly. `clocks` holds one `CLOCK`."""
    steps, periods, clock = np.empty(len(times)), np.empty(len(times)), clocks[0]
    for frame, time in enumerate(times):
        if not math.isfinite(time):
            time = clock.last_time + clock.period
        step = time - clock.last_time
        is_unbroken = -LONGEST_STEP / 2 <= step <= max(LONGEST_STEP, 5 * clock.period)
        if is_unbroken:
            clock.averaged = min(clock.averaged + 1, _MOST_AVERAGED_STEPS)
            clock.period = max(clock.period + (step - clock.period) / (clock.averaged + 2), 1e-5)
        clock.last_time = time
        steps[frame] = clock.period if is_unbroken else BREAK
        periods[frame] = clock.period
    return steps, periods


@compiled(inline="always")
def _gain(hz: float, period: float) -> float:
    return math.tan(math.pi * min(hz * period, 0.35))


@compiled(inline="always")
def _section(
    value: float, gain: float, damping: float, state: np.ndarray, row: int, slot: int
) -> tuple[float, float, float]:
    """Low-, band- and high-pass of a second-order section. In this form its gain may change as it runs."""
    first, second = state[row, slot, _BAND], state[row, slot, _LOW]
    high = (value - (damping + gain) * first - second) / (1 + gain * (damping + gain))
    band = gain * high + first
    low = gain * band + second
    state[row, slot, _BAND], state[row, slot, _LOW] = gain * high + band, gain * band + low
    return low, band, high


@compiled(inline="always")
def _median_of_three(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@compiled()
def motion_features(
    values: np.ndarray,
    steps: np.ndarray,
    periods: np.ndarray,
    kinds: np.ndarray,
    columns: np.ndarray,
    recent: np.ndarray,
    state: np.ndarray,
    features: np.ndarray,
) -> None:
    """Fill the first `features`. `recent` holds the last readings of each axis, newest first."""
    now = np.zeros(4)
    for frame in range(len(values)):
        period = periods[frame]
        gain, share = _gain(MOTION_HZ, period), 1 - math.exp(-period / _SMOOTHING_SECONDS)
        for row, kind in enumerate(kinds):
            count, present = 0, True
            while count < 4 and columns[row, count] >= 0:
                now[count] = values[frame, columns[row, count]]
                present &= abs(now[count]) < _LARGEST
                count += 1
            if steps[frame] == BREAK:
                recent[row, 0, 0] = np.nan
            state[row, _SPEED, _AGE] = 0.0 if present else state[row, _SPEED, _AGE] + period
            if state[row, _SPEED, _AGE] > _LONGEST_HOLE:
                recent[row, 0, 0] = np.nan
            if not present and math.isnan(recent[row, 0, 0]):
                features[frame, row] = np.nan
                continue
            if not present:  # a slower sensor leaves holes in a shared table
                now[:], count = recent[row, :, 0], 4 if kind == EULER else count
            elif kind == EULER:  # as a quaternion, it neither wraps nor locks
                cr, cp, cy = math.cos(now[0] / 2), math.cos(now[1] / 2), math.cos(now[2] / 2)
                sr, sp, sy = math.sin(now[0] / 2), math.sin(now[1] / 2), math.sin(now[2] / 2)
                now[0], now[1] = cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy
                now[2], now[3] = cr * sp * cy + sr * cp * sy, cr * cp * sy - sr * sp * cy
                count = 4
            if math.isnan(recent[row, 0, 0]):
                state[row] = 0.0
                for axis in range(count):
                    recent[row, axis, :] = state[row, axis, _LOW] = now[axis]
            agreement, squares = 0.0, 0.0
            for axis in range(count if kind >= QUATERNION else 0):
                agreement += now[axis] * state[row, axis, _LOW]
            for axis in range(count):
                for age in range(4, 0, -1):
                    recent[row, axis, age] = recent[row, axis, age - 1]
                recent[row, axis, 0] = a = -now[axis] if agreement < 0 else now[axis]
                b, c, d = recent[row, axis, 1], recent[row, axis, 2], recent[row, axis, 3]
                if period < _LONGEST_PERIOD_FOR_FIVE:
                    a, b = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
                    c = recent[row, axis, 4]
                low, band, _ = _section(_median_of_three(a, b, c), gain, math.sqrt(2), state, row, axis)
                squares += (low if kind == LENGTH else band * 2 * gain / period) ** 2
            speed = math.sqrt(squares) * (2 if kind >= QUATERNION else 1)
            state[row, _SPEED, _VALUE] += share * (speed - state[row, _SPEED, _VALUE])
            features[frame, row] = state[row, _SPEED, _VALUE]


@compiled()
def emg_features(
    values: np.ndarray,
    steps: np.ndarray,
    periods: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    bandpass: bool,
    feature: int,
    state: np.ndarray,
    first: int,
    features: np.ndarray,
) -> None:
    """Fill the `features` from column `first` on. The last row of `state` is for the electrodes' sum."""
    count = len(columns)
    envelopes = np.zeros(count + 1)  # the last is their sum
    for frame in range(len(values)):
        period = periods[frame]
        highpass, lowpass = _gain(HIGHPASS_HZ, period), _gain(ENVELOPE_HZ, period)
        if steps[frame] == BREAK:
            state[:] = np.nan
        envelopes[count], weighted, present = 0.0, 0.0, 0
        for row, column in enumerate(columns):
            value = values[frame, column]
            if not abs(value) < _LARGEST:
                envelopes[row] = np.nan
                continue
            if math.isnan(state[row, _HIGHPASS, _BAND]):
                state[row] = 0.0
                state[row, _HIGHPASS, _LOW] = value
            if bandpass and period * LOWEST_RAW_EMG_RATE <= 1:
                value = _section(value, highpass, math.sqrt(2), state, row, _HIGHPASS)[2]
            value = abs(value)
            # The filter starts from a mean, or its rise would look like an onset.
            if state[row, _OPENING_MEAN, _AGE] < _OPENING:
                state[row, _OPENING_MEAN, _AGE] += period
                state[row, _OPENING_MEAN, _VALUE] += (
                    (value - state[row, _OPENING_MEAN, _VALUE]) * period / state[row, _OPENING_MEAN, _AGE]
                )
                value = state[row, _FIRST_LOWPASS, _LOW] = state[row, _SECOND_LOWPASS, _LOW] = state[
                    row, _OPENING_MEAN, _VALUE
                ]
            # Together, the two dampings make a Butterworth filter of the fourth order.
            value = _section(value, lowpass, 2 * math.cos(math.pi / 8), state, row, _FIRST_LOWPASS)[0]
            envelopes[row] = max(
                _section(value, lowpass, 2 * math.sin(math.pi / 8), state, row, _SECOND_LOWPASS)[0], 0.0
            )
            envelopes[count] += envelopes[row]
            weighted += weights[row] * envelopes[row]
            present += 1
        if not present:
            features[frame, first:] = np.nan
        elif feature == _CHANNELS:
            features[frame, first:] = envelopes[:count]
        elif feature in (_SUM, _WEIGHTED_SUM):
            features[frame, first] = (envelopes[count] if feature == _SUM else weighted) / present
        else:
            envelopes[count] /= present
            features[frame, first] = _deviation(envelopes, feature, period, state)


@compiled()
def _deviation(envelopes: np.ndarray, feature: int, period: float, state: np.ndarray) -> float:
    """The root of the envelopes' variance about their trend, less what steady force alone would give.

    Raw EMG is noise, so the envelope of a muscle that holds a posture wavers in proportion to its level.
    """
    count, share = len(envelopes) - 1, 1 - math.exp(-2 * math.pi * _TREND_HZ * period)
    settled = np.nanmax(state[:count, _OPENING_MEAN, _AGE]) >= _OPENING
    variance, level = 0.0, 0.0
    for row in range(count) if feature == _VARIANCE else range(count, count + 1):
        if math.isnan(envelopes[row]):
            continue
        trend = (
            state[row, _TREND, _VALUE]
            if settled and not math.isnan(state[row, _TREND, _VALUE])
            else envelopes[row]
        )
        state[row, _TREND, _VALUE] = trend + share * (envelopes[row] - trend)
        variance += (envelopes[row] - state[row, _TREND, _VALUE]) ** 2
        level += state[row, _TREND, _VALUE] ** 2
    ratio = math.sqrt(variance / level) if level > 0 else 0.0
    before = (
        state[count, _DEVIATION, _VALUE]
        if settled and not math.isnan(state[count, _DEVIATION, _VALUE])
        else 0.0
    )
    state[count, _DEVIATION, _VALUE] = before + share * (ratio - before)
    return state[count, _DEVIATION, _VALUE]
