"""Accelerometer calibration from the mean readings of still periods."""

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.units import GRAVITY, SI_UNITS
from glovelearn.orientation.calibration.ellipsoid import directions, fit_ellipsoid, fit_sphere, unvisited_axes
from glovelearn.orientation.calibration.model import Triad

_WORST_ERROR = 0.02
POSITIONS_FIX = (
    "Hold the glove still for 3 s with each of its six sides up: palm down and up, thumb up and down,"
    " fingers up and down."
)


def fit_accelerometer(stills: np.ndarray, unit: str, *, level: bool) -> Triad:
    """`stills` is `(periods, 3)`. With `level`, one axis was exactly vertical in each."""
    positions = _distinct(stills)
    if len(positions) == 1:
        method, (correction, offset) = "rest", _at_rest(positions[0], level)
    else:
        _check_spread(positions)
        method = "faces" if level else "positions"
        matrix, offset = _on_faces(positions) if level else fit_ellipsoid(stills, noise=0.001, skew=0.01)
        correction = GRAVITY * matrix
    errors = np.abs(np.linalg.norm((stills - offset) @ correction.T, axis=1) / GRAVITY - 1)
    if errors.max() > _WORST_ERROR or np.linalg.cond(correction) > 1.5:
        raise GloveError(
            f"the still positions do not fit one accelerometer: gravity is off by up to {errors.max():.1%},"
            f" and the axes' scales differ by {np.linalg.cond(correction) - 1:.0%}.",
            fix="Check that all files are of this glove and in one unit, and record the positions again.",
        )
    residuals = {"positions": len(positions), "worst_norm_percent": 100 * errors.max()}
    return Triad.of(
        correction, offset, method=method, raw_unit=unit, unit=SI_UNITS["acc"], residuals=residuals
    )


def _distinct(stills: np.ndarray) -> np.ndarray:
    """The mean of each group of still periods that are within about 15° of each other."""
    distances = np.linalg.norm(stills[:, None] - stills, axis=-1)
    if distances.max() < 0.15 * np.linalg.norm(stills[0]):
        return stills.mean(axis=0, keepdims=True)
    groups = np.full(len(stills), -1)
    for index in range(len(stills)):
        if groups[index] < 0:
            groups[(groups < 0) & (distances[index] < 0.13 * distances.max())] = index
    return np.stack([stills[groups == group].mean(axis=0) for group in np.unique(groups)])


def _nearest_faces(up: np.ndarray) -> np.ndarray:
    faces = np.round(up)
    off = np.degrees(np.arccos(np.clip((up * directions(faces)).sum(axis=-1), -1, 1)))
    if off.max() > 10 or (np.abs(faces).sum(axis=-1) != 1).any():
        raise GloveError(
            "in one still position, none of the sensor's axes is within 10° of the vertical.",
            fix="Leave out --level, which is for sensors that lie square on a level table.",
        )
    return faces


def _at_rest(reading: np.ndarray, level: bool) -> tuple[np.ndarray, np.ndarray]:
    """Gravity stays in. Unless the sensor is level, an offset across it cannot be told from a tilt."""
    size = np.linalg.norm(reading)
    gravity = next((known for known in (GRAVITY, 1.0) if abs(size / known - 1) < 0.25), None)
    if gravity is None:
        raise GloveError(
            f"the accelerometer reads {size:.4g} at rest, not m/s² or g, and one position gives no scale.",
            fix=f"State it with --set units.acc=... or scale.acc=..., or record more. {POSITIONS_FIX}",
        )
    up = _nearest_faces(reading / size) if level else reading / size
    return np.eye(3) * GRAVITY / gravity, reading - gravity * up


def _check_spread(positions: np.ndarray) -> None:
    centre, radius = fit_sphere(positions)
    # Counts from an unsigned converter are far from zero; few or flat positions do not show their centre.
    flat = len(positions) < 4 or np.linalg.svd(positions - positions.mean(axis=0))[1][2] < 0.2 * radius
    up = directions(positions if flat else positions - centre)
    # Six numbers are sought, and the positions must pin down every combination of them.
    if len(up) < 6 or np.linalg.svd(np.hstack([up, up**2]), compute_uv=False)[-1] < 0.25:
        missing = unvisited_axes(up, 50)
        raise GloveError(
            f"found {len(up)} different still positions, but needs at least 6 that point all around."
            + (f" None has this side of the sensor up: {listing(missing)}." if missing else ""),
            fix=POSITIONS_FIX,
        )


def _on_faces(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The truth is known in each position, so Y = K·R·u + b is linear, and R includes the housing's tilt."""
    faces = _nearest_faces(directions(positions - fit_sphere(positions)[0]))
    solution = np.linalg.lstsq(np.column_stack([faces, np.ones(len(faces))]), positions, rcond=None)[0]
    matrix = np.linalg.inv(solution[:3].T)
    # A table that slopes shows in the axes across gravity, so each offset is taken along it.
    offset = np.array([positions[faces[:, axis] != 0, axis].mean() for axis in range(3)])
    return matrix, offset
