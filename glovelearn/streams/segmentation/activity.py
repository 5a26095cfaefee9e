"""The features of activity, frame by frame and without looking ahead. Any chunking gives the same numbers."""

from typing import NamedTuple, get_args

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.streams.segmentation.kernels import features as kernels
from glovelearn.streams.segmentation.options import EMGFeature
from glovelearn.streams.segmentation.watch import Watch


class Activity(NamedTuple):
    steps: np.ndarray  # (frames,) seconds since the frame before, evened out; or BREAK
    features: np.ndarray  # (frames, features), NaN where a reading was missing

    @classmethod
    def of(cls, recording: Recording, watch: Watch, rate_hz: float) -> "Activity":
        """A whole recording's; `rate_hz` serves if it has no clock."""
        times = recording.times if recording.timed else np.arange(len(recording)) / rate_hz
        return ActivityMeter(watch, recording.rate_hz or rate_hz).push(times, recording.values)


class ActivityMeter:
    """Its filters are set in seconds and follow the stream's clock; `rate_hz` is only a first guess."""

    def __init__(self, watch: Watch, rate_hz: float) -> None:
        self._watch = watch
        self._clock = np.array([(np.nan, 1 / rate_hz, 0.0)], kernels.CLOCK)
        self._recent = np.full((len(watch.kinds), kernels.MOST_AXES, kernels.MEDIAN_FRAMES), np.nan)
        self._motion = np.zeros((len(watch.kinds), kernels.MOTION_SLOTS, 2))
        self._emg = np.full((len(watch.emg_columns) + 1, kernels.EMG_SLOTS, 2), np.nan)
        self._feature = get_args(EMGFeature).index(watch.emg_feature)

    def push(self, times: np.ndarray, values: np.ndarray) -> Activity:
        watch, values = self._watch, np.require(values, float, ["C", "W"])
        steps, periods = kernels.even_steps(np.array(times, dtype=float), self._clock)
        features = np.empty((len(values), len(watch.names)))
        if len(watch.kinds):
            kernels.motion_features(
                values, steps, periods, watch.kinds, watch.columns, self._recent, self._motion, features
            )
        if len(watch.emg_columns):
            settings = watch.emg_columns, watch.emg_weights, watch.emg_filter == "bandpass", self._feature
            kernels.emg_features(values, steps, periods, *settings, self._emg, len(watch.kinds), features)
        return Activity(steps, features)
