"""Filling the values that a sensor failed to deliver."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import normalized, slerp
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_positive
from glovelearn.signals.clock import gap_limit, neighbours, rising_times
from glovelearn.signals.continuity import quaternion_columns, wrapped_like, wrapping_columns

UNTIMED_GAP_FRAMES = 12


class FillGaps(Step):
    """Bridge runs of missing values of up to `max_gap` seconds (frames, without a clock); refuse longer ones.

    The bridge is a straight line, or the short way round for rotations. At a take's ends the nearest value
    is held.

    Parameters
    ----------
    max_gap : float, optional
        The longest run to bridge. By default 0.25 s or 5 frames, whichever is longer; without a clock,
        12 frames.
    """

    learns = False
    accepts_missing = True

    def __init__(self, max_gap: float | None = None) -> None:
        self.max_gap = max_gap

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        if self.max_gap is not None:
            check_positive("fill_gaps", "max_gap", self.max_gap)
        self.quaternion_columns_ = quaternion_columns(self.channels_)
        self.wrapping_columns_ = wrapping_columns(self.channels_)

    def apply(self, recording: Recording) -> Recording:
        missing = np.isnan(recording.values)
        if not missing.any():
            return recording
        values, times = recording.values.copy(), rising_times(recording.times)
        limit = gap_limit(recording, self.max_gap) if recording.timed else self.max_gap or UNTIMED_GAP_FRAMES
        for columns in self.quaternion_columns_:
            lost = missing[:, columns].any(axis=1)
            if lost.any():
                _check_dropouts(
                    recording, times, lost, int(columns[missing[:, columns].sum(axis=0).argmax()]), limit
                )
                values[np.ix_(lost, columns)] = _bridged_rotations(times, values[:, columns], lost)
                missing[:, columns] = False
        for column in np.flatnonzero(missing.any(axis=0)).tolist():
            lost = missing[:, column]
            _check_dropouts(recording, times, lost, column, limit)
            known = values[~lost, column]
            if column in self.wrapping_columns_:
                bridge = wrapped_like(np.interp(times[lost], times[~lost], np.unwrap(known)), known)
            else:
                bridge = np.interp(times[lost], times[~lost], known)
            values[lost, column] = bridge
        return recording.with_values(values)


def _bridged_rotations(times: np.ndarray, quaternions: np.ndarray, lost: np.ndarray) -> np.ndarray:
    known = normalized(quaternions[~lost])
    if len(known) == 1:
        return known
    before, fraction = neighbours(times[~lost], times[lost])
    return slerp(known[before], known[before + 1], fraction)


def _check_dropouts(
    recording: Recording, times: np.ndarray, lost: np.ndarray, column: int, limit: float
) -> None:
    name, source = recording.channels[column].name, recording.source or "sample"
    if lost.all():
        raise GloveError(
            f"channel {name!r} has no value at all, so there is nothing to fill it from.",
            source,
            "Remove the sample, or leave the channel out with data.channels.",
        )
    starts, stops = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2).T
    # From the last value before a dropout to its last missing frame: so many frames' worth of time.
    spans = np.where(starts > 0, times[stops - 1], times[np.minimum(stops, len(times) - 1)])
    spans -= times[np.maximum(starts - 1, 0)]
    worst = spans.argmax()
    if spans[worst] > limit * (1 + 1e-9):
        unit = "s" if recording.timed else "frames"
        raise GloveError(
            f"channel {name!r} is missing for {spans[worst]:.3g} {unit};"
            f" `fill_gaps` bridges at most {limit:.3g} {unit}.",
            f"{source}, frames {starts[worst] + 1}-{stops[worst]}",
            "Raise its max_gap, remove the take, or leave the channel out with data.channels.",
        )
