"""Evenly spaced frames from unevenly spaced ones."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import normalized, slerp
from glovelearn.core.samples import Samples, as_recordings, is_matrix
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_count, check_flag, check_positive
from glovelearn.signals.clock import check_times, neighbours, rising_times, stretches
from glovelearn.signals.continuity import quaternion_columns, wrapped_like, wrapping_columns

MAX_LENGTH = 100_000
MAX_VALUES = 200_000_000  # in one resampled take


class Resample(Step):
    """Resample by timestamp to `length` frames or to `rate_hz`; with neither, even out the take's own frames.

    Values are interpolated linearly, and rotations the short way round.

    Parameters
    ----------
    length : int, optional
        The number of frames that every take gets.
    rate_hz : float, optional
        The frames per second that every take gets.
    max_gap : float, optional
        No frame is put inside a longer gap, in seconds. By default 0.25 s or 5 frames, whichever is
        longer.
    antialias : bool, default True
        Average a take that shrinks to half or less over each new frame's interval, so that tremor and
        noise do not turn into slow false motion.

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn.steps import Resample
    >>> takes = [np.ones((40, 3)), np.ones((55, 3))]
    >>> [take.values.shape for take in Resample(length=32).fit_transform(takes)]
    [(32, 3), (32, 3)]
    """

    learns = False

    def __init__(
        self,
        length: int | None = None,
        rate_hz: float | None = None,
        max_gap: float | None = None,
        antialias: bool = True,
    ) -> None:
        self.length = length
        self.rate_hz = rate_hz
        self.max_gap = max_gap
        self.antialias = antialias

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        if self.length is not None and self.rate_hz is not None:
            raise GloveError("both length and rate_hz are given.", "resample", "Keep one of them.")
        if self.length is not None:
            check_count("resample", "length", self.length, MAX_LENGTH)
        for name in ("rate_hz", "max_gap"):
            if getattr(self, name) is not None:
                check_positive("resample", name, getattr(self, name))
        check_flag("resample", "antialias", self.antialias)
        self.quaternion_columns_ = quaternion_columns(self.channels_)
        self.wrapping_columns_ = wrapping_columns(self.channels_)

    def transform(self, X: Any) -> Samples:
        resampled = super().transform(X)
        takes = [] if is_matrix(X) else as_recordings(X)
        broken = [take for take in takes if len(stretches(take, self.max_gap)) > 1]
        if broken:
            others = f" (as in {len(broken) - 1} more takes)" if len(broken) > 1 else ""
            warn(
                f"{broken[0].source or 'a take'}: the clock jumps by"
                f" {np.abs(np.diff(broken[0].times)).max():.2f} s{others}. `resample` puts no frames in"
                " such gaps; raise its max_gap to bridge them."
            )
        return resampled

    def apply(self, recording: Recording) -> Recording:
        check_times(recording)
        parts = stretches(recording, self.max_gap)
        clocks = [rising_times(recording.times[part]) for part in parts]
        grids = self._at_rate(recording, clocks) if self.rate_hz else self._of_length(recording, clocks)
        values = [
            self._interpolated(clock, recording.values[part], grid)
            for part, clock, grid in zip(parts, clocks, grids, strict=True)
            if len(grid)
        ]
        return recording.with_frames(np.concatenate(grids), np.concatenate(values))

    def _at_rate(self, recording: Recording, clocks: list[np.ndarray]) -> list[np.ndarray]:
        if not recording.timed and len(recording) > 1:
            recording.required_rate("resampling to a rate")
        rate = self.rate_hz or 1.0
        counts = [int((clock[-1] - clock[0]) * rate + 1e-6) + 1 for clock in clocks]
        if sum(counts) * len(recording.channels) > MAX_VALUES:
            raise GloveError(
                f"at {rate:g} Hz the take would pass the limit of {MAX_VALUES:,} values.",
                recording.source,
                "Lower rate_hz, or check the unit of the timestamps.",
            )
        return [clock[0] + np.arange(count) / rate for clock, count in zip(clocks, counts, strict=True)]

    def _of_length(self, recording: Recording, clocks: list[np.ndarray]) -> list[np.ndarray]:
        """Times evenly spaced over what was recorded, as if the gaps were closed."""
        length = self.length or len(recording)
        if len(clocks) == 1:
            return [np.linspace(clocks[0][0], clocks[0][-1], length)]
        ends = np.cumsum([clock[-1] - clock[0] for clock in clocks])
        if ends[-1] == 0:
            raise GloveError(
                "every step between frames is longer than max_gap.",
                recording.source,
                "Raise max_gap of `resample`, or check the unit of the timestamps.",
            )
        elapsed = np.linspace(0, ends[-1], length)
        shares = np.split(elapsed, np.searchsorted(elapsed, ends[:-1], side="right"))
        return [clock[-1] - (end - share) for clock, end, share in zip(clocks, ends, shares, strict=True)]

    def _interpolated(self, times: np.ndarray, measured: np.ndarray, grid: np.ndarray) -> np.ndarray:
        if len(times) == 1:
            return np.repeat(measured, len(grid), axis=0)
        values, angles = measured, self.wrapping_columns_
        if len(angles):
            values = measured.astype(float)
            values[:, angles] = np.unwrap(measured[:, angles], axis=0)
        before, fraction = neighbours(times, grid)
        if self.antialias and 1 < len(grid) <= len(times) / 2:
            result = _averaged(times, values, grid)
        else:
            result = _linear(values, before, fraction)
        if len(angles):
            result[:, angles] = wrapped_like(result[:, angles], measured[:, angles])
        if len(self.quaternion_columns_):
            start, end = normalized(measured[np.stack([before, before + 1])][..., self.quaternion_columns_])
            result[:, self.quaternion_columns_] = slerp(start, end, fraction[:, None])
        return result


def _linear(values: np.ndarray, before: np.ndarray, fraction: np.ndarray) -> np.ndarray:
    start = values[before]
    return start + (values[before + 1] - start) * fraction[..., None]


def _averaged(times: np.ndarray, values: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """The mean of evenly spread points in the interval around each time of `grid`."""
    points = len(times) // len(grid)
    # Intervals narrow at the ends, so that they stay centred and a ramp stays a ramp.
    widths = np.minimum(grid[1] - grid[0], 2 * np.minimum(grid - times[0], times[-1] - grid))
    offsets = (np.arange(points) + 0.5) / points - 0.5
    return _linear(values, *neighbours(times, grid + offsets[:, None] * widths)).mean(axis=0)
