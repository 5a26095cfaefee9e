"""The `auto` model."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, listing
from glovelearn.core.samples import pick
from glovelearn.models.auto.filters import draw_filters
from glovelearn.models.auto.metrics import placed
from glovelearn.models.auto.validation import Validation, method_for
from glovelearn.models.auto.views import (
    MOVEMENT_VIEWS,
    POSTURE_VIEWS,
    VIEWS,
    WARPED_FRAMES,
    Comparison,
    kernel_of,
    usual_distance,
)
from glovelearn.models.base import Classifier, Inputs
from glovelearn.models.folds import NEVER_HELD_OUT, InnerFolds, batches
from glovelearn.models.low_rank import LandmarkChoice, LandmarkRidge, choose_landmarks
from glovelearn.models.memory import check_memory
from glovelearn.models.ridge import Method, solve_ridge
from glovelearn.models.search import SEARCH_SAMPLES
from glovelearn.models.settings import check_positive_or_auto, check_seed

# Keeps every sum of squares finite, and every reference within half precision.
LARGEST_VALUE = 1e4


class AutoClassifier(LandmarkChoice, Classifier):
    """A kernel ELM on a weighted sum of kernels, one for each view of a sample. It needs no tuning.

    views: the names of those to try. Left out: dtw, ending_dtw, centred_dtw and filters for movements;
        weighted, laplacian, discriminant and sharp for postures and other vectors.
    C, gamma: numbers, or "auto" to choose them on held-out training samples, as the views' shares are.
        At a gamma of one, each kernel is 1/e for a usual pair of samples.
    landmarks: as for `KernelELMClassifier`.

    A score is near one for a sample like its class's, and near zero for one unlike any in training. It is
    `sum(shares_[view] * exp(-gammas_[view] * distances to the references in that view)) @ weights_`.
    """

    _inner_folds = 25
    # The references that were last laid out, and the result. Rebuilt after loading.
    _prepared: tuple[Any, dict[str, Comparison]] | None = None

    def __init__(
        self,
        views: Sequence[str] | None = None,
        C: float | str = "auto",
        gamma: float | str = "auto",
        landmarks: int | str = "auto",
        random_state: int | None = 0,
    ) -> None:
        self.views = views
        self.C = C
        self.gamma = gamma
        self.landmarks = landmarks
        self.random_state = random_state

    @property
    def takes_series(self) -> bool:
        return True

    def chosen(self) -> dict[str, Any]:
        shares = {f"{name} share": self.shares_.get(name, 0.0) for name in self._candidates()}
        return shares | super().chosen()

    def check_size(self, n_samples: int) -> None:
        if not self._check_low_rank_size(n_samples):
            what = f"the kernel matrix of {n_samples:,} samples"
            check_memory(self._full_bytes(n_samples), what, "Set landmarks to auto or to a number.")

    def _full_bytes(self, n_samples: int) -> int:
        return 3 * 8 * n_samples**2

    def references_in(self, view: str) -> np.ndarray:
        """The stored samples as `view` compares them, before any centring."""
        return self.references_[stored_as(view)]

    def _check_settings(self) -> None:
        check_seed(self.random_state)
        check_positive_or_auto("C", self.C)
        check_positive_or_auto("gamma", self.gamma)
        if self.views is None:
            return
        if not isinstance(self.views, list | tuple) or not self.views:
            raise GloveError(f"views is {self.views!r}.", fix="Give a list such as [dtw, filters].")
        for name in self.views:
            check_choice("view", name, VIEWS)

    def _candidates(self) -> list[str]:
        kind, suited = ("postures", POSTURE_VIEWS) if self.length_ == 1 else ("movements", MOVEMENT_VIEWS)
        for name in self.views or ():
            if name not in suited:
                raise GloveError(
                    f"the view {name!r} is not for {kind}.", fix=f"Choose from {listing(suited)}."
                )
        return [name for name in suited if self.views is None or name in self.views]

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        rows, few = folds.thinned(SEARCH_SAMPLES)
        validation, validated = self._learn_views(pick(inputs, rows), few)
        count = self._landmark_count(len(inputs))
        kept = np.arange(len(inputs)) if count is None else choose_landmarks(folds.labels, count)
        among = self._keep_references(pick(inputs, kept), folds.labels[kept])
        if count is None:
            self.weights_, scores = solve_ridge(among, folds, self._method(), self.C_)
            if len(rows) == len(inputs):  # so few that the metrics flatter their own samples
                scores[validation.held_out] = validated[validation.held_out]
        else:
            self.settings_for(len(inputs))
            scores = self._solve_on_landmarks(inputs, folds, among)
        # Against these an export judges a smaller model.
        self.reference_folds_ = folds.fold[kept]
        self.reference_guesses_ = np.where(folds.held_out, scores.argmax(axis=1), NEVER_HELD_OUT)[kept]
        return scores

    def _method(self) -> Method:
        return method_for(self._candidates())

    def _learn_views(self, inputs: Inputs, folds: InnerFolds) -> tuple[InnerFolds, np.ndarray]:
        """Learn all but the references and their weights. Returns the folds used, and their scores."""
        series = self._learn_layout(inputs)
        names = self._candidates()
        random = np.random.default_rng(self.random_state)
        self.filters_ = draw_filters(series, random) if "filters" in names else None
        measured = {name: VIEWS[name].measure(series, self.filters_) for name in names}
        validation = Validation(measured, folds)
        gamma, C = (None if value == "auto" else float(value) for value in (self.gamma, self.C))
        self.shares_, self.gamma_, self.C_, scores = validation.choose(gamma, C)
        self.metrics_ = {
            name: view.learn(measured[name], folds.labels, view.most_features)
            for name, view in VIEWS.items()
            if view.learn and name in self.shares_
        }
        if "filters" not in self.shares_:
            self.filters_ = None
        return validation.folds, scores

    def _learn_layout(self, inputs: Inputs) -> np.ndarray:
        """One scale for all channels, as the steps have set how much each counts."""
        frames = np.median([len(series) for series in inputs])
        self.length_ = 1 if frames == 1 else WARPED_FRAMES if frames <= WARPED_FRAMES else 2 * WARPED_FRAMES
        series = np.stack([_of_length(series, self.length_) for series in inputs])
        self.offset_ = series.mean(axis=(0, 1), dtype=float)
        spread = float(np.sqrt(np.square(series - self.offset_).mean()))
        self.scale_ = spread if spread > 1e-12 * np.abs(self.offset_).max() else 1.0
        return self._laid_out(inputs)

    def _keep_references(self, inputs: Inputs, labels: np.ndarray) -> np.ndarray:
        """Store `inputs`, set each view's gamma by their distances, and return the kernel among them."""
        parts = [self._viewed(pick(inputs, rows), self.shares_) for rows in batches(np.arange(len(inputs)))]
        self.reference_labels_ = labels
        self.references_ = {
            stored_as(name): np.concatenate([part[name] for part in parts], dtype=np.float16)
            for name in self.shares_
        }
        self.gammas_ = {}
        kernel = np.zeros((len(inputs), len(inputs)))
        for name, comparison in self._comparisons().items():
            distances = comparison.distances()
            self.gammas_[name] = self.gamma_ / usual_distance(VIEWS[name], distances)
            kernel += self.shares_[name] * kernel_of(distances, self.gammas_[name])
        return kernel

    def _solve_on_landmarks(self, inputs: Inputs, folds: InnerFolds, among: np.ndarray) -> np.ndarray:
        # In single precision even a sound kernel has a few negative eigenvalues, which "clip" drops.
        method: Method = "rows" if self._method() == "rows" else "clip"
        ridge = LandmarkRidge(lambda rows: self._kernel(pick(inputs, rows)), among, folds, method)
        self.weights_ = ridge.weights(self.C_)
        return ridge.held_out_scores(self.C_)

    def _scores(self, inputs: Inputs) -> np.ndarray:
        return self._kernel(inputs) @ self.weights_

    def _kernel(self, inputs: Inputs) -> np.ndarray:
        viewed = self._viewed(inputs, self.shares_)
        kernel = np.zeros((len(inputs), len(self.reference_labels_)))
        for name, comparison in self._comparisons().items():
            kernel += self.shares_[name] * kernel_of(comparison.distances(viewed[name]), self.gammas_[name])
        return kernel

    def _laid_out(self, inputs: Inputs) -> np.ndarray:
        """`(samples, length_, channels)` about zero, in single precision."""
        series = np.stack([_of_length(series, self.length_) for series in inputs])
        return ((series - self.offset_) / self.scale_).clip(-LARGEST_VALUE, LARGEST_VALUE).astype(np.float32)

    def _viewed(self, inputs: Inputs, names: Iterable[str]) -> dict[str, np.ndarray]:
        series, viewed = self._laid_out(inputs), {}
        for name in names:
            viewed[name] = VIEWS[name].measure(series, self.filters_)
            if name in self.metrics_:
                viewed[name] = placed(viewed[name], self.metrics_[name]).clip(-LARGEST_VALUE, LARGEST_VALUE)
        return viewed

    def _comparisons(self) -> dict[str, Comparison]:
        prepared = self._prepared
        if prepared is None or prepared[0] is not self.references_:
            comparisons = {name: Comparison(VIEWS[name], self.references_in(name)) for name in self.shares_}
            prepared = self._prepared = self.references_, comparisons
        return prepared[1]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_prepared"}


def stored_as(view: str) -> str:
    """All kinds of DTW use the same frames."""
    return "dtw" if VIEWS[view].distance == "dtw" else view


def _of_length(series: np.ndarray, length: int) -> np.ndarray:
    if len(series) == length:
        return series
    if length == 1:
        return series.mean(axis=0, keepdims=True)
    positions = np.linspace(0, len(series) - 1, length)
    before = positions.astype(int)
    after = np.minimum(before + 1, len(series) - 1)
    return series[before] + (positions - before)[:, None] * (series[after] - series[before])
