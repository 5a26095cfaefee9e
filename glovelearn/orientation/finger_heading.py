"""Ties the heading of six-axis sensors to their neighbours' through the joints between them.

Without a magnetometer a sensor's tilt is right, but its heading starts anywhere and drifts. The sensors on
the two sides of a hinge share its axis, so the angle between their two views of that axis, seen from above,
is the difference of their heading errors. It is measured unless the axis is upright; then the last estimate
is kept and the gyros carry the angle.
"""

import cmath
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.core.errors import warn
from glovelearn.core.rotations import conjugate
from glovelearn.hand.angles import JointFrames, joint_frames
from glovelearn.hand.layout import Layout
from glovelearn.orientation.fusion.scalar_rotations import Quaternion, Vector, product, rotated, turn

# Seconds over which a disagreement is put down to drift. A hinge never bends sideways. A knuckle does, so
# only a spread that lasts is taken away.
_HINGE_SECONDS, _SPREAD_SECONDS = 2.0, 60.0
# Nearer to upright than this, a degree of crooked mounting would read as more than three of heading.
_LEAST_LEAN = np.sin(np.radians(20))
_NEVER_MEASURED = 1e9
_BONE, _HINGE, _UP = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class FingerHeading:
    """Causal: any chunking gives the same orientations.

    `sensors` names the columns of the orientations, and `drifting` those without a magnetometer. Where all
    drift, the one with most joints (the palm) is the reference. Sensors in no joint are left alone.
    """

    def __init__(self, layout: Layout, sensors: Sequence[str], drifting: Sequence[str]) -> None:
        column = {name: index for index, name in enumerate(sensors)}
        links = [link for link in _links(layout) if link.parent in column and link.child in column]
        chain = _outwards(links, set(sensors) - set(drifting))
        self._pairs = np.array([[column[link.parent], column[link.child]] for link, _ in chain], dtype=int)
        self._turns = np.array([[link.parent_turn, link.child_turn] for link, _ in chain])
        self._sideways_seconds = np.array(
            [_SPREAD_SECONDS if link.saddle else _HINGE_SECONDS for link, _ in chain]
        )
        self._to_child = np.array([to_child for _, to_child in chain], dtype=bool)
        self._differences = np.full(len(chain), np.nan)
        self._variances = np.full(len(chain), _NEVER_MEASURED)
        self._last_time: float | None = None

    def links(self) -> list[dict[str, Any]]:
        """The joints in the order in which they are corrected, for an export."""
        names = "parent", "child", "parent_turn", "child_turn", "sideways_seconds", "to_child"
        rows = zip(self._pairs, self._turns, self._sideways_seconds, self._to_child, strict=True)
        return [dict(zip(names, (*pair, *turns, *rest), strict=True)) for pair, turns, *rest in rows]

    def push(self, times: np.ndarray, orientations: np.ndarray) -> np.ndarray:
        """Corrected `(frames, sensors, 4)` quaternions, sensor to ENU, at `times` in seconds."""
        if not len(self._pairs) or not len(times):
            return orientations
        before = times[0] if self._last_time is None else self._last_time
        self._last_time = float(times[-1])
        corrected = np.array(orientations, dtype=float, order="C")
        joints = self._pairs, self._turns, self._sideways_seconds, self._to_child
        if _correct(
            np.array(times, float), float(before), corrected, *joints, self._differences, self._variances
        ):
            warn(
                "a recording starts with a joint's axis upright, where sensors without a magnetometer cannot"
                " tell its angle; it is taken as straight until the hand tilts. Start with the palm down."
            )
        return corrected


@compiled(inline="always")
def _quaternion_at(array: np.ndarray, first: int, second: int) -> Quaternion:
    return array[first, second, 0], array[first, second, 1], array[first, second, 2], array[first, second, 3]


@compiled()
def _from_above(q: Quaternion, axis: Vector) -> complex:
    east, north, _ = rotated(q, axis)
    return complex(east, north)


