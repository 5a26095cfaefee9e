"""What a glove's owner records besides gestures: a calibration session and a flat hand."""

from dataclasses import replace

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.hand.skeleton import UPPER_ARM
from glovelearn.simulator.datasets import SimulationOptions, dressed_wearer, generator, simulated_glove
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import FLAT

# Roll, pitch and yaw in degrees: the six faces of a box, then eight slanted positions, which show cross-axis
# errors. The turns between them go about all three axes.
_STILL_POSITIONS = [
    *[(0, 0, 90), (90, 0, 90), (180, 0, 180), (270, 0, 180), (360, 90, 180), (360, -90, 90)],
    *[(315, -35, 0), (225, -35, 0), (135, -35, 90), (45, -35, 90)],
    *[(45, 35, 180), (135, 35, 180), (225, 35, 90), (315, 35, 0)],
]


def turned_flat_hand(roll: float, pitch: float, yaw: float) -> np.ndarray:
    """The flat hand turned as one piece, by degrees."""
    pose = FLAT.copy()
    pose[UPPER_ARM] = np.radians([roll, pitch, yaw])
    return pose


def calibration_session(options: SimulationOptions, seed: int = 0) -> Recording:
    """Raw readings of this seed's glove: 14 still positions, the first flat, then a magnetometer sweep."""
    motion = Motion(turned_flat_hand(*_STILL_POSITIONS[0]))
    motion.wait(5)
    for position in _STILL_POSITIONS[1:]:
        motion.move(turned_flat_hand(*position), 1.5)
        motion.wait(3)
    # Facing north, a full roll at each of these pitches draws one circle of latitude around the field.
    for lap, pitch in enumerate(range(64, -117, -20), 1):
        motion.move(turned_flat_hand(315 + 360 * lap, pitch, 90), 3.5, overlap=0.3 if lap > 1 else 0)
    motion.wait(1)
    return _recorded(motion, options.model_copy(update={"level": "raw"}), seed, 0, "calibration")


def flat_hand(options: SimulationOptions, seed: int = 0, subject: int = 0) -> Recording:
    """Three seconds of a subject's hand flat on a table, with the glove sitting as in their first session."""
    motion = Motion(turned_flat_hand(0, 0, 90))
    motion.wait(3)
    return _recorded(motion, options, seed, subject, "flat")


def _recorded(motion: Motion, options: SimulationOptions, seed: int, subject: int, name: str) -> Recording:
    glove = simulated_glove(options, seed)
    _, (fitting,) = dressed_wearer(glove, seed, subject)
    (take,) = glove.record([motion], fitting, generator(seed, name, subject))
    return replace(take.recording, source=f"simulated/{name}")
