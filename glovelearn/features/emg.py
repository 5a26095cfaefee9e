"""The time-domain features of surface EMG."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from glovelearn.core.errors import listing, warn
from glovelearn.core.recording import Recording
from glovelearn.core.step import Step
from glovelearn.features.statistics import chosen_names
from glovelearn.signals.arguments import check_positive
from glovelearn.signals.filters import emg_columns
from glovelearn.signals.select import Patterns

_LOWEST_RAW_EMG_RATE = 100.0
_LEAST_RAW_CROSSINGS = 0.15  # of the mean, for each frame


def is_raw_emg(recording: Recording, rate_hz: float | None = None) -> bool:
    """Raw EMG is fast and swings about its mean from frame to frame; a sensor's own envelope does not."""
    columns = [column for column, channel in enumerate(recording.channels) if channel.quantity == "emg"]
    if not columns or (rate_hz or recording.rate_hz or 0) < _LOWEST_RAW_EMG_RATE:
        return False
    above = recording.values[:, columns] > np.nanmean(recording.values[:, columns], axis=0)
    return bool(np.mean(above[1:] != above[:-1]) > _LEAST_RAW_CROSSINGS)


def _zero_crossings(values: np.ndarray, threshold: float) -> np.ndarray:
    # An 8-bit armband often reads exactly 0 on its way across, so a zero keeps the sign before it.
    frames = np.arange(len(values))[:, None]
    held = np.take_along_axis(values, np.maximum.accumulate(frames * (values != 0), axis=0), axis=0)
    return ((held[1:] * held[:-1] < 0) & (np.abs(np.diff(held, axis=0)) >= threshold)).sum(axis=0)


def _slope_changes(values: np.ndarray, threshold: float) -> np.ndarray:
    slopes = np.diff(values, axis=0)
    steep = np.abs(slopes) >= threshold
    return ((slopes[1:] * slopes[:-1] < 0) & (steep[1:] | steep[:-1])).sum(axis=0)


FEATURES: dict[str, Callable[[np.ndarray, float], np.ndarray]] = {
    "mav": lambda values, _: np.abs(values).mean(axis=0),
    "rms": lambda values, _: np.sqrt(np.square(values).mean(axis=0)),
    "waveform_length": lambda values, _: np.abs(np.diff(values, axis=0)).sum(axis=0),
    "zero_crossings": _zero_crossings,
    "slope_changes": _slope_changes,
}


class EMGFeatures(Step):
    """The features in `names` of each EMG channel, then the mean and standard deviation of each other one.

    Parameters
    ----------
    names : list of str, optional
        Some of "mav" (mean absolute value), "rms", "waveform_length", "zero_crossings" and
        "slope_changes". By default, all.
    threshold : float, default 0
        Crossings and slope changes that move the signal by less, in its own unit, count as noise.
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, the electromyogram
        (EMG) channels, or else those of unknown meaning.
    """

    learns = False

    def __init__(
        self, names: Sequence[str] | None = None, threshold: float = 0.0, channels: Patterns = None
    ) -> None:
        self.names = names
        self.threshold = threshold
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.names_ = chosen_names("emg_features", self.names, list(FEATURES))
        if self.threshold != 0:
            check_positive("emg_features", "threshold", self.threshold)
        self.columns_ = emg_columns(self.channels_, self.channels, "emg_features")
        self.other_columns_ = np.setdiff1d(np.arange(len(self.channels_)), self.columns_)
        lowest = np.min([recording.values.min(axis=0) for recording in recordings[:100]], axis=0)
        offset = [self.channels_[column].name for column in self.columns_ if lowest[column] > 0]
        if offset and "zero_crossings" in self.names_:
            warn(
                f"emg_features: {listing(offset)} never cross zero. If this is raw EMG with an offset,"
                " put `butterworth: {highpass_hz: 20}` first."
            )

    def apply(self, recording: Recording) -> np.ndarray:
        emg = recording.values[:, self.columns_].astype(float, copy=False)
        others = recording.values[:, self.other_columns_]
        features = [FEATURES[name](emg, self.threshold) for name in self.names_]
        return np.concatenate([*features, others.mean(axis=0), others.std(axis=0)])
