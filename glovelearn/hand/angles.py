"""Joint angles from the orientations of the sensors on either side."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from glovelearn.core.recording import Channel
from glovelearn.core.rotations import conjugate, multiply, to_euler
from glovelearn.hand.layout import Layout
from glovelearn.hand.skeleton import PARENTS, THUMB, within_reach

METHODS = ("relative", "lin")
_BLOCK = 1024  # frames at a time, which bounds the memory that a long recording takes


@dataclass(frozen=True)
class JointFrames:
    """A joint's two sensors, and the turns that bring both into the joint's frame when the hand is flat."""

    name: str
    parent: str
    child: str
    saddle: bool
    parent_turn: np.ndarray
    child_turn: np.ndarray
    curls: bool = False  # whether it sums several joints of a finger


def joint_frames(layout: Layout) -> list[JointFrames]:
    """The layout's joints, in its order."""
    flat = layout.flat_orientations()
    frames = []
    for name, joint in layout.joints.items():
        child_turn = conjugate(layout.sensors[joint.child].mounting)
        parent_turn = multiply(conjugate(flat[joint.parent]), multiply(flat[joint.child], child_turn))
        row, saddle = layout.sensors[joint.child].row, joint.kind == "saddle"
        curls = row > THUMB and PARENTS[row] != layout.sensors[joint.parent].row
        frames.append(JointFrames(name, joint.parent, joint.child, saddle, parent_turn, child_turn, curls))
    return frames


def angle_channels(joints: list[JointFrames], method: str = "relative") -> tuple[Channel, ...]:
    return tuple(
        Channel(f"{joint.name}_{motion}", joint.name, "angle", motion, "rad")
        for joint in joints
        for motion in (("flexion", "spread") if joint.saddle and method == "relative" else ("flexion",))
    )


def joint_angles(
    joints: list[JointFrames],
    orientations: Mapping[str, np.ndarray],
    method: str = "relative",
    *,
    left: bool = False,
) -> np.ndarray:
    """`(frames, angles)` radians in the order of `angle_channels`, from `(frames, 4)` sensor orientations.

    Flexion is positive towards the palm, and spread towards the thumb, on either hand.
    """
    sides = [[orientations[joint.parent], orientations[joint.child]] for joint in joints]
    starts = range(0, max(1, len(sides[0][0])), _BLOCK)
    blocks = (np.array([[side[at : at + _BLOCK] for side in pair] for pair in sides]) for at in starts)
    return np.concatenate([_angles(joints, block, method, left) for block in blocks])


def _angles(joints: list[JointFrames], sides: np.ndarray, method: str, left: bool) -> np.ndarray:
    """`sides` is `(joints, 2, frames, 4)`."""
    turns = np.array([[joint.parent_turn, joint.child_turn] for joint in joints])
    parent, child = multiply(sides, turns[:, :, None]).swapaxes(0, 1)
    if method == "lin":
        return (to_euler(child)[..., 1] - to_euler(parent)[..., 1]).T
    w, x, y, z = multiply(conjugate(parent), child).T
    saddles = np.array([joint.saddle for joint in joints])
    # Spread, twist, then flexion: the middle angle is the one that locks, and no joint twists far.
    swing = np.arctan2(2 * (w * y - x * z), 1 - 2 * (x * x + y * y))
    spread = np.arctan2(2 * (w * z - x * y), 1 - 2 * (x * x + z * z))
    # At a hinge, the twist about it: unlike a difference of pitches, it does not fold at 90 degrees.
    flexion = np.where(saddles, swing, 2 * np.arctan2(y, w))
    flexion = within_reach(flexion, np.array([joint.curls for joint in joints]))
    both = np.stack([flexion, -spread if left else spread], axis=-1)
    return both[:, np.column_stack([np.ones_like(saddles), saddles])]
