"""Any scikit-learn classifier or transformer as a model or step of a recogniser."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from sklearn.base import ClusterMixin, RegressorMixin, clone
from sklearn.utils.validation import has_fit_parameter

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, unnamed_channels
from glovelearn.core.samples import Samples, is_matrix, pick
from glovelearn.core.step import Step
from glovelearn.features.flatten import Flatten
from glovelearn.models.base import Classifier, Inputs, scores_by_refitting
from glovelearn.models.folds import InnerFolds


class OutsideClassifier(Classifier):
    """A scikit-learn classifier with the calibrated confidence and the rejection of glovelearn's models.

    It predicts what `estimator` predicts. For the confidence, it is fitted once more for each inner fold.

    Parameters
    ----------
    estimator : classifier
        It is given one vector for each sample; the frames of a series are laid side by side. If it has
        `takes_series = True`, it is given a list of `(frames, channels)` arrays instead.
    """

    def __init__(self, estimator: Any = None) -> None:
        self.estimator = estimator

    @property
    def takes_series(self) -> bool:
        return bool(getattr(self.estimator, "takes_series", False))

    def _check_settings(self) -> None:
        if isinstance(self.estimator, RegressorMixin | ClusterMixin):
            name = type(self.estimator).__name__
            raise GloveError(f"{name} is not a classifier.", fix="Name an estimator that predicts labels.")
        # scikit-learn's own estimators can check their settings before they see any data.
        if hasattr(self.estimator, "_parameter_constraints"):
            with _blamed_on(self.estimator):
                self.estimator._validate_params()

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        def fitted(rows: np.ndarray) -> Any:
            weights = folds.weights_for_peer(rows)
            weighting = {} if weights is None else {"sample_weight": weights}
            return clone(self.estimator).fit(pick(inputs, rows), folds.labels[rows], **weighting)

        def score(train: np.ndarray, test: np.ndarray) -> np.ndarray:
            return _class_scores(fitted(train), pick(inputs, test), len(self.classes_))

        with _blamed_on(self.estimator):
            self.estimator_ = fitted(np.arange(len(inputs)))
            return scores_by_refitting(score, folds)

    def _scores(self, inputs: Inputs) -> np.ndarray:
        with _blamed_on(self.estimator):
            return _class_scores(self.estimator_, inputs, len(self.classes_))


def _class_scores(estimator: Any, inputs: Inputs, classes: int) -> np.ndarray:
    """`(samples, classes)`, from the finest measure that the estimator has. Its own prediction is highest."""
    predicted = np.ravel(estimator.predict(inputs)).astype(int)
    if hasattr(estimator, "predict_proba"):
        scores = np.array(estimator.predict_proba(inputs), float)
    elif hasattr(estimator, "decision_function"):
        scores = np.array(estimator.decision_function(inputs), float)
        if scores.ndim == 1:  # two classes share one margin
            scores = np.column_stack([-scores, scores])
    else:
        scores = np.eye(classes)[predicted]
    if scores.shape != (len(inputs), classes) or not np.isfinite(scores).all():
        raise ValueError(f"it did not give a finite score for each of the {classes} classes.")
    # An SVM, for one, settles ties between classes in another way than its scores do.
    overruled = np.flatnonzero(scores.argmax(axis=1) != predicted)
    top = scores[overruled].max(axis=1)
    scores[overruled, predicted[overruled]] = top + 1e-9 * (1 + np.abs(top))
    return scores


class OutsideStep(Step):
    """A scikit-learn transformer as a step. Like `pca`, it takes each frame, or each vector, as one row.

    Parameters
    ----------
    estimator : transformer
        It is fitted on the frames of the training samples, each with its sample's label.
    """

    learns = True

    def __init__(self, estimator: Any = None) -> None:
        self.estimator = estimator

    @property
    def accepts_missing(self) -> bool:  # type: ignore[override]
        """Whether the transformer says that it takes NaN, as an imputer does."""
        tags = getattr(self.estimator, "__sklearn_tags__", None)
        return tags is not None and bool(tags().input_tags.allow_nan)

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        frames = np.concatenate([recording.values for recording in recordings])
        frame_labels = None if labels is None else np.repeat(np.asarray(labels), list(map(len, recordings)))
        with _blamed_on(self.estimator):
            self.estimator_ = clone(self.estimator).fit(frames, frame_labels)
        self.output_channels_ = self._output_channels(self._transformed(frames[:1]).shape[1])

    def apply(self, recording: Recording) -> Recording:
        return recording.with_values(self._transformed(recording.values), self.output_channels_)

    def _transformed(self, frames: np.ndarray) -> np.ndarray:
        with _blamed_on(self.estimator):
            # A copy, as some transformers work in place and the folds share their samples.
            result = self.estimator_.transform(frames.copy())
            return np.asarray(result.toarray() if hasattr(result, "toarray") else result, float)

    def _output_channels(self, count: int) -> tuple[Channel, ...]:
        """Names alone: what the values now mean, and in which unit, is not known."""
        try:
            names = self.estimator_.get_feature_names_out([channel.name for channel in self.channels_])
        except AttributeError:
            return unnamed_channels(count)
        return tuple(Channel(str(name)) for name in names)


@contextmanager
def _blamed_on(estimator: Any) -> Iterator[None]:
    """scikit-learn reports bad settings and unsuitable data with these two errors."""
    try:
        yield
    except GloveError:
        raise
    except (ValueError, TypeError) as error:
        fix = "See its own documentation for the settings and the data that it takes."
        raise GloveError(str(error).strip(), type(estimator).__name__, fix) from error


def fitted_model(
    model: Any, samples: Samples, y: Any, groups: Any, **fit_options: Any
) -> tuple[Any, list[Step]]:
    """A fitted clone of any classifier, and the fitted steps that must go before it."""
    if not hasattr(model, "predict_proba"):
        model = OutsideClassifier(model)
    if has_fit_parameter(model, "groups"):
        fit_options["groups"] = groups
    try:
        return clone(model).fit(samples, y, **fit_options), []
    except (ValueError, TypeError) as error:
        if isinstance(model, Classifier) or isinstance(error, GloveError) or is_matrix(samples):
            raise
    # Nothing tells whether an estimator takes series (a grid search over a DTW model does) but trying it.
    flatten = Flatten()
    return clone(model).fit(flatten.fit_transform(samples), y, **fit_options), [flatten]
