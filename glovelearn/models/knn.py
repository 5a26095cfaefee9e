"""k nearest neighbours."""

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.models.base import Inputs
from glovelearn.models.folds import InnerFolds
from glovelearn.models.memory import check_memory
from glovelearn.models.nearest import NearestClassifier
from glovelearn.models.settings import check_count


class KNNClassifier(NearestClassifier):
    """A vote of the `n_neighbors` nearest training samples; of tied classes, the nearer wins.

    Parameters
    ----------
    n_neighbors : int, default 1
        How many training samples vote.
    metric : {"euclidean", "cityblock", "dtw"}, default "euclidean"
        Only "dtw" takes series of unequal length.
    window : int, optional
        How many frames dynamic time warping (DTW) may shift a series by. By default there is no limit.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, in the order of the columns of `predict_proba`.
    """

    _inner_folds = 25

    def __init__(self, n_neighbors: int = 1, metric: str = "euclidean", window: int | None = None) -> None:
        self.n_neighbors = n_neighbors
        self.metric = metric
        self.window = window

    def check_size(self, n_samples: int) -> None:
        what = f"the distance matrix of {n_samples:,} samples"
        check_memory(20 * n_samples**2, what, "Train on fewer samples, or use the model `elm`.")

    def _check_settings(self) -> None:
        super()._check_settings()
        check_count("n_neighbors", self.n_neighbors)

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        if self.n_neighbors > len(inputs):
            raise GloveError(
                f"n_neighbors is {self.n_neighbors}, but there are only {len(inputs)} training samples.",
                fix="Lower it.",
            )
        if np.ptp(folds.weights):
            warn(
                "knn counts every sample alike, unless its sample_weight is zero. `kernel_elm` uses weights."
            )
        self._keep_references(inputs, folds.labels)
        distances = self._pairwise(inputs)
        np.fill_diagonal(distances, np.inf)
        for _, test in folds:
            distances[np.ix_(test, test)] = np.inf
        self._learn_scale(distances.min(axis=1))
        return self._votes(distances)

    def _scores(self, inputs: Inputs) -> np.ndarray:
        return self._votes(self._to_references(inputs))

    def _votes(self, distances: np.ndarray) -> np.ndarray:
        closeness = self._closeness(distances, self.reference_labels_)
        if self.n_neighbors == 1:  # the one vote would only blur how close the other classes are
            return closeness
        neighbours = np.argpartition(distances, self.n_neighbors - 1, axis=1)[:, : self.n_neighbors]
        samples = np.arange(len(distances))[:, None]
        # Halved, so that closeness settles ties but never outweighs a vote. Held-out groups have no vote.
        scores = closeness / 2
        votes = np.isfinite(distances[samples, neighbours])
        np.add.at(scores, (samples, self.reference_labels_[neighbours]), votes)
        return scores / self.n_neighbors
