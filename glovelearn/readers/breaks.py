"""Where one take ends and the next begins, in a file that does not number its takes."""

from collections.abc import Collection

import numpy as np

_PAUSE_SECONDS = 0.5
_PAUSE_FRAMES = 10  # the limit for gloves so slow that this is the longer time


def take_starts(
    lines: np.ndarray, times: np.ndarray | None, labels: np.ndarray | None, cut_at: Collection[str]
) -> np.ndarray:
    """For each frame but the first, whether a take starts there."""
    starts = np.zeros(len(lines) - 1, dtype=bool)
    if "other_line" in cut_at and len(starts):
        skips = np.diff(lines)
        starts |= skips > np.median(skips)  # a frame may take several lines
    if "pause" in cut_at and times is not None and len(starts):
        steps = np.diff(times)
        usual = np.median(np.abs(steps))
        starts |= (steps > max(_PAUSE_SECONDS, _PAUSE_FRAMES * usual)) | (steps < -2 * usual)
    if "label" in cut_at and labels is not None:
        starts |= labels[1:] != labels[:-1]
    return starts
