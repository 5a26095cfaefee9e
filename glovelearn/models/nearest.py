"""What k-NN and k-means share: scoring each class by its nearest reference."""

import numpy as np

from glovelearn.core.errors import check_choice
from glovelearn.models.distances import METRICS
from glovelearn.models.references import ReferenceClassifier


class NearestClassifier(ReferenceClassifier):
    """A class whose nearest reference is at distance d has closeness 1 / (1 + d / scale_)."""

    metric: str
    scale_: float

    @property
    def _metric(self) -> str:
        return self.metric

    def _check_settings(self) -> None:
        check_choice("metric", self.metric, METRICS)
        super()._check_settings()

    def _learn_scale(self, distances: np.ndarray) -> None:
        positive = distances[(distances > 0) & np.isfinite(distances)]
        self.scale_ = float(np.median(positive)) if len(positive) else 1.0

    def _closeness(self, distances: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """`(samples, classes)` in [0, 1], from distances to references with these labels."""
        nearest = np.full((len(distances), len(self.classes_)), np.inf)
        for label in np.unique(labels):
            nearest[:, label] = distances[:, labels == label].min(axis=1)
        return 1 / (1 + nearest / self.scale_)
