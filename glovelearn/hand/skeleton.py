"""An arm and hand of 18 segments, and its forward kinematics.

Every segment has x towards the fingertips, z out of the back of the hand, and y to the left. A pose is
`(..., 18, 3)`: each segment's roll, pitch and yaw against its parent, in radians. Pitch is flexion and yaw is
spread. The pose of all zeros is the flat hand: arm straight along +x, palm down.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from glovelearn.core.rotations import IDENTITY, from_euler, multiply, relative, rotate

DIGITS = ("thumb", "index", "middle", "ring", "little")
PHALANGES = ("proximal", "middle", "distal")  # for the thumb: metacarpal, proximal and distal phalanx
SEGMENTS = ("upper_arm", "forearm", "palm", *(f"{digit}_{part}" for digit in DIGITS for part in PHALANGES))
UPPER_ARM, FOREARM, PALM, THUMB = range(4)
PARENTS = (-1, 0, 1, *(PALM if row % 3 == 0 else row - 1 for row in range(THUMB, len(SEGMENTS))))

# Metres, for an adult's right hand.
LENGTHS = np.array([300, 260, 90, 45, 33, 27, 43, 25, 22, 47, 29, 23, 44, 27, 23, 35, 20, 20]) / 1000
_KNUCKLES = np.array([[22, 22, -10], [88, 25, 0], [90, 4, 0], [85, -15, 0], [77, -33, 0]]) / 1000
# Even on a table the thumb points outwards and lies on its side.
_THUMB_AT_REST = np.radians([-50.0, 0.0, 40.0])

# The mirror image in the x-z plane, for vectors and for roll, pitch and yaw.
_MIRRORED_VECTOR = np.array([1.0, -1.0, 1.0])
MIRRORED_ANGLES = -_MIRRORED_VECTOR


def within_reach(flexion: np.ndarray, curls: bool | np.ndarray) -> np.ndarray:
    """Wrapped to ±180°, or to between -60° and 300° where it `curls` over several joints of a finger."""
    furthest_back = np.where(curls, np.pi / 3, np.pi)
    return (flexion + furthest_back) % (2 * np.pi) - furthest_back


def with_ancestors(rows: Iterable[int]) -> list[int]:
    """Segment rows and all between them and the shoulder, parents first."""
    chain = set()
    for row in rows:
        while row >= 0:
            chain.add(row)
            row = PARENTS[row]
    return sorted(chain)


def segment_orientations(
    poses: np.ndarray, rows: Iterable[int] = range(len(SEGMENTS)), *, left: bool = False
) -> dict[int, np.ndarray]:
    """`(..., 4)` segment-to-world quaternions by row, for `rows` and their ancestors."""
    world: dict[int, np.ndarray] = {}
    for row in with_ancestors(rows):
        turn = from_euler(poses[..., row, :])
        if row == THUMB:
            turn = multiply(from_euler(_THUMB_AT_REST * (MIRRORED_ANGLES if left else 1)), turn)
        world[row] = turn if row == UPPER_ARM else multiply(world[PARENTS[row]], turn)
    return world


def flat_orientations(*, left: bool = False) -> np.ndarray:
    """`(18, 4)` orientations of the flat hand."""
    return np.stack(list(segment_orientations(np.zeros((len(SEGMENTS), 3)), left=left).values()))


def completed(known: Mapping[int, np.ndarray], *, left: bool = False) -> dict[int, np.ndarray]:
    """Orientations of all segments from those of some, for drawing.

    A finger with a sensor on its tip alone shares the bend among its joints; any other segment without a
    sensor is in line with its parent, or the arm with the first segment that has one.
    """
    flat = flat_orientations(left=left)
    first = min(known)
    world = {UPPER_ARM: multiply(known[first], relative(flat[first], IDENTITY)), **known}
    for row in range(1, len(SEGMENTS)):
        if row in known:
            continue
        world[row] = multiply(world[PARENTS[row]], relative(flat[PARENTS[row]], flat[row]))
        tip = row - row % 3 + 2
        if row >= THUMB and tip in known:
            bend = relative(world[row], known[tip])
            angle = within_reach(2 * np.arctan2(bend[..., 2], bend[..., 0]), curls=True)
            share = angle[..., None] * np.array([0.0, 1.0, 0.0]) / (tip - row + 1)
            world[row] = multiply(world[row], from_euler(share))
    return dict(sorted(world.items()))


def segment_ends(
    orientations: Mapping[int, np.ndarray], *, left: bool = False
) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """Each segment's `(..., 3)` start and end, in metres from the shoulder. Its ancestors must be given."""
    knuckles = _KNUCKLES * (_MIRRORED_VECTOR if left else 1)
    ends: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    for row in sorted(orientations):
        parent = PARENTS[row]
        along = rotate(orientations[row], np.array([LENGTHS[row], 0.0, 0.0]))
        if row == UPPER_ARM:
            start = np.zeros_like(along)
        elif parent == PALM:
            start = ends[PALM][0] + rotate(orientations[PALM], knuckles[(row - THUMB) // 3])
        else:
            start = ends[parent][1]
        ends[row] = start, start + along
    return ends
