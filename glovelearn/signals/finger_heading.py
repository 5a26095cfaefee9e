"""Ties the heading of six-axis sensors to their neighbours' through the joints between them.

Without a magnetometer a sensor's tilt is right, but its heading starts anywhere and drifts. The sensors on
the two sides of a hinge share its axis, so the angle between their two views of that axis, seen from above,
is the difference of their heading errors. It is measured unless the axis is upright; then the last estimate
is kept and the gyros carry the angle.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numba
import numpy as np

from glovelearn.core.errors import warn
from glovelearn.core.rotations import conjugate, from_rotation_vector, multiply
from glovelearn.hand.angles import JointFrames, joint_frames
from glovelearn.hand.layout import Layout

# Seconds over which a disagreement is put down to drift. A hinge never bends sideways. A knuckle does, so
# only a spread that lasts is taken away.
_HINGE_SECONDS, _SPREAD_SECONDS = 2.0, 60.0
# Nearer to upright than this, a degree of crooked mounting would read as more than three of heading.
_LEAST_LEAN = np.sin(np.radians(20))
_NEVER_MEASURED = 1e9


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
        # A sensor's correction is the sum of the differences along its way from the reference.
        self._paths = np.zeros((len(chain), len(sensors)))
        for index, (link, to_child) in enumerate(chain):
            fixed, moved = (link.parent, link.child) if to_child else (link.child, link.parent)
            self._paths[:, column[moved]] = self._paths[:, column[fixed]]
            self._paths[index, column[moved]] = 1 if to_child else -1
        self._differences = np.full(len(chain), np.nan)
        self._variances = np.full(len(chain), _NEVER_MEASURED)
        self._last_time: float | None = None

    def push(self, times: np.ndarray, orientations: np.ndarray) -> np.ndarray:
        """Corrected `(frames, sensors, 4)` quaternions, sensor to ENU, at `times` in seconds."""
        if not len(self._pairs) or not len(times):
            return orientations
        steps = np.diff(times, prepend=times[0] if self._last_time is None else self._last_time)
        self._last_time = float(times[-1])
        measured, weights = self._measure(orientations)
        if (np.isnan(self._differences) & np.isfinite(measured[0]) & (weights[0] == 0)).any():
            warn(
                "a recording starts with a joint's axis upright, where sensors without a magnetometer cannot"
                " tell its angle; it is taken as straight until the hand tilts. Start with the palm down."
            )
        differences = _track(np.maximum(steps, 0.0), measured, weights, self._differences, self._variances)
        turns = (differences @ self._paths)[..., None] * np.array([0.0, 0.0, 1.0])
        return multiply(from_rotation_vector(turns), orientations)

    def _measure(self, orientations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`(frames, joints)`: heading differences and weights; at weight 0, that of a straight joint."""
        w, x, y, z = np.moveaxis(multiply(orientations[:, self._pairs], self._turns), -1, 0)
        # The hinge axis and the bone seen from above, as complex numbers; parent and child on the last axis.
        hinge = 2 * (x * y - w * z) + 1j * (1 - 2 * (x * x + z * z))
        bone = 1 - 2 * (y * y + z * z) + 2j * (x * y + w * z)
        agreement = hinge[..., 0] * hinge[..., 1].conj()
        straight = bone[..., 0] * bone[..., 1].conj()
        lean_squared = np.abs(agreement)
        # Spread is mistaken for heading as far as the back of the parent segment faces up or down.
        level = (1 - 2 * (x * x + y * y))[..., 0] ** 2 / np.maximum(np.abs(hinge[..., 0]) ** 2, 1e-9)
        seconds_squared = level * self._sideways_seconds**2 + (1 - level) * _HINGE_SECONDS**2
        usable = lean_squared > _LEAST_LEAN**2
        weights = np.where(usable, lean_squared / seconds_squared, 0.0)
        return np.angle(np.where(usable, agreement, straight)), weights


@numba.njit(cache=True)
def _track(
    steps: np.ndarray,
    measured: np.ndarray,
    weights: np.ndarray,
    differences: np.ndarray,
    variances: np.ndarray,
) -> np.ndarray:
    """A scalar Kalman filter for each joint, with variance counted in seconds of drift. Updates its state."""
    tracked = np.zeros(measured.shape)
    for frame in range(len(steps)):
        for joint in range(len(differences)):
            weight = weights[frame, joint]
            if np.isnan(differences[joint]):
                differences[joint] = measured[frame, joint]
                variances[joint] = _SPREAD_SECONDS if weight > 0 else _NEVER_MEASURED
            variances[joint] += steps[frame]
            if weight > 0:
                evidence = variances[joint] * weight * steps[frame]
                surprise = (measured[frame, joint] - differences[joint] + np.pi) % (2 * np.pi) - np.pi
                differences[joint] += surprise * evidence / (1 + evidence)
                variances[joint] /= 1 + evidence
            if not np.isnan(differences[joint]):
                tracked[frame, joint] = differences[joint]
    return tracked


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
