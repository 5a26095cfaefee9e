"""The feature of Akan (2019): which channels move together within a take."""

from typing import Any

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.core.step import Step
from glovelearn.features.pca import principal_axes
from glovelearn.signals.arguments import check_count


class Eigenvectors(Step):
    """The leading eigenvectors of each take's own covariance, end to end: 4 × 50 channels give 200 values.

    Directions in which a short or still take does not vary at all are arbitrary, and come out as zeros.

    Parameters
    ----------
    n_components : int, default 4
        How many eigenvectors. The vector has the shape `(n_components * channels,)`.
    """

    learns = False

    def __init__(self, n_components: int = 4) -> None:
        self.n_components = n_components

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_count("eigenvectors", "n_components", self.n_components, len(self.channels_))

    def apply(self, recording: Recording) -> np.ndarray:
        values = recording.values.astype(float, copy=False)
        variances, axes = principal_axes(values)
        rounding = max(1e-12 * variances[0], np.square(1e-12 * np.abs(values).max()))
        leading = axes[variances > rounding][: self.n_components]
        feature = np.zeros((self.n_components, len(self.channels_)))
        feature[: len(leading)] = leading
        return feature.ravel()
