"""Correcting any trained model with a few new takes, without its training data."""

from typing import Any

import numpy as np

from glovelearn.core.samples import Samples
from glovelearn.models.anchors import Anchors
from glovelearn.models.base import Classifier
from glovelearn.models.distances import pairwise
from glovelearn.models.memory import check_memory

# Ridges: the wearer's own takes are followed closely, and other people's only keep the rest in place.
_TAKE_RIDGE, _ANCHOR_RIDGE = 0.01, 0.1
# Other arms say little about a band that is turned differently, once the wearer has shown every gesture.
_EMG_MODEL_SHARE = 0.1


class AdaptedClassifier(Classifier):
    """A trained `model`, plus a Laplacian kernel ELM of its errors on some takes. Made by `adapt`.

    Scores are the model's, padded and floored, plus `exp(-cityblock(vector, references_)) @ weights_`.
    """

    take_vectors_: np.ndarray
    take_scores_: np.ndarray  # the model's own
    take_labels_: np.ndarray
    model_share_: float = 1.0  # how much the model's own scores count

    def __init__(self, model: Any = None, anchors: Any = None) -> None:
        self.model = model
        self.anchors = anchors

    @classmethod
    def of(cls, model: Classifier, anchors: Anchors, samples: Samples, y: np.ndarray) -> "AdaptedClassifier":
        """`model` with these takes added, beside any that it was given before."""
        adapted = cls(model.model if isinstance(model, cls) else model, anchors)
        takes = [anchors.vectors(samples), adapted.model.class_scores(samples), y]
        if isinstance(model, cls):
            earlier = model.take_vectors_, model.take_scores_, model.take_labels_
            takes = [np.concatenate(pair) for pair in zip(earlier, takes, strict=True)]
        adapted.take_vectors_, adapted.take_scores_, adapted.take_labels_ = takes
        adapted._learn_errors()
        return adapted

    def class_scores(self, X: Any) -> np.ndarray:
        correction = self._kernel(self.anchors.vectors(X)) @ self.weights_
        return self._padded(self.model.class_scores(X)) + correction

    def _learn_errors(self) -> None:
        model, labels = self.model, self.take_labels_
        self.classes_ = np.union1d(model.classes_, labels)
        self.temperature_ = model.temperature_
        self.usual_top_, self.usual_other_ = model.usual_top_, model.usual_other_
        if len(self.anchors.emg_columns_) and np.isin(model.classes_, labels).all():
            self.model_share_ = _EMG_MODEL_SHARE
        wanted = np.where(labels[:, None] == self.classes_, self.usual_top_, self.usual_other_)
        # Gestures that the wearer did not show should stay as they were, so their anchors have no error.
        unshown = self.anchors.vectors_[~np.isin(model.classes_[self.anchors.labels_], labels)]
        self.references_ = np.concatenate([self.take_vectors_, unshown], dtype=np.float32)
        check_memory(24 * len(self.references_) ** 2, f"adapting to {len(labels):,} takes", "Train afresh.")
        errors = np.pad(wanted - self._padded(self.take_scores_), [(0, len(unshown)), (0, 0)])
        ridge = np.repeat([_TAKE_RIDGE, _ANCHOR_RIDGE], [len(labels), len(unshown)])
        self.weights_ = np.linalg.solve(self._kernel(self.references_) + np.diag(ridge), errors)

    def _kernel(self, vectors: np.ndarray) -> np.ndarray:
        return np.exp(-pairwise("cityblock", vectors, self.references_))

    def _padded(self, scores: np.ndarray) -> np.ndarray:
        """With a column for each new class, and a floor, as a linear model's losers have no bound."""
        padded = np.full((len(scores), len(self.classes_)), self.usual_other_)
        floor = self.usual_other_ - (self.usual_top_ - self.usual_other_) / 2
        padded[:, np.searchsorted(self.classes_, self.model.classes_)] = np.maximum(scores, floor)
        return self.usual_other_ + self.model_share_ * (padded - self.usual_other_)
