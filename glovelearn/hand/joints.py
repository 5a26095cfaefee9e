"""A tracker's joint positions as the palm sees them, so that the hand's place and size do not matter."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from glovelearn.core.compiling import compiled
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
    return _palm_relative(np.ascontiguousarray(values, dtype=float), *joints)


@compiled()
def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.sqrt((vector * vector).sum()) + 1e-12)


@compiled()
def _palm_relative(
    values: np.ndarray,
    columns: np.ndarray,
    origin: int,
    knuckles: np.ndarray,
    shown: np.ndarray,
    tip_pairs: np.ndarray,
) -> np.ndarray:
    features = np.empty((len(values), 9 + 3 * len(shown) + len(tip_pairs)))
    points, axes = np.zeros(columns.shape), np.eye(3)
    for frame in range(len(values)):
        for joint, axis in np.ndindex(*columns.shape):
            if columns[joint, axis] >= 0:
                points[joint, axis] = values[frame, columns[joint, axis]]
        size = 1.0
        if len(knuckles):
            to_index, to_little = points[knuckles[0]] - points[origin], points[knuckles[1]] - points[origin]
            size = np.sqrt((to_index**2 + to_little**2).sum() / 2) + 1e-12
            axes[0] = _unit(to_index + to_little)
            axes[1] = _unit(np.cross(to_index, to_little))
            axes[2] = np.cross(axes[0], axes[1])
        row = features[frame]
        row[:3], row[3:6], row[6:9] = points[origin], axes[0], axes[1]
        for at, joint in enumerate(shown):
            for axis in range(3):
                row[9 + 3 * at + axis] = ((points[joint] - points[origin]) * axes[axis]).sum() / size
        for at in range(len(tip_pairs)):
            between = points[tip_pairs[at, 0]] - points[tip_pairs[at, 1]]
            row[9 + 3 * len(shown) + at] = np.sqrt((between * between).sum()) / size
    return features
