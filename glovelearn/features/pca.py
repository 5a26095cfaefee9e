"""Principal components of vectors, or of the channels of series."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Channel, Recording
from glovelearn.core.samples import Samples, as_recordings, is_matrix
from glovelearn.core.step import Step


def principal_axes(frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues of the covariance of `(frames, channels)`, largest first, and the eigenvectors as rows.

    An eigenvector's sign is arbitrary, so its largest entry is made positive.
    """
    centred = frames - frames.mean(axis=0)
    if len(frames) > frames.shape[1]:
        squares, columns = np.linalg.eigh(centred.T @ centred)
        squares, axes = np.maximum(squares[::-1], 0), columns.T[::-1]
    else:
        _, singular, axes = np.linalg.svd(centred, full_matrices=False)
        squares = singular**2
    largest = axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)]
    return squares / max(len(frames) - 1, 1), axes * np.sign(largest)[:, None]


class PCA(Step):
    """Principal component analysis: project each frame on the main axes of all training frames.

    Parameters
    ----------
    n_components : int or float, default 0.95
        A number of axes or, below 1, the share of the variance to keep.

    Attributes
    ----------
    components_ : ndarray of shape (axes, channels)
        The axes, the widest first.
    mean_ : ndarray of shape (channels,)
        What is subtracted first.
    explained_variance_ratio_ : ndarray of shape (axes,)
        Each axis's share of the variance.
    """

    learns = True

    def __init__(self, n_components: float = 0.95) -> None:
        self.n_components = n_components

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        wanted = self.n_components
        is_number = isinstance(wanted, int | float | np.number) and not isinstance(wanted, bool)
        if not is_number or not (0 < wanted < 1 or (wanted >= 1 and isinstance(wanted, int | np.integer))):
            raise GloveError(
                f"n_components must be a whole number, or a share between 0 and 1, but is {wanted!r}.", "pca"
            )
        frames = np.concatenate([recording.values for recording in recordings], dtype=float)
        variances, axes = principal_axes(frames)
        shares = variances / (variances.sum() or 1.0)
        if wanted > len(axes):
            warn(f"pca: the data has only {len(axes)} components, so it keeps those instead of {wanted}.")
        count = int(wanted if wanted >= 1 else np.searchsorted(np.cumsum(shares), wanted) + 1)
        self.mean_ = frames.mean(axis=0)
        self.components_ = np.ascontiguousarray(axes[:count])  # as once loaded, so that both round alike
        self.explained_variance_ = variances[:count]
        self.explained_variance_ratio_ = shares[:count]
        self.output_channels_ = tuple(Channel(f"pc{index + 1}") for index in range(len(self.components_)))

    def apply(self, recording: Recording) -> Recording:
        scores = (recording.values - self.mean_) @ self.components_.T
        return recording.with_values(scores, self.output_channels_)

    def inverse_transform(self, X: Any) -> Samples:
        """The samples as far as the kept components describe them."""
        if is_matrix(X):
            return np.asarray(X) @ self.components_ + self.mean_
        return [
            scores.with_values(scores.values @ self.components_ + self.mean_, self.channels_)
            for scores in as_recordings(X)
        ]
