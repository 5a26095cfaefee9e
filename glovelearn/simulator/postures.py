"""Hand shapes and the arm's ready position, as poses of the skeleton. The tables are in degrees."""

import numpy as np

from glovelearn.hand.skeleton import FOREARM, PALM, SEGMENTS, THUMB, UPPER_ARM

ROLL, PITCH, YAW = range(3)

# A digit: flexion of its three joints, and spread at its base.
_OUT, _BENT, _HOOKED, _PINCHING = (0, 0, 0, 0), (80, 100, 60, 0), (15, 80, 55, 0), (55, 30, 15, 0)
_THUMB_OUT, _THUMB_IN, _THUMB_PINCHING = (-5, 0, 0, 10), (35, 40, 45, -25), (35, 15, 15, -5)


def _hand(*digits: tuple[int, int, int, int]) -> np.ndarray:
    pose = np.zeros((len(SEGMENTS), 3))
    table = np.radians(digits)
    pose[THUMB:, PITCH] = table[:, :3].ravel()
    pose[THUMB::3, YAW] = table[:, 3]
    return pose


def _spread(degrees: int) -> tuple[int, int, int, int]:
    return (0, 0, 0, degrees)


FLAT = _hand(*[_OUT] * 5)
RELAXED = _hand((10, 12, 12, -5), (20, 25, 12, 2), (22, 30, 14, 0), (24, 32, 15, -2), (24, 32, 15, -5))
FIST = _hand(_THUMB_IN, _BENT, _BENT, _BENT, _BENT)
THUMB_UP = _hand(_THUMB_OUT, _BENT, _BENT, _BENT, _BENT)
OPEN = _hand(_THUMB_OUT, _spread(12), _OUT, _spread(-10), _spread(-22))

# Counting on one hand as it is done in China.
NUMBERS = {
    "one": _hand(_THUMB_IN, _OUT, _BENT, _BENT, _BENT),
    "two": _hand(_THUMB_IN, _spread(12), _spread(-8), _BENT, _BENT),
    "three": _hand(_THUMB_IN, _spread(12), _OUT, _spread(-10), _BENT),
    "four": _hand(_THUMB_IN, _spread(12), _OUT, _spread(-10), _spread(-22)),
    "five": OPEN,
    "six": _hand(_THUMB_OUT, _BENT, _BENT, _BENT, _spread(-22)),
    "seven": _hand(_THUMB_PINCHING, _PINCHING, _PINCHING, _BENT, _BENT),
    "eight": _hand(_THUMB_OUT, _OUT, _BENT, _BENT, _BENT),
    "nine": _hand(_THUMB_IN, _HOOKED, _BENT, _BENT, _BENT),
    "ten": FIST,
}

# Elbow by the side, forearm level and pointing north, palm down.
READY = RELAXED.copy()
READY[UPPER_ARM] = np.radians([0, 55, 90])
READY[FOREARM, PITCH] = np.radians(-55)

# 1 where the skeleton can move: no finger twists, and only knuckles and the wrist move sideways.
FREEDOM = np.zeros((len(SEGMENTS), 3))
FREEDOM[:, PITCH] = FREEDOM[UPPER_ARM] = FREEDOM[FOREARM, ROLL] = 1
FREEDOM[PALM, YAW] = FREEDOM[THUMB::3, YAW] = 1
