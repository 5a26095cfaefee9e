"""Kernel models on a few references that take one byte a value, refitted from what a full model stores."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from glovelearn.models.auto.classifier import AutoClassifier, stored_as
from glovelearn.models.auto.views import kernel_of
from glovelearn.models.base import Inputs
from glovelearn.models.folds import InnerFolds
from glovelearn.models.kernel_elm import KernelELMClassifier
from glovelearn.models.low_rank import LandmarkRidge, choose_landmarks
from glovelearn.models.search import descend, held_out_loss

# Larger values of C would need double precision, and with it twice the room.
_C_LADDER = 10.0 ** np.arange(-3, 4)
_GAMMA_LADDER = 2.0 ** np.arange(-5, 3)


class Rounded(NamedTuple):
    """Values as `codes * steps + offsets`, with a step and an offset for each column."""

    codes: np.ndarray
    steps: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "Rounded":
        rows = values.reshape(-1, values.shape[-1])
        low, high = rows.min(axis=0), rows.max(axis=0)
        offsets, steps = (low + high) / 2, np.where(high > low, (high - low) / 254, 1)
        return cls(np.round((values - offsets) / steps).clip(-127, 127).astype(np.int8), steps, offsets)

    def values(self) -> np.ndarray:
        return self.codes * self.steps + self.offsets


class NarrowKernelELM(KernelELMClassifier):
    """Its landmarks are rounded before the weights are fitted to them."""

    _C_ladder = _C_LADDER

    def _keep_references(self, inputs: Inputs, labels: np.ndarray) -> None:
        super()._keep_references(inputs, labels)
        self.rounded_ = Rounded.of(self.references_)
        self.references_ = self.rounded_.values()


class NarrowAuto(AutoClassifier):
    """Some `views` of the trained `full`, with its gammas times `gamma`.

    Beside series it takes, and is fitted on, samples as `full` stores them: a dict of their views.
    """

    def __init__(self, full: AutoClassifier, views: Sequence[str], landmarks: int) -> None:
        self.__dict__.update(vars(full))
        super().__init__(views, landmarks=landmarks)
        self.full = full

    def _inputs(self, X: Any, *, fitting: bool) -> Inputs:
        return X if isinstance(X[0], dict) else super()._inputs(X, fitting=fitting)

    def _viewed(self, inputs: Inputs, names: Iterable[str]) -> dict[str, np.ndarray]:
        if not isinstance(inputs[0], dict):
            return super()._viewed(inputs, names)
        return {name: np.array([sample[name] for sample in inputs], np.float32) for name in names}

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        full, shares = self.full, {name: self.full.shares_[name] for name in self.views or ()}
        self.shares_ = {name: share / sum(shares.values()) for name, share in shares.items()}
        self.metrics_ = {name: metric for name, metric in full.metrics_.items() if name in shares}
        viewed, chosen = self._viewed(inputs, shares), choose_landmarks(folds.labels, int(self.landmarks))
        self.reference_labels_ = folds.labels[chosen]
        self.rounded_ = {stored_as(name): Rounded.of(viewed[name][chosen]) for name in shares}
        self.references_ = {key: rounded.values() for key, rounded in self.rounded_.items()}
        distances = {name: own.distances(viewed[name]) for name, own in self._comparisons().items()}

        @cache
        def solved(gamma: float) -> tuple[LandmarkRidge, float, float]:
            parts = (
                share * kernel_of(distances[name], gamma * full.gammas_[name])
                for name, share in self.shares_.items()
            )
            kernel = np.sum(list(parts), axis=0, dtype=float)
            ridge = LandmarkRidge(kernel.__getitem__, kernel[chosen], folds, "rows")
            ladder = list(_C_LADDER) if self.C == "auto" else [float(self.C)]
            return ridge, *descend(lambda C: held_out_loss(ridge.held_out_scores(C), folds), ladder, 100.0)

        gammas = list(_GAMMA_LADDER) if self.gamma == "auto" else [float(self.gamma)]
        self.gamma_, _ = descend(lambda gamma: solved(gamma)[2], gammas, 0.5)
        self.gammas_ = {name: self.gamma_ * full.gammas_[name] for name in shares}
        ridge, self.C_, _ = solved(self.gamma_)
        self.weights_ = ridge.weights(self.C_)
        return ridge.held_out_scores(self.C_)
