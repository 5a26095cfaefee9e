"""A series as one vector, for estimators that know nothing of time."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.step import Step


class Flatten(Step):
    """Lay the frames of a take side by side: `(frames, channels)` becomes `(frames * channels,)`.

    In a scikit-learn `Pipeline`, put it between `Resample` and an estimator that takes vectors.

    Attributes
    ----------
    frames_ : int
        The length that every take must have.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.frames_ = len(recordings[0])

    def apply(self, recording: Recording) -> np.ndarray:
        if len(recording) != self.frames_:
            raise GloveError(
                f"{len(recording)} frames, but other takes have {self.frames_}, and vectors need one size.",
                recording.source,
                "Put the step `resample: {length: 32}` or `statistics` first.",
            )
        return recording.values.ravel()
