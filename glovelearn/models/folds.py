"""Folds inside the training set, on which models choose their settings and calibrate their confidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

NEVER_HELD_OUT = -1
BATCH = 2048


def batches(rows: np.ndarray, size: int | None = None) -> list[np.ndarray]:
    """`rows` in parts of `size`; by default small enough that a matrix for each takes little memory."""
    size = size or BATCH
    return np.split(rows, range(size, len(rows), size))


@dataclass(frozen=True)
class InnerFolds:
    """Each sample's class index, fold and weight. Whichever fold is held out, the rest has every class."""

    labels: np.ndarray  # (samples,) indices into classes_
    fold: np.ndarray  # (samples,)
    weights: np.ndarray  # (samples,) above zero

    @classmethod
    def of(cls, labels: np.ndarray, groups: np.ndarray | None, most: int) -> "InnerFolds":
        """At most `most` folds of whole groups; stratified ones if the groups share too few classes."""
        if groups is not None:
            by_group = cls._keeping_classes(labels, np.unique(groups, return_inverse=True)[1] % most)
            if by_group.held_out.mean() >= 0.5:
                return by_group
        fold = np.empty(len(labels), dtype=int)
        fold[np.argsort(labels, kind="stable")] = np.arange(len(labels)) % most
        return cls._keeping_classes(labels, fold)

    @classmethod
    def _keeping_classes(cls, labels: np.ndarray, fold: np.ndarray) -> "InnerFolds":
        """A class that lies in one fold could never be predicted there, so it always trains."""
        folds_per_class = np.bincount(np.unique(np.stack([labels, fold]), axis=1)[0])
        return cls(labels, np.where(folds_per_class[labels] > 1, fold, NEVER_HELD_OUT), np.ones(len(labels)))

    def weighted(self, weights: np.ndarray) -> "InnerFolds":
        return replace(self, weights=weights)

    def merged(self, most: int) -> "InnerFolds":
        """These folds joined into at most `most`."""
        return self.of(self.labels, self.fold, most).weighted(self.weights)

    def weights_for_peer(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray | None:
        """The weights as scikit-learn's estimators take them: None where all are one."""
        return None if (self.weights == 1).all() else self.weights[rows]

    @property
    def held_out(self) -> np.ndarray:
        """A mask of the samples that get a held-out score."""
        return self.fold != NEVER_HELD_OUT

    @property
    def targets(self) -> np.ndarray:
        """One-hot labels, `(samples, classes)`."""
        return np.eye(self.labels.max() + 1)[self.labels]

    def __iter__(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Training and held-out rows of each fold."""
        for fold in np.unique(self.fold[self.held_out]):
            yield np.flatnonzero(self.fold != fold), np.flatnonzero(self.fold == fold)

    def thinned(self, size: int) -> tuple[np.ndarray, "InnerFolds"]:
        """The rows and folds of about `size` samples, taken evenly from every class in every fold."""
        order = np.lexsort((self.fold, self.labels))
        chosen = []
        for members in np.split(order, np.cumsum(np.bincount(self.labels))[:-1]):
            count = min(len(members), max(4, round(len(members) * size / len(order))))
            chosen.append(members[np.linspace(0, len(members) - 1, count).round().astype(int)])
        rows = np.sort(np.concatenate(chosen))
        return rows, self._keeping_classes(self.labels[rows], self.fold[rows]).weighted(self.weights[rows])
