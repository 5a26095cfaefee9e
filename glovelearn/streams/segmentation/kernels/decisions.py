"""The loops that follow the noise floor, and that open and close spans."""

import math

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.streams.segmentation.activity import BREAK

_BLOCK_SECONDS = 0.5
_PEAK_BLOCKS, _OPENING_BLOCKS = 16, 4
# A burst must pass its threshold, but begins and ends where the score passes this share of it.
_EDGE = 0.75
# A hold survives a tremor that adds less than this, in seconds times the score above 1.
_TREMOR = 0.08
_HAIR = 1e-7  # seconds; round durations fall exactly on a frame, and rounding must not decide


@compiled()
def threshold_ratios(
    steps: np.ndarray,
    features: np.ndarray,
    thresholds: np.ndarray,
    blocks: np.ndarray,
    state: np.ndarray,
    clock: np.ndarray,
) -> np.ndarray:
    """`state`: the open block's sums and counts, and the thresholds. `clock`: its age, and blocks so far."""
    ratios = np.zeros(features.shape)
    for frame, step in enumerate(steps):
        for at in range(features.shape[1]):
            feature = features[frame, at]
            state[0, at] += feature  # a missing reading spoils its block, which would pass for a quiet one
            state[1, at] += 1
            if feature > 0:
                ratios[frame, at] = feature / max(state[2, at], 1e-12)
        clock[0] += 0.0 if step == BREAK else step
        if clock[0] < _BLOCK_SECONDS - _HAIR:
            continue
        done = int(clock[1])
        blocks[done % len(blocks)] = state[0] / state[1]
        for at in range(features.shape[1]):
            sensitivity, lowest, highest, opening, release = thresholds[:, at]
            floor, peak = math.inf, 0.0
            for age in range(len(blocks)):
                level = blocks[(done - age) % len(blocks), at]
                floor = level if level < floor else floor
                peak = level if level > peak and age < _PEAK_BLOCKS else peak
            wanted = sensitivity * floor
            if done < _OPENING_BLOCKS or floor == math.inf:
                wanted = min(wanted, opening)
            state[2, at] = max(lowest, min(wanted, highest), release * peak)
        state[:2], clock[0], clock[1] = 0.0, 0.0, done + 1
    return ratios


@compiled()
def bursts(
    steps: np.ndarray, scores: np.ndarray, window: float, shortest: float, longest: float, state: np.ndarray
) -> list[tuple[float, float, float, float]]:
    frame, first, last, age, quiet, strong, rising = state
    found = []
    for index, score in enumerate(scores):
        broken = steps[index] == BREAK
        step = 0.0 if broken else steps[index]
        # Until it has passed the threshold, a burst is only a rise, and ends as soon as it falls back.
        if first >= 0 and (broken or quiet > (window + _HAIR if strong else 0) or age >= longest):
            if strong and age - quiet >= shortest:
                found.append((first, last, frame - 1, 0.0))
            first = -1
        if first < 0 and score > _EDGE:
            first, age, strong = frame, 0.0, 0.0
        rising = score > 1 or (score > _EDGE and (rising or not strong))
        if first >= 0:
            age, quiet, strong = age + step, quiet + step, strong or score > 1
            if rising:
                last, quiet = frame, 0.0
        frame += 1
    state[:] = frame, first, last, age, quiet, float(strong), float(rising)
    return found


@compiled()
def holds(
    steps: np.ndarray, scores: np.ndarray, piece: float, shortest: float, active: bool, state: np.ndarray
) -> list[tuple[float, float, float, float]]:
    frame, first, last, age, tremor, stir = state
    found = []
    for index, score in enumerate(scores):
        broken = steps[index] == BREAK
        step = 0.0 if broken else steps[index]
        # A contraction is let go gently, so that counts as a firm stir however low the score falls.
        excess = (0.0 if score > (_EDGE if first >= 0 else 1) else 1.0) if active else max(score - 1, 0.0)
        if first >= 0 and (broken or tremor > _TREMOR):
            if stir > 0 and age >= shortest:
                found.append((first, last, frame - 1, stir))
                stir = 0.0
            first, stir = -1, stir + tremor + 1e-9
        if first < 0 and excess > 0:
            stir += excess * step
        elif excess > 0:
            tremor += excess * step + step / 4
        else:
            if first < 0:
                first, age = frame, 0.0
            last, age, tremor = frame, age + step, 0.0
            if age >= piece - _HAIR:
                found.append((first, last, frame, stir))
                first, age, stir = frame + 1, 0.0, 0.0
        frame += 1
    state[:] = frame, first, last, age, tremor, stir
    return found
