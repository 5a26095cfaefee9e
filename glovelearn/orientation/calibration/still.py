"""Finds the still periods of a session, in whatever unit its readings come."""

import numpy as np

_WINDOW_SECONDS = 0.5
_SHORTEST_SECONDS = 0.5  # of what is left once the windows that touch a movement are taken off


def still_periods(acc: np.ndarray, gyr: np.ndarray | None, rate_hz: float) -> list[slice]:
    """Runs of frames without movement, from `(frames, 3)` readings in which NaN is missing."""
    width = max(5, round(_WINDOW_SECONDS * rate_hz))
    if len(acc) < width or np.isnan(acc).all():
        return []
    mean, spread = _rolling(acc, width)
    gravity = np.nanmedian(np.linalg.norm(acc, axis=1))
    # Limits follow the noise, but leave room for the tremor of a hand, measured against the movements.
    swing = (np.nanmax(mean, axis=0) - np.nanmin(mean, axis=0)).max() / 2
    quiet = spread <= min(
        max(4 * np.nanpercentile(spread, 10), 0.015 * swing, 1e-4 * gravity), 0.03 * gravity
    )
    if gyr is not None:
        mean, spread = _rolling(gyr, width)
        quiet &= np.isfinite(spread)
        if not quiet.any():
            return []
        # A steady turn about the vertical hides from the accelerometer, and from the gyro's spread.
        noise = np.percentile(spread[quiet], 20)
        bias = np.median(mean[quiet & (spread <= noise)], axis=0)
        turning = np.hypot(np.linalg.norm(mean - bias, axis=1), spread)
        quiet &= turning <= max(4 * noise, 0.02 * np.nanpercentile(turning, 95), 1e-6)
    edges = np.flatnonzero(np.diff(quiet, prepend=False, append=False)).reshape(-1, 2) + width // 2
    return [slice(first, end) for first, end in edges.tolist() if end - first >= _SHORTEST_SECONDS * rate_hz]


def _rolling(values: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the RMS distance from it in each full window; NaN where too few frames are there."""
    present = np.isfinite(values).all(axis=1, keepdims=True)
    centre = values[present[:, 0]].mean(axis=0) if present.any() else 0
    centred = np.where(present, values - centre, 0)
    totals = np.cumsum(np.hstack([centred, np.square(centred).sum(axis=1, keepdims=True), present]), axis=0)
    sums = totals[width - 1 :] - np.vstack([np.zeros(5), totals[:-width]])
    means = sums[:, :4] / np.where(sums[:, 4:] >= 3, sums[:, 4:], np.nan)
    return means[:, :3] + centre, np.sqrt(np.maximum(means[:, 3] - np.square(means[:, :3]).sum(axis=1), 0))