@compiled()
def _measure(parent: Quaternion, child: Quaternion, sideways_seconds: float) -> tuple[float, float]:
    """The heading difference and its weight; at weight 0, the difference that makes the joint straight."""
    hinge = _from_above(parent, _HINGE)
    agreement = hinge * _from_above(child, _HINGE).conjugate()
    lean_squared = abs(agreement)
    if not lean_squared > _LEAST_LEAN**2:
        return cmath.phase(_from_above(parent, _BONE) * _from_above(child, _BONE).conjugate()), 0.0
    # Spread is mistaken for heading as far as the back of the parent segment faces up or down.
    level = (rotated(parent, _UP)[2] / abs(hinge)) ** 2
    seconds_squared = level * sideways_seconds**2 + (1 - level) * _HINGE_SECONDS**2
    return cmath.phase(agreement), lean_squared / seconds_squared


@compiled()
def _correct(
    times: np.ndarray,
    before: float,
    orientations: np.ndarray,
    pairs: np.ndarray,
    turns: np.ndarray,
    sideways_seconds: np.ndarray,
    to_child: np.ndarray,
    differences: np.ndarray,
    variances: np.ndarray,
) -> bool:
    """A scalar Kalman filter for each joint, with variance counted in seconds of drift.

    Updates `orientations` and its state in place, and tells whether a joint started with its axis upright.
    """
    headings, blind = np.zeros(orientations.shape[1]), False
    for frame, time in enumerate(times):
        step, before = max(time - before, 0.0), time
        for joint in range(len(pairs)):
            parent, child = pairs[joint, 0], pairs[joint, 1]
            measured, weight = _measure(
                product(_quaternion_at(orientations, frame, parent), _quaternion_at(turns, joint, 0)),
                product(_quaternion_at(orientations, frame, child), _quaternion_at(turns, joint, 1)),
                sideways_seconds[joint],
            )
            if np.isnan(differences[joint]):
                differences[joint] = measured
                variances[joint] = _SPREAD_SECONDS if weight > 0 else _NEVER_MEASURED
                blind |= weight == 0 and not np.isnan(measured)
            variances[joint] += step
            if weight > 0:
                evidence = variances[joint] * weight * step
                surprise = (measured - differences[joint] + np.pi) % (2 * np.pi) - np.pi
                differences[joint] += surprise * evidence / (1 + evidence)
                variances[joint] /= 1 + evidence
            # A sensor's correction is the sum of the differences along its way from the reference.
            difference = 0.0 if np.isnan(differences[joint]) else differences[joint]
            if to_child[joint]:
                headings[child] = headings[parent] + difference
            else:
                headings[parent] = headings[child] - difference
        for sensor, heading in enumerate(headings):
            turned = product(turn(_UP, heading), _quaternion_at(orientations, frame, sensor))
            for axis in range(4):
                orientations[frame, sensor, axis] = turned[axis]
    return blind


def _links(layout: Layout) -> list[JointFrames]:
    """The joints, and a hinge that never bends between any two sensors on one segment."""
    return [
        JointFrames("", first, second, False, conjugate(one.mounting), conjugate(other.mounting))
        for (first, one), (second, other) in combinations(layout.sensors.items(), 2)
        if one.segment == other.segment
    ] + joint_frames(layout)


def _outwards(links: list[JointFrames], steady: set[str]) -> list[tuple[JointFrames, bool]]:
    """Links in the order that reaches each drifting sensor from a steady one; True if it is the child."""
    chain, reached = [], set(steady)
    while remaining := [link for link in links if not {link.parent, link.child} <= reached]:
        link = next((link for link in remaining if link.parent in reached), None)
        link = link or next((link for link in remaining if link.child in reached), None)
        if link is None:
            ends = Counter(name for link in remaining for name in (link.parent, link.child))
            reached.add(ends.most_common(1)[0][0])
            continue
        chain.append((link, link.parent in reached))
        reached |= {link.parent, link.child}
    return chain
