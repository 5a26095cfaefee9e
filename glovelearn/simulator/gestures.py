"""The gesture sets. A gesture adds strokes to a motion, and ends in the pose in which it began."""

from collections.abc import Callable
from functools import partial

import numpy as np

from glovelearn.hand.skeleton import FOREARM, PALM, THUMB, UPPER_ARM
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import FIST, NUMBERS, PITCH, ROLL, THUMB_UP, YAW
from glovelearn.simulator.wearer import Wearer

Gesture = Callable[[Motion, Wearer], None]

# Degrees anticlockwise from the wearer's right.
_BEARINGS = {
    "right": 0,
    "up_right": 45,
    "up": 90,
    "up_left": 135,
    "left": 180,
    "down_left": 225,
    "down": 270,
    "down_right": 315,
}


def pointed(pose: np.ndarray, bearing: float, arm: float, wrist: float) -> np.ndarray:
    """`pose` turned towards `bearing`, by the angle `arm` at shoulder and elbow and `wrist` at the wrist."""
    turned = pose.copy()
    turned[UPPER_ARM, YAW] -= arm * np.cos(bearing)
    turned[UPPER_ARM, PITCH] -= 0.55 * arm * np.sin(bearing)
    turned[FOREARM, PITCH] -= 0.45 * arm * np.sin(bearing)
    # The wrist's axes roll with the forearm, and it bends less far sideways than up and down.
    bearing += pose[FOREARM, ROLL]
    turned[PALM, YAW] -= 0.7 * wrist * np.cos(bearing)
    turned[PALM, PITCH] -= wrist * np.sin(bearing)
    return turned


def _wave(part: str, direction: str, motion: Motion, wearer: Wearer) -> None:
    random, home = wearer.random, motion.pose
    aim, size, _ = wearer.habit(f"{part}_{direction}")[0]
    bearing = np.radians(_BEARINGS[direction] + 4 * aim + random.normal(0, 5)) + wearer.slant
    angle = np.radians(45) * wearer.reach * np.exp(0.08 * size + random.normal(0, 0.12))
    carried = angle * wearer.carry_over * random.lognormal(0, 0.3)
    arm, wrist = (angle, carried) if part == "arm" else (carried, angle)
    seconds = 0.55 if part == "arm" else 0.42
    target = pointed(home, bearing, arm, wrist)
    # Tendons cross the wrist: as it bends back the fingers curl, and as it bends forward they open.
    target[THUMB:, PITCH] -= 0.25 * (target - home)[PALM, PITCH]
    motion.move(target, wearer.seconds(seconds))
    motion.move(home, wearer.seconds(1.15 * seconds), overlap=random.uniform(0, 0.25))


def _show(name: str, shape: np.ndarray, motion: Motion, wearer: Wearer) -> None:
    home = motion.pose
    motion.move(wearer.shaped(home, name, shape), wearer.seconds(0.45))
    motion.wait(wearer.seconds(0.4))
    motion.move(home, wearer.seconds(0.45))


def _circle(motion: Motion, wearer: Wearer) -> None:
    home = motion.pose
    angle = np.radians(25) * wearer.reach * wearer.random.lognormal(0, 0.12)
    for corner in range(5):
        target = pointed(home, corner * np.pi / 2 + wearer.slant, angle, angle)
        motion.move(target, wearer.seconds(0.8), overlap=0.5 if corner else 0)
    motion.move(home, wearer.seconds(0.8), overlap=0.4)


def _slow_fist(motion: Motion, wearer: Wearer) -> None:
    home = motion.pose
    motion.move(wearer.shaped(home, "fist", FIST), wearer.seconds(1.8))
    motion.wait(wearer.seconds(0.4))
    motion.move(home, wearer.seconds(0.9))


def _thumb_to_lip(motion: Motion, wearer: Wearer) -> None:
    home = motion.pose
    closed = wearer.shaped(home, "thumb_up", THUMB_UP)
    raised = closed.copy()
    raised[UPPER_ARM] += np.radians([0, -15, 30] + 4 * wearer.habit("thumb_to_lip")[0])
    raised[FOREARM] += np.radians([80, -75, 0])
    motion.move(closed, wearer.seconds(0.7))
    motion.move(raised, wearer.seconds(1.1), overlap=0.3)
    motion.wait(wearer.seconds(0.4))
    motion.move(home, wearer.seconds(1.2))


GESTURE_SETS: dict[str, dict[str, Gesture]] = {
    # Fang et al. (2017)
    "directions": {
        f"{part}_{direction}": partial(_wave, part, direction)
        for part in ("hand", "arm")
        for direction in _BEARINGS
    },
    "numbers": {name: partial(_show, name, shape) for name, shape in NUMBERS.items()},
    # Akan (2019), in the order of his phrase ids
    "phrases": {"circle": _circle, "slow_fist": _slow_fist, "thumb_to_lip": _thumb_to_lip},
    "swipes": {direction: partial(_wave, "arm", direction) for direction in ("up", "down", "left", "right")},
}
