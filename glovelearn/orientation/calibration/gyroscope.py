"""Gyro calibration: the bias at rest, and scale and axes from the turns between still positions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.core.units import SI_UNITS
from glovelearn.orientation.calibration.ellipsoid import directions
from glovelearn.orientation.calibration.model import Triad
from glovelearn.orientation.fusion.scalar_rotations import product, rotated, turn

_TILT_NOISE = np.radians(0.2)
_EXPECTED_SKEW = 0.02
_WORST_MISS = np.radians(3.0)


@dataclass(frozen=True)
class Move:
    """From one still period to the next."""

    rates: np.ndarray  # (frames, 3) raw
    steps: np.ndarray  # (frames,) seconds
    before: np.ndarray  # the calibrated accelerometer's mean
    after: np.ndarray


def fit_gyroscope(at_rest: np.ndarray, moves: Sequence[Move], unit: str, *, level: bool) -> Triad:
    """`at_rest` is `(frames, 3)`. If the moves do not show the scale, the result stays in `unit`."""
    bias = at_rest.mean(axis=0)
    angles = [(move.rates - bias) * move.steps[:, None] for move in moves]
    ups = directions(np.array([[move.before, move.after] for move in moves]).reshape(-1, 2, 3))
    tilted = (ups[:, 0] * ups[:, 1]).sum(axis=1) < np.cos(np.radians(25))
    correction, method, residuals = np.eye(3), "bias", {}
    if tilted.sum() >= 4:
        fitted, miss = _from_tilts([angles[index] for index in np.flatnonzero(tilted)], ups[tilted])
        if miss < _WORST_MISS and np.linalg.cond(fitted) < 1.5:
            correction, method, residuals = fitted, "tilts", {"median_tilt_degrees": np.degrees(miss)}
    if level and (fitted_on_turns := _from_full_turns(angles, ups)) is not None:
        # Half turns taken for full ones would double every rate, so any other evidence must agree.
        unchecked = method == "bias" and unit != SI_UNITS["gyr"]
        if unchecked or 0.9 < fitted_on_turns.trace() / correction.trace() < 1.1:
            correction, method, residuals = fitted_on_turns, "full turns", {}
    known = method != "bias" or unit == SI_UNITS["gyr"]
    if known:
        residuals["noise_degrees_per_s"] = np.degrees(((at_rest - bias) @ correction.T).std())
    output = SI_UNITS["gyr"] if known else unit
    return Triad.of(correction, bias, method=method, raw_unit=unit, unit=output, residuals=residuals)


def _from_full_turns(angles: list[np.ndarray], ups: np.ndarray) -> np.ndarray | None:
    """Ferraris et al. (1995): the largest turn about each axis, while it is vertical, is a full one."""
    gain = np.zeros((3, 3))
    for part, (before, _) in zip(angles, ups, strict=True):
        total, axis = part.sum(axis=0), np.abs(before).argmax()
        if abs(total[axis]) > max(gain[axis, axis], 5 * np.abs(np.delete(total, axis)).max()):
            gain[:, axis] = total * np.sign(total[axis])
    sizes = gain.diagonal()
    return 2 * np.pi * np.linalg.inv(gain) if sizes.min() > 0.85 * sizes.max() else None


def _from_tilts(angles: list[np.ndarray], ups: np.ndarray) -> tuple[np.ndarray, float]:
    """Tedaldi et al. (2014): each move's rates must carry gravity from where it was to where it ended."""
    from scipy.optimize import least_squares

    joined, ends = np.concatenate(angles), np.cumsum([len(part) for part in angles])

    def misses(matrix: np.ndarray) -> np.ndarray:
        return _carried_back(joined @ matrix.T, ends, ups[:, 1].copy()) - ups[:, 0]

    # The unit may be anything, so first find the scale, between moves of 20° and of two full turns.
    travel = np.median([np.linalg.norm(part, axis=1).sum() for part in angles])
    if travel == 0:
        return np.eye(3), np.inf
    scales = np.geomspace(0.35, 4 * np.pi, 48) / travel
    scale = min(scales, key=lambda size: np.linalg.norm(misses(size * np.eye(3)), axis=1).mean())

    def residuals(terms: np.ndarray) -> np.ndarray:
        skew = terms - np.eye(3).ravel() * terms[::4].mean()
        return np.append(misses(scale * terms.reshape(3, 3)), skew * _TILT_NOISE / _EXPECTED_SKEW)

    terms = least_squares(
        residuals, np.eye(3).ravel(), loss="soft_l1", f_scale=2 * _TILT_NOISE, max_nfev=40
    ).x
    matrix = scale * terms.reshape(3, 3)
    return matrix, float(np.median(np.linalg.norm(misses(matrix), axis=1)))


@compiled()
def _carried_back(angles: np.ndarray, ends: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Each move's vector, seen at its end, as the sensor would have seen it at its start."""
    first = 0
    for move, end in enumerate(ends):
        q = (1.0, 0.0, 0.0, 0.0)
        for x, y, z in angles[first:end]:
            q = product(q, turn((x, y, z), 1.0))
        vectors[move] = rotated(q, (vectors[move, 0], vectors[move, 1], vectors[move, 2]))
        first = end
    return vectors
