"""Kernel models on a few references that take one byte a value, refitted from what a full model stores."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from glovelearn.models.auto.classifier import AutoClassifier
from glovelearn.models.auto.views import VIEWS, Comparison, kernel_of, usual_distance
from glovelearn.models.base import Inputs
from glovelearn.models.distances import pairwise
from glovelearn.models.folds import InnerFolds
from glovelearn.models.kernel_elm import KernelELMClassifier
from glovelearn.models.low_rank import LandmarkRidge, choose_landmarks
from glovelearn.models.resolution import USUAL_FRAMES
from glovelearn.models.search import descend, held_out_loss

# Larger values of C would need double precision, and with it twice the room.
_C_LADDER = 10.0 ** np.arange(-3, 4)
_GAMMA_LADDER = 2.0 ** np.arange(-5, 3)
_LARGEST_INPUT_CODE = 511  # as in runtime/dtw.c
_PER_CHANNEL, _PER_FOUR_CELLS, _PER_CELL = 13, 45, 22  # instructions, counted in an emulator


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


class SeriesShape(NamedTuple):
    """How a shrunk model compares series: as the means of `parts` equal parts, by DTW within a band."""

    parts: int
    window: int
    skipped: int = 0  # parts at the start
    centred: bool = False  # whether each channel's mean is taken off

    def instructions(self, channels: int) -> int:
        """About what one comparison costs on a Cortex-M4F, which takes the cells of a row four at a time."""
        rows = np.arange(self.parts - self.skipped)
        cells = np.minimum(rows + self.window, rows[-1]) - np.maximum(rows - self.window, 0) + 1
        fours = int(np.ceil(cells / 4).sum())
        return fours * (_PER_CHANNEL * channels + _PER_FOUR_CELLS) + int(cells.sum()) * _PER_CELL

    def reduced(self, samples: Inputs) -> np.ndarray:
        """`(samples, parts - skipped, channels)`."""
        rows = []
        for series in samples:
            starts = np.arange(self.parts) * len(series) // self.parts
            counts = np.maximum(np.diff(starts, append=len(series)), 1)
            rows.append(np.add.reduceat(series, starts, dtype=float) / counts[:, None])
        kept = np.array(rows)[:, self.skipped :]
        return kept - kept.mean(axis=1, keepdims=True) if self.centred else kept


class SmallSeries(NamedTuple):
    """Series as `codes * step + offsets`. With one step for all channels, distances sum in integers."""

    shape: SeriesShape
    codes: np.ndarray
    step: float
    offsets: np.ndarray

    @classmethod
    def of(cls, samples: Inputs, shape: SeriesShape) -> "SmallSeries":
        values = shape.reduced(samples)
        low, high = values.min(axis=(0, 1)), values.max(axis=(0, 1))
        offsets, step = (low + high) / 2, float((high - low).max()) / 254 or 1.0
        return cls(shape, np.round((values - offsets) / step).astype(np.int8), step, offsets)

    def values(self) -> np.ndarray:
        return self.codes * self.step + self.offsets

    def distances(self, samples: Inputs) -> np.ndarray:
        """`(samples, references)`. The samples are rounded as they are on the device."""
        scaled = (self.shape.reduced(samples) - self.offsets) / self.step
        codes = np.floor(scaled.clip(-_LARGEST_INPUT_CODE, _LARGEST_INPUT_CODE) + 0.5).astype(np.float32)
        stored = list(self.codes.astype(np.float32))
        return self.step * pairwise("dtw", list(codes), stored, self.shape.window)


class NarrowKernelELM(KernelELMClassifier):
    """Its landmarks are rounded before the weights are fitted to them. With DTW it needs a `shape`."""

    _C_ladder = _C_LADDER
    shape: SeriesShape | None = None
    rounded_: Rounded | SmallSeries

    def _landmark_count(self, n_samples: int) -> int:
        return min(int(self.landmarks), n_samples)

    def _keep_references(self, inputs: Inputs, labels: np.ndarray) -> None:
        self.rounded_ = SmallSeries.of(inputs, self.shape) if self.shape else Rounded.of(np.array(inputs))
        super()._keep_references(list(self.rounded_.values()), labels)

    def _to_references(self, inputs: Inputs) -> np.ndarray:
        if isinstance(self.rounded_, SmallSeries):
            return self.rounded_.distances(inputs)
        return super()._to_references(inputs)


class NarrowAuto(AutoClassifier):
    """Some `views` of the trained `full`, with its gammas times `gamma`.

    Beside series it takes, and is fitted on, samples as `full` stores them: a dict of their views.
    """

    def __init__(
        self, full: AutoClassifier, views: Sequence[str], landmarks: int, shape: SeriesShape
    ) -> None:
        self.__dict__.update(vars(full))
        super().__init__(views, landmarks=landmarks)
        self.full = full
        self.shape = shape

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
        self.rounded_ = {name: self._rounded(name, viewed[name][chosen]) for name in shares}
        self.references_ = {name: rounded.values() for name, rounded in self.rounded_.items()}
        distances = {name: self._distances(name, viewed[name]) for name in shares}
        usual_gammas = {name: full.gamma_ / usual_distance(VIEWS[name], distances[name]) for name in shares}

        @cache
        def solved(gamma: float) -> tuple[LandmarkRidge, float, float]:
            parts = (
                share * kernel_of(distances[name], gamma * usual_gammas[name])
                for name, share in self.shares_.items()
            )
            kernel = np.sum(list(parts), axis=0, dtype=float)
            ridge = LandmarkRidge(kernel.__getitem__, kernel[chosen], folds, "rows")
            ladder = list(_C_LADDER) if self.C == "auto" else [float(self.C)]
            return ridge, *descend(lambda C: held_out_loss(ridge.held_out_scores(C), folds), ladder, 100.0)

        gammas = list(_GAMMA_LADDER) if self.gamma == "auto" else [float(self.gamma)]
        self.gamma_, _ = descend(lambda gamma: solved(gamma)[2], gammas, 0.5)
        self.gammas_ = {name: self.gamma_ * usual_gammas[name] for name in shares}
        ridge, self.C_, _ = solved(self.gamma_)
        self.weights_ = ridge.weights(self.C_)
        return ridge.held_out_scores(self.C_)

    def _rounded(self, name: str, references: np.ndarray) -> Rounded | SmallSeries:
        view = VIEWS[name]
        if view.distance != "dtw":
            return Rounded.of(references)
        skipped = view.skipped * self.shape.parts // USUAL_FRAMES
        return SmallSeries.of(references, self.shape._replace(skipped=skipped, centred=view.centred))

    def _distances(self, name: str, samples: np.ndarray) -> np.ndarray:
        rounded = self.rounded_[name]
        if isinstance(rounded, SmallSeries):
            return np.square(rounded.distances(samples))
        return Comparison(VIEWS[name], self.references_[name]).distances(samples)

    def _kernel(self, inputs: Inputs) -> np.ndarray:
        viewed = self._viewed(inputs, self.shares_)
        kernels = (
            kernel_of(self._distances(name, viewed[name]), self.gammas_[name]) for name in self.shares_
        )
        return np.tensordot(list(self.shares_.values()), list(kernels), axes=1)
