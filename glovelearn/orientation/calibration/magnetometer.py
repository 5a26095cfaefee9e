"""Hard and soft iron from a sweep of the sensor through all directions."""

from itertools import permutations, product

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.rotations import from_rotation_vector, rotate
from glovelearn.core.units import SI_UNITS
from glovelearn.orientation.calibration.ellipsoid import directions, fit_ellipsoid, fit_sphere, unvisited_axes
from glovelearn.orientation.calibration.model import Triad

_NOMINAL_FIELD = 50.0  # µT; what the field is scaled to when its unit is not known
_LEAST_COVERAGE = 0.7
_WORST_SCATTER = {"ellipsoid": 0.06, "minmax": 0.15}  # min-max leaves soft iron in
_EXPECTED_TURN, _LEAST_DIP_NOISE = np.radians([1.0, 0.05])
_SWEEP_FIX = (
    "Record 30 s of slow figures of eight, rolling the glove so that every side faces every way, away from"
    " steel and electronics. Or pass --mag none."
)


def fit_magnetometer(readings: np.ndarray, unit: str, method: str) -> Triad:
    """`readings` is `(frames, 3)`. "minmax" is Lin et al.'s (2018) offset; "ellipsoid" adds soft iron."""
    readings = _without_glitches(readings)
    points = _evenly_spread(readings)
    if len(points) < 30:
        raise GloveError("the magnetometer's readings hardly change.", fix=_SWEEP_FIX)
    # Judged on a sphere first: an ellipsoid can be bent to fit a poor sweep.
    centre, radius = fit_sphere(points)
    coverage = _check_coverage(directions(points - centre), method)
    if method == "minmax":
        matrix, offset = np.eye(3) / radius, (readings.max(axis=0) + readings.min(axis=0)) / 2
    else:
        matrix, offset = fit_ellipsoid(points, noise=0.02, skew=0.1)
    lengths = np.linalg.norm((points - offset) @ matrix, axis=1)
    scatter = float(np.sqrt(np.mean(np.square(lengths / lengths.mean() - 1))))
    if scatter > _WORST_SCATTER[method] or np.linalg.cond(matrix) > 3:
        raise GloveError(
            f"the field's strength still varies by {scatter:.0%} after the fit: the glove hardly turned,"
            " or the field was disturbed.",
            fix=_SWEEP_FIX,
        )
    field = float(np.linalg.det(matrix) ** (-1 / 3))
    in_microtesla = unit in ("", SI_UNITS["mag"]) and 15 < field < 100
    strength = field if in_microtesla else _NOMINAL_FIELD
    residuals = {"coverage_percent": 100 * coverage, "rms_norm_percent": 100 * scatter, "field_raw": field}
    return Triad.of(
        strength * matrix, offset, method=method, raw_unit=unit, unit=SI_UNITS["mag"], residuals=residuals
    )


def _without_glitches(readings: np.ndarray) -> np.ndarray:
    """One reading far outside the cloud would drag the fit with it."""
    if not len(readings):
        raise GloveError("the magnetometer has no readings.", fix="Check its wiring, or pass --mag none.")
    low, high = np.percentile(readings, [0.5, 99.5], axis=0)
    margin = (high - low).max() / 4
    return readings[((readings >= low - margin) & (readings <= high + margin)).all(axis=1)]


def _evenly_spread(readings: np.ndarray) -> np.ndarray:
    """One reading from each cell of a grid, so that a long rest counts no more than a passing glance."""
    cells = np.floor((readings - readings.min(axis=0)) / (np.ptp(readings, axis=0).max() / 20 or 1))
    return readings[np.unique(cells @ [1, 32, 32**2], return_index=True)[1]]


def _check_coverage(visited: np.ndarray, method: str) -> float:
    """The share of all directions that the field came within 20° of."""
    heights = np.linspace(-0.995, 0.995, 200)
    around = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(200))
    targets = np.column_stack([around.real, around.imag, heights])
    coverage = float(((targets @ visited.T).max(axis=1) > np.cos(np.radians(20))).mean())
    # Min-max rests on six readings alone, so the field must have run along each axis both ways.
    missing = unvisited_axes(visited, 20)
    if coverage < _LEAST_COVERAGE or (method == "minmax" and missing):
        needs = f"{_LEAST_COVERAGE:.0%}" + (", and for min-max both ends of each axis" * (method == "minmax"))
        raise GloveError(
            f"the sweep covers {coverage:.0%} of all directions, but needs {needs}."
            + (f" The field never ran along {listing(missing)}." if missing else ""),
            fix=_SWEEP_FIX,
        )
    return coverage


def axes_of_accelerometer(acc: np.ndarray, mag: np.ndarray) -> np.ndarray:
    """The signed permutation that turns calibrated `mag` into the frame of `acc`.

    In chips such as the MPU-9250 the two differ. In the right frame, the angle between them is constant.
    """
    usable = np.isfinite(acc + mag).all(axis=1)
    if usable.sum() < 100:
        return np.eye(3)
    products = (directions(acc[usable])[:, :, None] * directions(mag[usable])[:, None]).reshape(-1, 9)
    signs = product((1, -1), repeat=3)
    turns = [np.eye(3)[list(order)] * sign for sign in signs for order in permutations(range(3))]
    turns = [matrix for matrix in turns if np.linalg.det(matrix) > 0]
    spreads = (products @ np.reshape(turns, (-1, 9)).T).std(axis=0)
    return turns[spreads.argmin()] if spreads.min() < spreads[0] / 2 else np.eye(3)


def fine_turn(acc: np.ndarray, mag: np.ndarray) -> np.ndarray:
    """The small rotation of calibrated `mag` that makes the field dip alike in all `(periods, 3)` stills.

    An ellipsoid cannot show it, and half a degree left between the two chips is a degree of heading.
    """
    usable = np.isfinite(acc + mag).all(axis=1)
    up, field = directions(acc[usable]), directions(mag[usable])
    if len(up) < 6:
        return np.eye(3)
    slopes, dips = np.cross(field, up), (up * field).sum(axis=1)
    slopes, dips = slopes - slopes.mean(axis=0), dips - dips.mean()
    misfit = dips - slopes @ np.linalg.lstsq(slopes, dips, rcond=None)[0]
    # Where the field differed from place to place, the positions count for little against "no turn".
    noise = max(misfit @ misfit / (len(up) - 4), _LEAST_DIP_NOISE**2)
    vector = np.linalg.solve(slopes.T @ slopes + noise / _EXPECTED_TURN**2 * np.eye(3), -slopes.T @ dips)
    return rotate(from_rotation_vector(vector), np.eye(3)).T
