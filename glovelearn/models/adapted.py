"""Correcting any trained model with a few new takes, without its training data."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.samples import Samples, as_recordings, pick
from glovelearn.models.base import Classifier
from glovelearn.models.distances import pairwise
from glovelearn.models.memory import check_memory

_ANCHORS_PER_CLASS = 8
_MOST_FRAMES = 12
# Ridges: the wearer's own takes are followed closely, and other people's only keep the rest in place.
_TAKE_RIDGE, _ANCHOR_RIDGE = 0.01, 0.1


class Anchors(BaseEstimator):
    """A few training samples of each class, as vectors in a space where a class is tight.

    Each value counts by how far it tells the classes apart, and two usual anchors are 1 apart by city block.
    """

    def fit(self, samples: Samples, labels: np.ndarray) -> Self:
        by_class = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
        spread_out = (np.linspace(0, len(own) - 1, _ANCHORS_PER_CLASS).astype(int) for own in by_class)
        rows = np.concatenate([own[np.unique(at)] for own, at in zip(by_class, spread_out, strict=True)])
        takes = as_recordings(pick(samples, rows))
        self.labels_ = labels[rows]
        self.frames_ = min(_MOST_FRAMES, max(map(len, takes)))
        self.centre_, self.weights_ = np.zeros(1), np.ones(1)
        raw = self.vectors(takes)
        means = np.stack([raw[self.labels_ == label].mean(axis=0) for label in range(len(by_class))])
        within = ((raw - means[self.labels_]) ** 2).sum(axis=0) / max(len(raw) - len(means), 1)
        total = raw.var(axis=0) + 1e-14 * np.abs(raw).max(axis=0) ** 2 + np.finfo(np.float32).tiny
        between = np.maximum(raw.var(axis=0) - within, 0.01 * raw.var(axis=0))
        self.centre_, self.weights_ = raw.mean(axis=0), np.sqrt(between / total / (within + 0.05 * total))
        vectors = self.vectors(takes)
        self.weights_ /= np.median(pairwise("cityblock", vectors[:: 1 + len(vectors) // 200])) or 1.0
        self.vectors_ = self.vectors(takes).astype(np.float32)
        return self

    def vectors(self, samples: Samples) -> np.ndarray:
        """The means of `frames_` equal parts of each sample, end to end, less `centre_`, times `weights_`."""
        rows = []
        for take in as_recordings(samples):
            starts = np.arange(self.frames_) * len(take) // self.frames_
            counts = np.maximum(np.diff(starts, append=len(take)), 1)
            rows.append((np.add.reduceat(take.values, starts, dtype=float) / counts[:, None]).ravel())
        return (np.array(rows) - self.centre_) * self.weights_


class AdaptedClassifier(Classifier):
    """A trained `model`, plus a Laplacian kernel ELM of its errors on some takes. Made by `adapt`.

    Scores are the model's, padded and floored, plus `exp(-cityblock(vector, references_)) @ weights_`.
    """

    take_vectors_: np.ndarray
    take_scores_: np.ndarray  # the model's own
    take_labels_: np.ndarray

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
        return padded
