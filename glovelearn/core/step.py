"""The base of steps and features."""

from typing import Any, ClassVar, Protocol, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording, unnamed_channels
from glovelearn.core.samples import Samples, as_recordings, check_finite, is_matrix


class Stream(Protocol):
    """A causal step at work on one long recording. Any chunking gives the same frames."""

    def push(self, chunk: Recording) -> Recording: ...


class Step(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A scikit-learn transformer that works on each recording alone.

    A subclass writes `apply`, which returns a recording (a step) or a vector (a feature), and `prepare` if it
    has settings to check or something to learn. `channels_` holds the channels it was fitted on.
    """

    # False promises that `prepare` looks at settings and channels only, so folds can share the output.
    learns: ClassVar[bool] = False
    accepts_missing: ClassVar[bool] = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        """Check the settings and set the learned attributes."""

    def apply(self, recording: Recording) -> Recording | np.ndarray:
        raise NotImplementedError

    def stream(self) -> Stream | None:
        """A fresh stream if the step belongs before segmentation; None if it runs on closed segments."""
        return None

    def fit(self, X: Any, y: Any = None) -> Self:
        recordings = as_recordings(X)
        self.channels_ = recordings[0].channels
        self.prepare(self._checked(recordings), y)
        return self

    def transform(self, X: Any) -> Samples:
        check_is_fitted(self, "channels_")
        results = [self.apply(recording) for recording in self._checked(as_recordings(X))]
        series = [result for result in results if isinstance(result, Recording)]
        if series and not is_matrix(X):
            return series
        return np.stack([np.asarray(result).ravel() for result in results])

    def _checked(self, recordings: list[Recording]) -> list[Recording]:
        checked = [in_fitted_order(recording, self.channels_) for recording in recordings]
        for recording in checked:
            check_finite(recording, allow_missing=self.accepts_missing)
        return checked


def in_fitted_order(recording: Recording, channels: tuple[Any, ...]) -> Recording:
    """Match channels by name, or by position when one side is a bare array."""
    if recording.channels is channels:
        return recording
    count = len(recording.channels)
    if recording.channels != unnamed_channels(count) and channels != unnamed_channels(len(channels)):
        return recording.arranged_as(channels)
    if count != len(channels):
        raise GloveError(f"{count} channels, but the model has {len(channels)}.", recording.source)
    return recording.with_values(recording.values, channels)
