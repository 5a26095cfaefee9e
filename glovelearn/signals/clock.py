"""Timestamps as devices deliver them: repeated, a little out of order, and with gaps."""

from itertools import pairwise

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording

# A stall of a radio link is shorter than this, and a hand does little that a straight line would miss.
GAP_SECONDS = 0.25
GAP_FRAMES = 5  # the limit for gloves so slow that this is the longer time


def gap_limit(recording: Recording, max_gap: float | None = None) -> float:
    """The longest step between two frames, in seconds, that is not a gap."""
    if max_gap is not None:
        return max_gap
    rate = recording.rate_hz
    return GAP_SECONDS if rate is None else max(GAP_SECONDS, GAP_FRAMES / rate)


def stretches(recording: Recording, max_gap: float | None = None) -> list[slice]:
    """The runs of frames between gaps. A clock that jumps back makes a gap too."""
    steps = np.abs(np.diff(recording.times))
    # The first comparison spares nearly every take the estimate of its rate.
    if not recording.timed or steps.max(initial=0) <= (max_gap or GAP_SECONDS):
        return [slice(0, len(recording))]
    starts = np.flatnonzero(steps > gap_limit(recording, max_gap)) + 1
    return [slice(start, stop) for start, stop in pairwise([0, *starts.tolist(), len(recording)])]


def rising_times(times: np.ndarray) -> np.ndarray:
    """Strictly rising times for one stretch. Frames that share a stamp are spread up to the next stamp."""
    if (times[1:] > times[:-1]).all():
        return times
    stamps, firsts = np.unique(np.maximum.accumulate(times), return_index=True)
    frames = np.arange(len(times))
    # With a single stamp the order of the frames is all that is known.
    period = (stamps[-1] - stamps[0]) / firsts[-1] if len(stamps) > 1 else 1e-3
    return np.interp(frames, firsts, stamps) + period * np.maximum(frames - firsts[-1], 0)


def neighbours(times: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each wanted time, the frame before it and the share of the way to the next frame."""
    position = np.interp(wanted, times, np.arange(len(times)))
    before = np.minimum(position.astype(int), len(times) - 2)
    return before, position - before


def check_times(recording: Recording) -> None:
    bad = np.flatnonzero(~np.isfinite(recording.times))
    if len(bad):
        raise GloveError("the time is missing.", f"{recording.source or 'sample'}, frame {bad[0] + 1}")
