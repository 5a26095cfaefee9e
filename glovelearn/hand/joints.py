"""A tracker's joint positions as the palm sees them, so that the hand's place and size do not matter."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from glovelearn.core.recording import Channel
from glovelearn.core.units import XYZ

FEWEST_JOINTS = 5  # with fewer, the positions are those of separate markers and not of a hand
_ORIGIN_WORDS = ("palm", "wrist", "hand")
_TIP_WORDS = ("tip", "end")
_MOST_TIPS = 5


class Joints(NamedTuple):
    """Where a skeleton is among the channels. All but `columns` count joints."""

    columns: np.ndarray  # (joints, 3) of x, y and z; -1 where a tracker gives no z
    origin: int
    knuckles: np.ndarray  # of the index and the little finger; empty if they are not known
    shown: np.ndarray  # the joints whose palm-relative positions are features
    tip_pairs: np.ndarray  # (pairs, 2)


def find_joints(channels: Sequence[Channel]) -> Joints | None:
    """The skeleton among `channels`, or None. A finger's joints should come from the palm outwards."""
    found: dict[str, dict[str, int]] = {}
    for column, channel in enumerate(channels):
        if channel.quantity == "position":
            found.setdefault(channel.sensor.lower(), {})[channel.axis] = column
    names = list(found)
    if len(names) < FEWEST_JOINTS:
        return None
    origin = next((at for word in _ORIGIN_WORDS for at, name in enumerate(names) if word in name), 0)
    knuckles = [_knuckle(names, ("index",)), _knuckle(names, ("little", "pinky"))]
    tips = [at for at, name in enumerate(names) if name.rstrip("_").endswith(_TIP_WORDS)][:_MOST_TIPS]
    others = [at for at in range(len(names)) if at != origin]
    # A tip and the joint two before it fix a finger's shape; the other joints only repeat that.
    is_one_hand = len(tips) == _MOST_TIPS and tips[-1] >= len(names) - _MOST_TIPS
    shown = sorted({at for tip in tips for at in (tip - 2, tip)} & set(others)) if is_one_hand else others
    return Joints(
        np.array([[found[name].get(axis, -1) for axis in XYZ] for name in names]),
        origin,
        np.array([] if None in knuckles else knuckles, dtype=int),
        np.array(shown, dtype=int),
        np.array(list(combinations(tips, 2)), dtype=int).reshape(-1, 2),
    )


def _knuckle(names: list[str], finger_words: tuple[str, ...]) -> int | None:
    # Leap's metacarpal begins at the wrist, so it is no knuckle.
    joints = (at for at, name in enumerate(names) if "metacarpal" not in name)
    return next((at for at in joints if any(word in names[at] for word in finger_words)), None)


def palm_relative(values: np.ndarray, joints: Joints) -> np.ndarray:
    """Features of `(frames, channels)` values.

    Returns
    -------
    numpy.ndarray
        `(frames, features)`: the palm's position (3) and its forward and normal axes (6) as the tracker sees
        them; each shown joint in the palm's axes (3 each); and the distance of each pair of fingertips.
        The last two groups are in units of the distance from the palm to the knuckles.
    """
    points = np.where(joints.columns >= 0, values[:, joints.columns], 0.0)
    origin = points[:, joints.origin]
    points = points - origin[:, None]
    axes, size = np.tile(np.eye(3), (len(points), 1, 1)), np.ones((len(points), 1))
    if len(joints.knuckles):
        to_index, to_little = points[:, joints.knuckles[0]], points[:, joints.knuckles[1]]
        size = np.hypot(_length(to_index), _length(to_little)) / np.sqrt(2)
        forward, normal = to_index + to_little, np.cross(to_index, to_little)
        forward, normal = forward / _length(forward), normal / _length(normal)
        axes = np.stack([forward, normal, np.cross(forward, normal)], axis=1)
    relative = (points[:, joints.shown, None] * axes[:, None]).sum(axis=-1)
    distances = _length(points[:, joints.tip_pairs[:, 0]] - points[:, joints.tip_pairs[:, 1]])[..., 0]
    shape = np.concatenate([relative.reshape(len(points), -1), distances], axis=1) / size
    return np.concatenate([origin, axes[:, 0], axes[:, 1], shape], axis=1)


def _length(vectors: np.ndarray) -> np.ndarray:
    """Never zero, since a tracker that has lost the hand may send all its joints at one point."""
    return np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True)) + 1e-12
