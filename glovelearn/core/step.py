"""The base of steps and features."""

from typing import Any, ClassVar, Protocol, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording, unnamed_channels
from glovelearn.core.samples import Samples, as_recordings, check_finite, is_matrix, one_column


class Stream(Protocol):
    """A causal step at work on one long recording. Any chunking gives the same frames."""

    def push(self, chunk: Recording) -> Recording: ...


class Step(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """The base of steps and features: a scikit-learn transformer that works on each recording alone.

    A subclass writes `apply`, and `prepare` if it has settings to check or something to learn. Its
    constructor only stores the settings. What it learns goes into attributes whose names end in `_`.

    Attributes
    ----------
    learns : bool
        True, the default, fits the step anew inside each training fold. False promises that what it does
        follows from its settings and the channels alone, so that all folds can share its output.
    accepts_missing : bool
        Whether `apply` can be given NaN. If not, NaN is refused with its file and frame.
    channels_ : tuple of Channel
        The channels that it was fitted on. Later recordings are matched to them by name.

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn import Step
    >>> class Peak(Step):
    ...     learns = False
    ...     def apply(self, recording):
    ...         return np.abs(recording.values).max(axis=0)
    >>> Peak().fit_transform([np.array([[1.0, -5.0], [2.0, 3.0]])])
    array([[2., 5.]])
    """

    learns: ClassVar[bool] = True
    accepts_missing: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A parent's promise to learn nothing does not cover fitting code that it has never seen.
        if "learns" not in vars(cls) and vars(cls).keys() & {"prepare", "fit", "fit_transform"}:
            cls.learns = True

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        """Check the settings, and learn from the training `recordings` and their `labels`, if any."""

    def apply(self, recording: Recording) -> Recording | np.ndarray:
        """What becomes of one recording: another recording, or a `(features,)` vector."""
        raise NotImplementedError

    def stream(self) -> Stream | None:
        """A fresh stream if the step belongs before segmentation; None if it runs on closed segments."""
        return None

    def fit(self, X: Any, y: Any = None) -> Self:
        recordings = as_recordings(X)
        self.channels_ = recordings[0].channels
        self.prepare(self._checked(recordings), one_column(y))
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
