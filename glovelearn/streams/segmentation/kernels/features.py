"""The filters behind the features of activity."""

import math

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.streams.segmentation.activity import BREAK, LONGEST_STEP
from glovelearn.streams.segmentation.watch import EULER, LENGTH, LOWEST_RAW_EMG_RATE, QUATERNION

MOTION_HZ, HIGHPASS_HZ, ENVELOPE_HZ = 5.0, 20.0, 3.0
_TREND_HZ = 1.0
_LONGEST_HOLE, _OPENING = 0.151, 0.099  # seconds, clear of any usual frame time
_SUM, _WEIGHTED_SUM, _CHANNELS, _VARIANCE, _SUM_VARIANCE = range(5)
_LARGEST = 1e100  # past this a reading is garbage, and its square would overflow


@compiled()
def even_steps(times: np.ndarray, clock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frames that arrive in bursts were sampled evenly. `clock`: the last time, the mean step, its weight."""
    steps, periods = np.empty(len(times)), np.empty(len(times))
    for frame, time in enumerate(times):
        if not math.isfinite(time):
            time = clock[0] + clock[1]
        step = time - clock[0]
        whole = -LONGEST_STEP / 2 <= step <= max(LONGEST_STEP, 5 * clock[1])
        if whole:
            clock[2] = min(clock[2] + 1, 128)
            clock[1] = max(clock[1] + (step - clock[1]) / (clock[2] + 2), 1e-5)
        clock[0] = time
        steps[frame], periods[frame] = clock[1] if whole else BREAK, clock[1]
    return steps, periods


@compiled(inline="always")
def _gain(hz: float, period: float) -> float:
    return math.tan(math.pi * min(hz * period, 0.35))


@compiled(inline="always")
def _section(
    value: float, gain: float, damping: float, state: np.ndarray, row: int, slot: int
) -> tuple[float, float, float]:
    """Low-, band- and high-pass of a second-order section. In this form its gain may change as it runs."""
    first, second = state[row, slot, 0], state[row, slot, 1]
    high = (value - (damping + gain) * first - second) / (1 + gain * (damping + gain))
    band = gain * high + first
    low = gain * band + second
    state[row, slot, 0], state[row, slot, 1] = gain * high + band, gain * band + low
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
    """Slots of `state`: a filter for each axis, then the feature and the age of the last reading."""
    now = np.zeros(4)
    for frame in range(len(values)):
        period = periods[frame]
        gain, share = _gain(MOTION_HZ, period), 1 - math.exp(-period / 0.04)
        for row, kind in enumerate(kinds):
            count, present = 0, True
            while count < 4 and columns[row, count] >= 0:
                now[count] = values[frame, columns[row, count]]
                present &= abs(now[count]) < _LARGEST
                count += 1
            if steps[frame] == BREAK:
                recent[row, 0, 0] = np.nan
            state[row, 4, 1] = 0.0 if present else state[row, 4, 1] + period
            if state[row, 4, 1] > _LONGEST_HOLE:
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
                    recent[row, axis, :] = state[row, axis, 1] = now[axis]
            agreement, squares = 0.0, 0.0
            for axis in range(count if kind >= QUATERNION else 0):
                agreement += now[axis] * state[row, axis, 1]
            for axis in range(count):
                for age in range(4, 0, -1):
                    recent[row, axis, age] = recent[row, axis, age - 1]
                recent[row, axis, 0] = a = -now[axis] if agreement < 0 else now[axis]
                b, c, d = recent[row, axis, 1], recent[row, axis, 2], recent[row, axis, 3]
                if period < 0.015:  # spikes go with a median of five frames, or of three where they are long
                    a, b = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
                    c = recent[row, axis, 4]
                low, band, _ = _section(_median_of_three(a, b, c), gain, math.sqrt(2), state, row, axis)
                squares += (low if kind == LENGTH else band * 2 * gain / period) ** 2
            speed = math.sqrt(squares) * (2 if kind >= QUATERNION else 1)
            state[row, 4, 0] += share * (speed - state[row, 4, 0])
            features[frame, row] = state[row, 4, 0]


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
    """Slots of `state`: high-pass, two low-passes, trend, the mean of the opening and its age, variance."""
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
            if math.isnan(state[row, 0, 0]):
                state[row] = 0.0
                state[row, 0, 1] = value
            if bandpass and period * LOWEST_RAW_EMG_RATE <= 1:
                value = _section(value, highpass, math.sqrt(2), state, row, 0)[2]
            value = abs(value)
            if (
                state[row, 4, 1] < _OPENING
            ):  # the filter starts from a mean, or its rise would look like an onset
                state[row, 4, 1] += period
                state[row, 4, 0] += (value - state[row, 4, 0]) * period / state[row, 4, 1]
                value = state[row, 1, 1] = state[row, 2, 1] = state[row, 4, 0]
            # Together, the two dampings make a Butterworth filter of the fourth order.
            value = _section(value, lowpass, 2 * math.cos(math.pi / 8), state, row, 1)[0]
            envelopes[row] = max(_section(value, lowpass, 2 * math.sin(math.pi / 8), state, row, 2)[0], 0.0)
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
    settled = np.nanmax(state[:count, 4, 1]) >= _OPENING
    variance, level = 0.0, 0.0
    for row in range(count) if feature == _VARIANCE else range(count, count + 1):
        if math.isnan(envelopes[row]):
            continue
        trend = state[row, 3, 0] if settled and not math.isnan(state[row, 3, 0]) else envelopes[row]
        state[row, 3, 0] = trend + share * (envelopes[row] - trend)
        variance += (envelopes[row] - state[row, 3, 0]) ** 2
        level += state[row, 3, 0] ** 2
    ratio = math.sqrt(variance / level) if level > 0 else 0.0
    before = state[count, 5, 0] if settled and not math.isnan(state[count, 5, 0]) else 0.0
    state[count, 5, 0] = before + share * (ratio - before)
    return state[count, 5, 0]
