"""The loops that follow the noise floor, and that open and close spans.

Each keeps what it must remember between calls in an array of named fields.
"""

import math

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.streams.segmentation.breaks import BREAK

_BLOCK_SECONDS = 0.5  # the noise floor is the lowest mean of such a block
_PEAK_BLOCKS = 16  # how far back a contraction's peak is remembered
_OPENING_BLOCKS = 4  # before these have passed, the floor seen so far may be a gesture
_EDGE = 0.75  # a burst must pass its threshold, but begins and ends where the score passes this share of it
_TREMOR = 0.08  # a hold survives a tremor that adds less than this, in seconds times the score above 1
_ROUNDING = 1e-7  # seconds; round durations fall exactly on a frame, and rounding must not decide

# One for each feature. `total` and `count` are those of the open block.
LEVEL = np.dtype([("total", "f8"), ("count", "f8"), ("threshold", "f8")])
BLOCK_CLOCK = np.dtype([("age", "f8"), ("done", "i8")])
# `frame` counts the stream's frames, and `first` is -1 while no span is open. Times are in seconds.
_SPAN = [("frame", "i8"), ("first", "i8"), ("last", "i8"), ("age", "f8")]
BURST = np.dtype([*_SPAN, ("quiet", "f8"), ("has_passed", "?"), ("is_rising", "?")], align=True)
HOLD = np.dtype([*_SPAN, ("tremor", "f8"), ("movement", "f8")])


@compiled()
def threshold_ratios(
    steps: np.ndarray,
    features: np.ndarray,
    thresholds: np.ndarray,
    blocks: np.ndarray,
    levels: np.ndarray,
    clocks: np.ndarray,
) -> np.ndarray:
    """Each feature over its threshold. `blocks` is a ring of recent means, `(blocks, features)`."""
    ratios, clock = np.zeros(features.shape), clocks[0]
    for frame, step in enumerate(steps):
        for at, level in enumerate(levels):
            feature = features[frame, at]
            level.total += feature  # a missing reading spoils its block, which would pass for a quiet one
            level.count += 1
            if feature > 0:
                ratios[frame, at] = feature / max(level.threshold, 1e-12)
        clock.age += 0.0 if step == BREAK else step
        if clock.age < _BLOCK_SECONDS - _ROUNDING:
            continue
        for at, level in enumerate(levels):
            blocks[clock.done % len(blocks), at] = level.total / level.count
            level.threshold = _next_threshold(blocks[:, at], clock.done, thresholds[:, at])
            level.total, level.count = 0.0, 0.0
        clock.age = 0.0
        clock.done += 1
    return ratios


@compiled()
def _next_threshold(means: np.ndarray, newest: int, limits: np.ndarray) -> float:
    sensitivity, lowest, highest, opening, release = limits
    floor, peak = math.inf, 0.0
    for age in range(len(means)):
        mean = means[(newest - age) % len(means)]
        if mean < floor:
            floor = mean
        if mean > peak and age < _PEAK_BLOCKS:
            peak = mean
    wanted = sensitivity * floor
    if newest < _OPENING_BLOCKS or floor == math.inf:
        wanted = min(wanted, opening)
    return max(lowest, min(wanted, highest), release * peak)


@compiled()
def bursts(
    steps: np.ndarray, scores: np.ndarray, window: float, shortest: float, longest: float, state: np.ndarray
) -> list[tuple[int, int, int, float]]:
    """The fields of each `Span` that closes. `state` holds one `BURST`."""
    burst, found = state[0], []
    for index, score in enumerate(scores):
        broken = steps[index] == BREAK
        step = 0.0 if broken else steps[index]
        # Until it has passed the threshold, a burst is only a rise, and ends as soon as it falls back.
        most_quiet = window + _ROUNDING if burst.has_passed else 0.0
        if burst.first >= 0 and (broken or burst.quiet > most_quiet or burst.age >= longest):
            if burst.has_passed and burst.age - burst.quiet >= shortest:
                found.append((burst.first, burst.last, burst.frame - 1, 0.0))
            burst.first = -1
        if burst.first < 0 and score > _EDGE:
            burst.first, burst.age, burst.has_passed = burst.frame, 0.0, False
        burst.is_rising = score > 1 or (score > _EDGE and (burst.is_rising or not burst.has_passed))
        if burst.first >= 0:
            burst.age += step
            burst.quiet += step
            burst.has_passed = burst.has_passed or score > 1
            if burst.is_rising:
                burst.last, burst.quiet = burst.frame, 0.0
        burst.frame += 1
    return found


@compiled()
def holds(
    steps: np.ndarray, scores: np.ndarray, piece: float, shortest: float, active: bool, state: np.ndarray
) -> list[tuple[int, int, int, float]]:
    """As `bursts`, with one `HOLD`. Its `movement` is how much happened since the last piece."""
    hold, found = state[0], []
    for index, score in enumerate(scores):
        broken = steps[index] == BREAK
        step = 0.0 if broken else steps[index]
        # A contraction is let go gently, so that counts as a firm movement however low the score falls.
        is_contracted = score > (_EDGE if hold.first >= 0 else 1)
        excess = (0.0 if is_contracted else 1.0) if active else max(score - 1, 0.0)
        if hold.first >= 0 and (broken or hold.tremor > _TREMOR):
            if hold.movement > 0 and hold.age >= shortest:
                found.append((hold.first, hold.last, hold.frame - 1, hold.movement))
                hold.movement = 0.0
            hold.first = -1
            hold.movement = hold.movement + hold.tremor + 1e-9
        if hold.first < 0 and excess > 0:
            hold.movement += excess * step
        elif excess > 0:
            hold.tremor += excess * step + step / 4
        else:
            if hold.first < 0:
                hold.first, hold.age = hold.frame, 0.0
            hold.last, hold.tremor = hold.frame, 0.0
            hold.age += step
            if hold.age >= piece - _ROUNDING:
                found.append((hold.first, hold.last, hold.frame, hold.movement))
                hold.first, hold.age, hold.movement = hold.frame + 1, 0.0, 0.0
        hold.frame += 1
    return found
