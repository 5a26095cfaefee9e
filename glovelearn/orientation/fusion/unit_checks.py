"""Recognises readings that are not in rad/s, m/s² and µT, from physics alone."""

from collections.abc import Sequence

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording

_FASTEST_GYRO = 70.0  # rad/s; 4000°/s is the widest range that is sold
_WINDOW_SECONDS = 0.1
_MOST_WINDOWS = 400
_MOST_FIELD_RATIO = 1.3  # calibrated sensors stay under 1.1, and an offset of 10 µT gives about 1.5
_STATE_UNIT = (
    "State the unit with the reading option units.{0}, or the size of a count with scale.{0} (under data: in"
    " a config, or with --set), or calibrate."
)


def check_units(
    readings: np.ndarray, rate_hz: float, sensors: Sequence[str], where: str = "", *, microtesla: bool = True
) -> None:
    """Refuse `(frames, sensors, 9)` gyr, acc and mag in a wrong unit; warn where the evidence is weaker."""
    width = max(1, round(_WINDOW_SECONDS * rate_hz))
    sizes = _lengths(readings[:: max(1, len(readings) // _MOST_WINDOWS)].reshape(-1, len(sensors), 3, 3))
    typical, fastest = _quantile(sizes, 0.5), _quantile(sizes[..., 0], 0.98)
    firsts = np.arange(0, len(readings) - width, max(width, len(readings) // _MOST_WINDOWS))
    turns = readings[firsts[:, None] + np.arange(1, width + 1), :, :3].sum(axis=1) / rate_hz
    ratios, agreement, reported = _seen_against_gyro(turns, readings[firsts], readings[firsts + width])
    for index, sensor in enumerate(sensors):
        of = f" of {sensor}" if sensor else ""
        _, force, field = typical[index]
        if force < 3 or force > 50:
            unit = "g" if 0.5 < force < 3 else "mg or cm/s²" if 900 < force < 1100 else "raw counts"
            raise GloveError(
                f"the accelerometer{of} reads about {force:.4g}, but gravity is 9.81 m/s²."
                f" It looks like {unit}.",
                where,
                _STATE_UNIT.format("acc"),
            )
        too_fast = ratios[index] < 1 / 20 and reported[index] > 0.03
        if fastest[index] > _FASTEST_GYRO or (too_fast and agreement[index] > 0.8):
            unit = "raw counts" if fastest[index] > 2300 or ratios[index] < 1 / 200 else "deg/s"
            raise GloveError(
                f"the gyro{of} reads up to {fastest[index]:.4g}, far more in rad/s than the sensor turned."
                f" It looks like {unit}.",
                where,
                _STATE_UNIT.format("gyr"),
            )
        place = f"{where}: " if where else ""
        if too_fast:
            warn(
                f"{place}the gyro{of} reports turns that the other readings lack. Is it in deg/s, not rad/s?"
            )
        elif 40 < ratios[index] < 80 and agreement[index] > 0.95:
            warn(f"{place}the gyro{of} reads 57 times too little. Was rad/s converted as if it were deg/s?")
        if microtesla and (field < 5 or field > 150):
            known = ((1e-3, "tesla"), (0.1, "mT"), (5, "gauss"), (5000, "mG, counts or uncalibrated"))
            unit = next((name for limit, name in known if field < limit), "nT")
            warn(
                f"{place}the magnetometer{of} reads about {field:.3g}, but the earth's field is 25 to 65 µT."
                f" It looks like {unit}. A wrong unit does the heading no harm, but an offset does."
            )


def field_doubt(recordings: Sequence[Recording], columns: np.ndarray) -> str:
    """A warning if the magnetometers at `(sensors, 3)` `columns` do not all see one steady field, or ""."""
    some = recordings[:: 1 + len(recordings) // 50]
    fields = np.concatenate([item.values[:: 1 + len(item) // _MOST_WINDOWS][:, columns] for item in some])
    strengths = _lengths(fields)
    strengths = strengths[np.isfinite(strengths)]
    if not len(strengths):
        return ""
    weak, strong = np.percentile(strengths, [5, 95])
    if strong < _MOST_FIELD_RATIO * weak:
        return ""
    return (
        f"the magnetic field reads between {weak:.3g} and {strong:.3g}, though its strength should not vary,"
        " so headings may be far off. Calibrate the magnetometers, or ignore them with --no-mag (in a config,"
        " `magnetometer: false`)."
    )


def _lengths(vectors: np.ndarray) -> np.ndarray:
    """NaN for a zero or an infinite vector, which is no reading."""
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))
    return np.where((lengths > 0) & np.isfinite(lengths), lengths, np.nan)


def _quantile(values: np.ndarray, fraction: float) -> np.ndarray:
    """Along the first axis, ignoring NaN; many times faster than `np.nanquantile`."""
    ranks = (np.count_nonzero(~np.isnan(values), axis=0) * fraction).astype(int)
    return np.take_along_axis(np.sort(values, axis=0), ranks[None], axis=0)[0]


def _seen_against_gyro(turns: np.ndarray, before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, ...]:
    """Per sensor: how far gravity and the field moved as a share of what the gyro's `turns` imply, the
    correlation of the two, and the implied RMS angle per window. NaN where there is too little to go on."""
    first, second = (part[..., 3:].reshape(*turns.shape[:2], 2, 3) for part in (before, after))
    first, second = first / _lengths(first)[..., None], second / _lengths(second)[..., None]
    pair = np.stack([second - first, np.cross((first + second) / 2, turns[:, :, None])])
    usable = np.isfinite(pair).all(axis=(0, -1))
    pair[:, ~usable] = 0
    (seen, shared), (_, implied) = np.einsum("awsvi,bwsvi->abs", pair, pair)
    count = usable.any(axis=-1).sum(axis=0)
    implied = np.where((count >= 8) & (implied > 0), implied, np.nan)
    return np.sqrt(seen / implied), shared / np.sqrt(seen * implied + 1e-300), np.sqrt(implied / count)
