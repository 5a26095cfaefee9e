"""The arm and gloved hand in the 3-D scene: one rounded solid for each segment of the skeleton."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from glovelearn.core import rotations
from glovelearn.hand import skeleton
from glovelearn.hand.layout import Layout
from glovelearn.hand.skeleton import FOREARM, LENGTHS, PALM, THUMB, UPPER_ARM

_SKIN, _GLOVE, _SENSOR = (128, 122, 120), (24, 58, 112), (235, 120, 10)
# Metres, from knuckle to tip.
_THUMB_RADII = np.array([17, 11.5, 10.5, 9.5]) / 1000
_FINGER_RADII = np.array([10.8, 9.6, 8.7, 7.8]) / 1000
_DIGIT_SIZES = (1.0, 1.02, 0.97, 0.88)
_ELBOW, _WRIST = (0.038, 0.038, 0.038), (0.018, 0.028, 0.019)
_FOLLOWING = 0.1  # the share of its way that the view catches up with the hand in each picture
CAMERA = (0.26, 0.15, 0.33)  # from the hand, with the forearm along x


class Figure:
    def __init__(self, scene: Any, layout: Layout) -> None:
        self._left, self._facing = layout.left, rotations.IDENTITY
        self._centre: np.ndarray | None = None
        self._segments = [scene.add_frame(f"/{name}", show_axes=False) for name in skeleton.SEGMENTS]
        for row, balls, colour in _solids(layout.left):
            name = f"/{skeleton.SEGMENTS[row]}/{'glove' if colour == _GLOVE else 'skin'}"
            scene.add_mesh_simple(name, *_hull(balls), color=colour, cast_shadow=False, receive_shadow=False)
        for row in {sensor.row for sensor in layout.sensors.values()}:
            size, place = _sensor_box(row)
            scene.add_box(f"/{skeleton.SEGMENTS[row]}/sensor", color=_SENSOR, dimensions=size, position=place)

    def show(self, orientations: dict[int, np.ndarray]) -> None:
        if self._centre is None:
            # Whichever way the wearer faces at first is the front.
            heading = rotations.to_euler(orientations[FOREARM])[2]
            self._facing = rotations.from_euler(np.array([0.0, 0.0, -heading]))
        turned = {row: rotations.multiply(self._facing, turn) for row, turn in orientations.items()}
        ends = skeleton.segment_ends(turned, left=self._left)
        hand = 0.4 * ends[PALM][0] + 0.6 * ends[PALM][1]
        self._centre = hand if self._centre is None else self._centre + _FOLLOWING * (hand - self._centre)
        for row, segment in enumerate(self._segments):
            segment.wxyz, segment.position = turned[row], ends[row][0] - self._centre


Ball = tuple[Any, Any]  # a centre, and one radius or three

Solid = tuple[int, list[Ball], tuple[int, int, int]]  # a segment, balls in its frame to wrap, and a colour


def _solids(left: bool) -> list[Solid]:
    flat = skeleton.segment_ends(dict(enumerate(skeleton.flat_orientations(left=left))), left=left)
    knuckles = [flat[row][0] - flat[PALM][0] for row in range(THUMB, len(LENGTHS), 3)]
    radii = [_THUMB_RADII, *(size * _FINGER_RADII for size in _DIGIT_SIZES)]
    cuff = np.add(_WRIST, 0.002)
    heel = (knuckles[-1] * (0.4, 0.75, 0) + (0, 0, -0.005), 0.016)
    palm = [
        (0, cuff),
        heel,
        *((place, 1.06 * sizes[0]) for place, sizes in zip(knuckles, radii, strict=True)),
    ]
    forearm = LENGTHS[FOREARM]
    solids: list[Solid] = [
        (UPPER_ARM, [(0, 0.048), (_along(LENGTHS[UPPER_ARM]), _ELBOW)], _SKIN),
        (FOREARM, [(0, _ELBOW), (_along(0.06), (0.05, 0.041, 0.037)), (_along(forearm), _WRIST)], _SKIN),
        (FOREARM, [(_along(forearm - 0.035), (0.004, 0.034, 0.0255)), (_along(forearm), cuff)], _GLOVE),
        (PALM, palm, _GLOVE),
    ]
    for row in range(THUMB, len(LENGTHS)):
        start, end = radii[row // 3 - 1][row % 3 :][:2]
        is_tip = row % 3 == 2
        solids.append((row, [(0, start), (_along(LENGTHS[row] - is_tip * end / 2), end)], _GLOVE))
    return solids


def _along(length: float) -> np.ndarray:
    return np.array([length, 0.0, 0.0])


def _hull(balls: list[Ball], points: int = 500) -> tuple[np.ndarray, np.ndarray]:
    """Vertices, and triangles that face outwards."""
    height = (2 * np.arange(points) + 1) / points - 1
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(points))
    directions = np.c_[height, around.real, around.imag]
    vertices = np.concatenate([np.add(centre, directions * radius) for centre, radius in balls])
    hull = ConvexHull(vertices)
    first, second, third = vertices[hull.simplices].swapaxes(0, 1)
    inwards = np.sum(np.cross(second - first, third - first) * hull.equations[:, :3], axis=1) < 0
    return vertices, np.where(inwards[:, None], hull.simplices[:, ::-1], hull.simplices)


def _sensor_box(row: int) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """Its size, and its place on the back of the segment."""
    if row < THUMB:
        along, height = [(0.6, 0.042), (0.93, 0.023), (0.55, 0.0165)][row]
        return (0.02, 0.018, 0.006), (along * LENGTHS[row], 0.0, height)
    radii = _THUMB_RADII if row < THUMB + 3 else _DIGIT_SIZES[row // 3 - 2] * _FINGER_RADII
    return (0.009, 0.007, 0.003), (LENGTHS[row] / 2, 0.0, float(radii[row % 3 :][:2].mean()))
