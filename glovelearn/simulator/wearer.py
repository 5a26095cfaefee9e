"""What makes one person's gestures differ from another's, and one take from the next."""

import numpy as np

from glovelearn.hand.skeleton import FOREARM, PALM, THUMB, UPPER_ARM
from glovelearn.simulator.postures import FREEDOM, PITCH, READY, RELAXED, ROLL, YAW

# How far a comfortable position varies, as a standard deviation for each joint.
_STANCE = np.radians(2.5) * FREEDOM
_STANCE[UPPER_ARM] = np.radians([2, 3, 15])
_STANCE[FOREARM] = np.radians([5, 3, 0])
_STANCE[PALM] = np.radians([0, 3, 2])

# Four slow components of postural sway, and two of tremor.
_SWAY_HZ = np.array([0.13, 0.29, 0.53, 0.9, 8.0, 10.0])
_SWAY_SIZE = np.radians([0.5, 0.3, 0.15, 0.06, 0.004, 0.003])
_SWAYING = FREEDOM * np.where(np.arange(len(FREEDOM)) < THUMB, 1.0, 0.4)[:, None]  # fingers sway less

# Fingers share tendons, so each follows its neighbours a little. The thumb does not.
_NEIGHBOURS = np.array(
    [
        [0, 0, 0, 0, 0],
        [0, -0.5, 0.5, 0, 0],
        [0, 0.4, -1, 0.6, 0],
        [0, 0, 0.7, -1.4, 0.7],
        [0, 0, 0, 0.8, -0.8],
    ]
)


class Wearer:
    """A person's habits, drawn once, and the take-to-take scatter around them."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.stance = READY + _STANCE * random.standard_normal(READY.shape)
        self.tempo = random.lognormal(0, 0.18)
        self.reach = random.lognormal(0, 0.18)
        self.slant = random.normal(0, np.radians(6))  # of all directions alike
        self.carry_over = random.uniform(0.05, 0.4)  # of a wrist stroke into the arm, and back
        self.closure = random.normal(0.9, 0.08, (5, 1))  # how far each digit bends
        self.coupling = random.uniform(0.05, 0.25)
        self._habit_seed = int(random.integers(2**32))
        self._habits: dict[str, np.ndarray] = {}

    def habit(self, gesture: str) -> np.ndarray:
        """Standard normal values in the shape of a pose, the same each time this person makes `gesture`."""
        if gesture not in self._habits:
            random = np.random.default_rng([self._habit_seed, *gesture.encode()])
            self._habits[gesture] = random.standard_normal(READY.shape)
        return self._habits[gesture]

    def ready_pose(self, free: bool = False) -> np.ndarray:
        """Where a take starts. When `free`, facing anywhere, with the palm anywhere from down to up."""
        pose = self.stance + 0.5 * _STANCE * self.random.standard_normal(READY.shape)
        if free:
            pose[UPPER_ARM, YAW] = self.random.uniform(-np.pi, np.pi)
            pose[FOREARM, ROLL] = self.random.uniform(np.radians(-20), np.pi)
        return pose

    def seconds(self, usual: float) -> float:
        return usual * self.tempo * self.random.lognormal(0, 0.12)

    def shaped(self, pose: np.ndarray, name: str, shape: np.ndarray) -> np.ndarray:
        """`pose` with the fingers as this person forms `shape` this time."""
        flexion = shape[THUMB:, PITCH].reshape(5, 3) * self.closure
        flexion = flexion + self.coupling * _NEIGHBOURS @ flexion
        relaxed = RELAXED[THUMB:, PITCH].reshape(5, 3)
        slack = np.abs(self.random.normal(0, 0.22, (5, 1)))  # a digit stops short of its place
        scatter = np.radians(6) * self.habit(name) + np.radians(4) * self.random.standard_normal(pose.shape)
        formed = pose.copy()
        formed[THUMB:] = shape[THUMB:]
        formed[THUMB:, PITCH] = (flexion + slack * (relaxed - flexion)).ravel()
        formed[THUMB:] += (scatter * FREEDOM * (1, 1, 0.5))[THUMB:]
        return formed

    def sway(self, times: np.ndarray) -> np.ndarray:
        """`(frames, 18, 3)` small movements that nobody can hold back."""
        phases = self.random.uniform(0, 2 * np.pi, len(_SWAY_HZ))
        waves = _SWAY_SIZE * np.sin(2 * np.pi * _SWAY_HZ * times[:, None] + phases)
        shares = self.random.standard_normal((len(_SWAY_HZ), FREEDOM.size)) * _SWAYING.ravel()
        return (waves @ shares).reshape(len(times), *FREEDOM.shape)
