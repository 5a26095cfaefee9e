"""The `auto` model: multiple kernel learning over several views of a sample."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, listing
from glovelearn.core.samples import pick
from glovelearn.models.auto.filters import draw_filters, pooled_outputs
from glovelearn.models.auto.metrics import embedded
from glovelearn.models.auto.spectrum import log_band_powers
from glovelearn.models.auto.validation import Validation, method_for
from glovelearn.models.auto.views import (
    MOVEMENT_VIEWS,
    POSTURE_VIEWS,
    VIEWS,
    Comparison,
    View,
    kernel_of,
    usual_distance,
)
from glovelearn.models.base import Classifier, Inputs
from glovelearn.models.folds import NEVER_HELD_OUT, InnerFolds, batches
from glovelearn.models.low_rank import LandmarkChoice, LandmarkRidge, choose_landmarks
from glovelearn.models.memory import check_memory
from glovelearn.models.resolution import FINE_FRAMES, USUAL_FRAMES, choose_frames, with_length
from glovelearn.models.ridge import Method, solve_ridge
from glovelearn.models.search import SEARCH_SAMPLES
from glovelearn.models.settings import check_positive_or_auto, check_seed
from glovelearn.models.weighting import ClassWeight

# Keeps every sum of squares finite, and every reference within half precision.
LARGEST_VALUE = 1e4

# Up to these counts, every training sample is a reference. Postures are much cheaper to compare.
_MOST_FULL_MOVEMENTS, _MOST_FULL_POSTURES = SEARCH_SAMPLES, 3000
# Past them there are this many landmarks, as more gained nothing on the public sets, and fewer in the search.
_MOVEMENT_LANDMARKS, _POSTURE_LANDMARKS, _SEARCH_LANDMARKS = 512, 1200, 256
# With many classes, each still needs about this many.
_LANDMARKS_PER_CLASS, _SEARCH_LANDMARKS_PER_CLASS = 12, 6
# The standard deviation of the offsets with which movements are validated, as a share of a channel's.
_SENSOR_OFFSET = 0.15


class StoredSamples(NamedTuple):
    views: dict[str, np.ndarray]
    labels: np.ndarray  # indices into classes_
    folds: np.ndarray
    guesses: np.ndarray  # the label that each got when its fold was held out


class AutoClassifier(LandmarkChoice, Classifier):
    """A kernel ELM on a weighted sum of kernels, one for each view of a sample. It needs no tuning.

    Parameters
    ----------
    views : list of str, optional
        The views to try. Left out: dtw, ending_dtw, centred_dtw and filters for movements, and spectrum if
        they have over 32 frames; weighted, laplacian, discriminant and sharp for postures and other vectors.
    C, gamma : float or "auto"
        The inverse of the ridge, and the kernels' sharpness: at a gamma of one, each is 1/e for a usual pair
        of samples. "auto" chooses them on held-out training samples, as the views' shares always are.
    landmarks : int, "all" or "auto"
        How many training samples the others are compared with (the Nyström method). Every sample still
        trains. "auto" takes all of up to 1,200 movements or 3,000 postures, and a part of larger sets.
    random_state : int or None
        The seed of the random filters.
    class_weight : "auto", "balanced", dict or None
        How much each class counts, as for every `Classifier`.

    Attributes
    ----------
    shares_, gammas_ : dict
        For each view in use, its weight in the sum and the gamma for its raw distances.
    warped_frames_ : int
        How many frames of a movement DTW compares.
    weights_ : ndarray of shape (references, classes)
        Scores are `sum(shares_[view] * exp(-gammas_[view] * distances to the references)) @ weights_`: near
        one for a sample like its class's, and near zero for one unlike any in training.

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn import AutoClassifier
    >>> takes = [np.sin(np.linspace(0, end, 40 + extra))[:, None] for extra in range(6) for end in (3, 9)]
    >>> labels = ["slow", "fast"] * 6
    >>> AutoClassifier().fit(takes, labels).predict(takes[:2]).tolist()
    ['slow', 'fast']
    """

    _inner_folds = 25
    # As in the first release, whose files lack these.
    warped_frames_: int = USUAL_FRAMES
    antialias_: bool = False
    refit_samples_: dict[str, np.ndarray] | None = None
    # The references that were last laid out, and the result. Rebuilt after loading.
    _prepared: tuple[Any, dict[str, Comparison]] | None = None

    def __init__(
        self,
        views: Sequence[str] | None = None,
        C: float | str = "auto",
        gamma: float | str = "auto",
        landmarks: int | str = "auto",
        random_state: int | None = 0,
        class_weight: ClassWeight = "auto",
    ) -> None:
        self.views = views
        self.C = C
        self.gamma = gamma
        self.landmarks = landmarks
        self.random_state = random_state
        self.class_weight = class_weight

    @property
    def takes_series(self) -> bool:
        return True

    def chosen(self) -> dict[str, Any]:
        shares = {f"{name} share": self.shares_.get(name, 0.0) for name in self._candidates()}
        frames = {"frames": self.warped_frames_} if self.length_ > 1 else {}
        return shares | frames | super().chosen()

    def check_size(self, n_samples: int) -> None:
        if not self._check_low_rank_size(n_samples):
            what = f"the kernel matrix of {n_samples:,} samples"
            check_memory(self._full_bytes(n_samples), what, "Set landmarks to auto or to a number.")

    def _full_bytes(self, n_samples: int) -> int:
        return 3 * 8 * n_samples**2

    def references_in(self, view: str) -> np.ndarray:
        """The stored samples as `view` compares them, before any centring."""
        return self.references_[stored_as(view)]

    def stored_samples(self) -> StoredSamples:
        """What a smaller model can be refitted on: the references, or more samples if those are few."""
        stored = self.refit_samples_
        if stored is None:
            views = {name: self.references_in(name) for name in self.shares_}
            return StoredSamples(
                views, self.reference_labels_, self.reference_folds_, self.reference_guesses_
            )
        views = {name: stored[stored_as(name)] for name in self.shares_}
        return StoredSamples(views, stored["labels"], stored["folds"], stored["guesses"])

    def fitted_views(self, names: Iterable[str] = VIEWS) -> dict[str, View]:
        """The views by name, at this model's resolution."""
        return {name: VIEWS[name].at_resolution(self.warped_frames_) for name in names}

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
        if self.views is None:
            # In short takes, the other views already see all the rhythm that there is.
            return [name for name in suited if name != "spectrum" or self.length_ > USUAL_FRAMES]
        for name in self.views:
            if name not in suited:
                raise GloveError(
                    f"the view {name!r} is not for {kind}.", fix=f"Choose from {listing(suited)}."
                )
        return [name for name in suited if name in self.views]

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        search_rows, search_folds = folds.thinned(SEARCH_SAMPLES)
        searches_all = len(search_rows) == len(inputs)
        self._learn_layout(pick(inputs, search_rows), many=not searches_all)
        viewed, validated, validation_scores = self._learn_views(
            pick(inputs, search_rows), search_folds, searches_all
        )

        kept = choose_landmarks(folds.labels, self._reference_count(len(inputs)))
        among = self._keep_references(pick(inputs, kept), folds.labels[kept])
        method = method_for(VIEWS[name] for name in self._candidates())
        if len(kept) < len(inputs):
            scores = self._solve_on_landmarks(inputs, folds, among, method)
        else:
            self.weights_, scores = solve_ridge(among, folds, method, self.C_)
            if searches_all:  # so few that the metrics flatter their own samples
                scores[validated] = validation_scores[validated]
        # On these an export refits a smaller model, and judges it.
        self.reference_folds_ = folds.fold[kept]
        guesses = np.where(folds.held_out, scores.argmax(axis=1), NEVER_HELD_OUT)
        self.reference_guesses_ = guesses[kept]
        self.refit_samples_ = None
        if len(kept) < len(search_rows):
            details = {"labels": folds.labels, "folds": folds.fold, "guesses": guesses}
            self.refit_samples_ = _as_stored([viewed]) | {
                key: rows[search_rows] for key, rows in details.items()
            }
        return scores

    def _learn_layout(self, inputs: Inputs, *, many: bool) -> None:
        """The resolution, and one scale for all channels, as the steps have set how much each counts."""
        frames = np.median([len(take) for take in inputs])
        self.length_ = 1 if frames == 1 else USUAL_FRAMES if frames <= USUAL_FRAMES else FINE_FRAMES
        self.warped_frames_ = choose_frames(inputs, many=many)
        self.antialias_ = True
        series = np.stack([with_length(take, self.length_, antialias=True) for take in inputs])
        self.offset_ = series.mean(axis=(0, 1), dtype=float)
        spread = float(np.sqrt(np.square(series - self.offset_).mean()))
        self.scale_ = spread if spread > 1e-12 * np.abs(self.offset_).max() else 1.0

    def _learn_views(
        self, inputs: Inputs, folds: InnerFolds, in_full: bool
    ) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
        """Learn the filters, shares, metrics, gamma and C.

        Returns the samples in the chosen views, a mask of those that were held out, and their scores.
        """
        views = self.fitted_views(self._candidates())
        random = np.random.default_rng(self.random_state)
        self.filters_ = draw_filters(self._laid_out(inputs), random) if "filters" in views else None
        features = self._features(inputs if self.length_ == 1 else _with_offsets(inputs, random), views)
        count = (
            len(inputs)
            if in_full
            else max(_SEARCH_LANDMARKS, _SEARCH_LANDMARKS_PER_CLASS * len(self.classes_))
        )
        validation = Validation(views, features, folds, choose_landmarks(folds.labels, count))
        gamma, C = (None if value == "auto" else float(value) for value in (self.gamma, self.C))
        self.shares_, self.gamma_, self.C_, scores = validation.choose(gamma, C)
        self.metrics_ = {
            name: view.learn_metric(features[name], folds.labels, view.most_features)
            for name, view in views.items()
            if view.learn_metric and name in self.shares_
        }
        if "filters" not in self.shares_:
            self.filters_ = None
        return (
            self._embedded({name: features[name] for name in self.shares_}),
            validation.folds.held_out,
            scores,
        )

    def _reference_count(self, n_samples: int) -> int:
        if self.landmarks != "auto":
            return self._landmark_count(n_samples) or n_samples
        if n_samples <= (_MOST_FULL_POSTURES if self.length_ == 1 else _MOST_FULL_MOVEMENTS):
            return n_samples
        usual = _POSTURE_LANDMARKS if self.length_ == 1 else _MOVEMENT_LANDMARKS
        return max(usual, _LANDMARKS_PER_CLASS * len(self.classes_))

    def _keep_references(self, inputs: Inputs, labels: np.ndarray) -> np.ndarray:
        """Store `inputs`, set each view's gamma by their distances, and return the kernel among them."""
        parts = [self._viewed(pick(inputs, rows), self.shares_) for rows in batches(np.arange(len(inputs)))]
        self.reference_labels_ = labels
        self.references_ = _as_stored(parts)
        self.gammas_ = {}
        kernel = np.zeros((len(inputs), len(inputs)))
        for name, comparison in self._comparisons().items():
            distances = comparison.distances()
            self.gammas_[name] = self.gamma_ / usual_distance(comparison.view, distances)
            kernel += self.shares_[name] * kernel_of(distances, self.gammas_[name])
        return kernel

    def _solve_on_landmarks(
        self, inputs: Inputs, folds: InnerFolds, among: np.ndarray, method: Method
    ) -> np.ndarray:
        # In single precision even a sound kernel has a few negative eigenvalues, which "clip" drops.
        safe_method: Method = "rows" if method == "rows" else "clip"
        ridge = LandmarkRidge(lambda rows: self._kernel(pick(inputs, rows)), among, folds, safe_method)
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

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return ((values - self.offset_) / self.scale_).clip(-LARGEST_VALUE, LARGEST_VALUE)

    def _laid_out(self, inputs: Inputs) -> np.ndarray:
        """`(samples, length_, channels)` about zero, in single precision."""
        series = np.empty((len(inputs), self.length_, len(self.offset_)), np.float32)
        for rows in batches(np.arange(len(inputs)), 64):  # which stay in the processor's cache
            takes = [with_length(inputs[row], self.length_, antialias=self.antialias_) for row in rows]
            series[rows] = self._scaled(np.array(takes))
        return series

    def _features(self, inputs: Inputs, names: Iterable[str]) -> dict[str, np.ndarray]:
        """What each of the named views compares, before any learned metric."""
        series = self._laid_out(inputs)
        kinds = {name: VIEWS[name].features for name in names}
        features = {"posture": series[:, 0]}
        if "frames" in kinds.values():
            features["frames"] = series.reshape(len(series), self.warped_frames_, -1, series.shape[2]).mean(2)
        if self.filters_ is not None and "filters" in kinds.values():
            features["filters"] = pooled_outputs(series, self.filters_)
        if "spectrum" in kinds.values():
            features["spectrum"] = log_band_powers([self._scaled(take) for take in inputs])
        return {name: features[kind] for name, kind in kinds.items()}

    def _viewed(self, inputs: Inputs, names: Iterable[str]) -> dict[str, np.ndarray]:
        """The samples in each named view's own space, as the references are stored."""
        return self._embedded(self._features(inputs, names))

    def _embedded(self, features: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        return features | {
            name: embedded(features[name], self.metrics_[name]).clip(-LARGEST_VALUE, LARGEST_VALUE)
            for name in features.keys() & self.metrics_.keys()
        }

    def _comparisons(self) -> dict[str, Comparison]:
        prepared = self._prepared
        if prepared is None or prepared[0] is not self.references_:
            views = self.fitted_views(self.shares_)
            comparisons = {name: Comparison(view, self.references_in(name)) for name, view in views.items()}
            prepared = self._prepared = self.references_, comparisons
        return prepared[1]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_prepared"}


def _with_offsets(takes: Inputs, random: np.random.Generator) -> Inputs:
    """Each take as if its sensors' zeros were a little off, so that no view or threshold relies on them."""
    spread = np.concatenate(takes).std(axis=0)
    offsets = random.normal(0, _SENSOR_OFFSET, (len(takes), len(spread))) * spread
    return [take + offset for take, offset in zip(takes, offsets, strict=True)]


def _as_stored(parts: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """Batches of samples in their views, joined in half precision."""
    return {
        stored_as(name): np.concatenate([part[name] for part in parts], dtype=np.float16) for name in parts[0]
    }


def stored_as(view: str) -> str:
    """The key of a view's references. All kinds of DTW use the same frames."""
    return "dtw" if VIEWS[view].distance == "dtw" else view
