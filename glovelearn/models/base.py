"""The base of all models: input checks, labels, and confidence calibrated on held-out scores."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple, Self, TypedDict, Unpack

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.core.samples import (
    as_recordings,
    check_finite,
    flattened,
    is_data_frame,
    is_matrix,
    one_column,
    pick,
)
from glovelearn.core.step import in_fitted_order
from glovelearn.models.confidence import fit_temperature, probabilities
from glovelearn.models.folds import InnerFolds
from glovelearn.models.oversampling import oversampled
from glovelearn.models.weighting import ClassWeight, checked_sample_weights, class_weights

# What a model computes on: a `(samples, features)` matrix, or `(frames, channels)` arrays for DTW.
Inputs = Any

# Samples scored at a time, which bounds the memory of a prediction.
_BATCH = 2048
# Sums of squares of larger values overflow the single precision in which DTW and trees work.
_LARGEST_VALUE = 1e15


class HeldOut(NamedTuple):
    """Scores of training samples, each from a model that saw neither the sample nor its group."""

    rows: np.ndarray  # (held out,) positions in the training set
    labels: np.ndarray  # (held out,) indices into classes_
    scores: np.ndarray  # (held out, classes)


class Weighting(TypedDict, total=False):
    # Not a named parameter of `fit`. To scikit-learn, that would promise that a weight of two gives exactly
    # the model that a repeated sample gives, which is not so once samples are held out for calibration.
    sample_weight: Any


class Classifier(ClassifierMixin, BaseEstimator):
    """A subclass writes `_check_settings`, `_learn` and `_scores`, and keeps only plain arrays.

    Its setting `class_weight` says how much each class counts. "auto" evens out classes that have under half
    or over twice the samples of the median class, and gives the rarest synthetic samples (see
    `oversampling`). "balanced" weights all classes equally, None counts each sample once, and a dict gives a
    factor for some labels.
    """

    class_weight: ClassWeight = None
    # Few where each costs a fit, more where a closed form gives them.
    _inner_folds: ClassVar[int] = 5

    def fit(self, X: Any, y: Any, groups: Any = None, **weighting: Unpack[Weighting]) -> Self:
        """Learn from a matrix or a list of series.

        Parameters
        ----------
        X : array of shape (samples, features), or list of (frames, channels) arrays or recordings
        y : array of shape (samples,)
            The labels.
        groups : array of shape (samples,), optional
            Usually the wearers. Each is held out whole to choose settings and to calibrate.
        sample_weight : array of shape (samples,), optional
            How much each sample counts, by keyword. Zero leaves it out.
        """
        if unknown := weighting.keys() - Weighting.__annotations__.keys():
            raise TypeError(f"fit() got an unexpected keyword argument {min(unknown)!r}")
        self._check_settings()
        inputs = self._inputs(X, fitting=True)
        labels = self._learn_classes(y, len(inputs))
        groups = one_column(groups)
        if groups is not None and np.shape(groups) != labels.shape:
            raise GloveError(f"{np.size(groups)} groups for {len(labels)} samples.")
        weights = checked_sample_weights(weighting.get("sample_weight"), len(labels))
        used = np.flatnonzero(weights)
        if len(np.unique(labels[used])) < 2:
            raise GloveError("sample_weight leaves only one class.", fix="Give two or more a weight.")
        if len(used) < len(labels):
            inputs, weights = self._some_inputs(inputs, used), weights[used]
            labels = self._learn_classes(self.classes_[labels[used]], len(used))
        self.check_size(len(labels))
        self._warn_if_nothing_to_warp(inputs)

        wearers = None if groups is None else np.asarray(groups, str)[used]
        folds = InnerFolds.of(labels, wearers, self._inner_folds)
        scores = self._learn_weighted(inputs, folds.weighted(weights), wearers)
        rows = np.flatnonzero(folds.held_out)
        self._held_out = HeldOut(used[rows], labels[rows], scores[rows])
        # With one sample per class nothing can be held out.
        scores, labels = (scores[rows], labels[rows]) if len(rows) else (self._scores(inputs), labels)
        self.temperature_ = fit_temperature(scores, labels, evidence=len(rows) or 1)
        self.usual_top_, self.usual_other_ = _usual_scores(scores, labels)
        return self

    def _learn_weighted(self, inputs: Inputs, folds: InnerFolds, wearers: np.ndarray | None) -> np.ndarray:
        """`_learn`, with the classes' weights on top of the samples' own."""
        real_count = len(inputs)
        if self.class_weight == "auto" and not self._takes_kernel:
            inputs, folds = oversampled(inputs, folds, wearers)
        factors = class_weights(self.class_weight, self.classes_, np.bincount(folds.labels))
        return self._learn(inputs, folds.weighted(folds.weights * factors[folds.labels]))[:real_count]

    @property
    def _takes_kernel(self) -> bool:
        return bool(self.__sklearn_tags__().input_tags.pairwise)

    def _some_inputs(self, inputs: Inputs, rows: np.ndarray) -> Inputs:
        if self._takes_kernel:
            fix = "Leave those samples' rows and columns out of the kernel."
            raise GloveError("with a precomputed kernel, no sample_weight can be zero.", fix=fix)
        return pick(inputs, rows)

    def class_scores(self, X: Any) -> np.ndarray:
        """Raw scores, `(samples, classes)` in the order of `classes_`; the highest wins."""
        check_is_fitted(self, "temperature_")
        inputs = self._inputs(X, fitting=False)
        return np.concatenate(
            [self._scores(inputs[at : at + _BATCH]) for at in range(0, len(inputs), _BATCH)]
        )

    def predict(self, X: Any) -> np.ndarray:
        winners = self.class_scores(X).argmax(axis=1)
        return self.classes_[winners]

    def predict_proba(self, X: Any) -> np.ndarray:
        return probabilities(self.class_scores(X), self.temperature_)

    def held_out(self) -> HeldOut:
        """The scores that calibrated this model. They are there after `fit`, but not in a model file."""
        return self._held_out

    def chosen(self) -> dict[str, Any]:
        """The values that the fit gave to the settings left at "auto"."""
        automatic = (name for name, value in self.get_params(deep=False).items() if str(value) == "auto")
        return {name: getattr(self, f"{name}_") for name in automatic if hasattr(self, f"{name}_")}

    def check_size(self, n_samples: int) -> None:
        """Refuse a training set whose fit would not fit in memory."""

    @property
    def takes_series(self) -> bool:
        """Whether samples are compared as series of any length, rather than as vectors."""
        return False

    def _check_settings(self) -> None:
        raise NotImplementedError

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        """Set the learned attributes and return held-out scores, `(samples, classes)`."""
        raise NotImplementedError

    def _scores(self, inputs: Inputs) -> np.ndarray:
        raise NotImplementedError

    def _learn_classes(self, y: Any, n_samples: int) -> np.ndarray:
        if y is None:
            raise GloveError("a model requires y to be passed, but the target y is None.")
        with _as_glove_error(), np.errstate(invalid="ignore"):
            y = column_or_1d(y, warn=True)
            if y.dtype.kind != "U":  # text is always a class, however few samples each has
                check_classification_targets(y)
        if len(y) != n_samples:
            raise GloveError(f"{len(y)} labels for {n_samples} samples.")
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise GloveError(
                f"the training samples have only one class, {str(classes[0])!r}.",
                fix="Give at least two gestures; check data.pattern or data.label_column.",
            )
        self.classes_ = np.array(classes.tolist()) if classes.dtype == object else classes
        return labels

    def _warn_if_nothing_to_warp(self, inputs: Inputs) -> None:
        settings = self.get_params(deep=False)
        uses_dtw = settings.get("kernel") == "dtw_rbf" or settings.get("metric") == "dtw"
        if uses_dtw and all(len(series) == 1 for series in inputs):
            count, width = len(inputs), inputs[0].shape[1]
            warn(
                f"each sample is one frame of {width} channels, so DTW has nothing to warp. If the rows are"
                f" series of one channel, pass the shape (samples, frames, 1), here ({count}, {width}, 1),"
                " as X[:, :, None]. For vectors or postures, choose a model without DTW."
            )

    def _inputs(self, X: Any, *, fitting: bool) -> Inputs:
        if fitting:
            self.channels_ = None
        elif is_data_frame(X) and set(X.columns) == set(getattr(self, "feature_names_in_", ())):
            X = X[self.feature_names_in_]
        if _holds_series(X):
            recordings = as_recordings(X)
            if fitting:
                self.channels_ = recordings[0].channels
            if self.channels_ is not None:
                recordings = [in_fitted_order(recording, self.channels_) for recording in recordings]
            if self.takes_series:
                return self._series(recordings, fitting)
            X = flattened(recordings)
            if not fitting and X.shape[1] != self.n_features_in_:
                raise GloveError(
                    f"{len(recordings[0])} frames give {X.shape[1]} values, but the model takes"
                    f" {self.n_features_in_}.",
                    recordings[0].source,
                    "Train again with the step `statistics` or `resample: {length: 32}`, or a DTW model.",
                )
        with _as_glove_error():
            matrix = check_array(X, dtype=np.float64, ensure_all_finite=False, estimator=self)
        usable = (matrix.max(axis=1) <= _LARGEST_VALUE) & (matrix.min(axis=1) >= -_LARGEST_VALUE)
        if not usable.all():
            row = int(usable.argmin())
            _refuse_values(Recording.from_array(matrix[row : row + 1], source=f"sample {row}"))
        with _as_glove_error():
            validate_data(self, X, reset=fitting, skip_check_array=True)
        return list(matrix[:, None]) if self.takes_series else matrix

    def _series(self, recordings: list[Recording], fitting: bool) -> list[np.ndarray]:
        if fitting:
            self.n_features_in_ = len(recordings[0].channels)
        for recording in recordings:
            if len(recording.channels) != self.n_features_in_:
                raise GloveError(
                    f"{len(recording.channels)} channels, but the model has {self.n_features_in_}.",
                    recording.source,
                )
            if not np.abs(recording.values).max() <= _LARGEST_VALUE:
                _refuse_values(recording)
        return [recording.values for recording in recordings]


def scores_by_refitting(
    score: Callable[[np.ndarray, np.ndarray], np.ndarray], folds: InnerFolds
) -> np.ndarray:
    """Held-out scores, where `score(train, test)` fits on some rows and scores others."""
    scores = np.zeros_like(folds.targets)
    for train, test in folds:
        scores[test] = score(train, test)
    return scores


def _usual_scores(scores: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """The median score of the winning class and of the wrong ones, which puts all models on one scale."""
    top = float(np.median(scores.max(axis=1)))
    other = float(np.median(scores[np.arange(scores.shape[1]) != labels[:, None]]))
    return top, other if other < top else top - 1


def _holds_series(X: Any) -> bool:
    if isinstance(X, np.ndarray):
        return X.ndim == 3 or (X.dtype == object and X.ndim == 1)
    return isinstance(X, list | tuple) and not is_matrix(X) and not (X and np.isscalar(X[0]))


def _refuse_values(recording: Recording) -> None:
    check_finite(recording)
    frame, column = np.unravel_index(np.abs(recording.values).argmax(), recording.values.shape)
    raise GloveError(
        f"channel {recording.names[column]!r} is {recording.values[frame, column]:.3g}, which is too large.",
        f"{recording.source or 'sample'}, frame {frame + 1}",
        "Put the step `standardize` first, or leave the channel out with data.channels.",
    )


@contextmanager
def _as_glove_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise GloveError(str(error)) from error
