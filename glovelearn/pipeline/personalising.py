"""A saved recogniser made to fit one wearer. Each function returns a new one and leaves the old as it was."""

from copy import copy
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.samples import one_column
from glovelearn.models.adapted import AdaptedClassifier
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.signals.wearer import WearerNormalization


def normalize_to_wearer(recogniser: Recogniser, X: Any) -> Recogniser:
    """Learn a wearer's ranges from unlabelled takes, or one long recording, with every gesture about once."""
    at = _normalization_position(recogniser)
    if at is None:
        raise GloveError(
            "this model was not trained to be normalised to a wearer.",
            fix="Train it with `new_wearer: {normalize: true}`, or adapt it with labelled takes.",
        )
    if isinstance(recogniser.model_, AdaptedClassifier):
        raise GloveError("this model is already adapted.", fix="Start from the model that `train` wrote.")
    if not isinstance(X, Prepared):
        X = [part for take in recogniser.arranged(X) for part in _take_sized(take, recogniser.usual_frames_)]
    tuned = copy(recogniser)
    tuned.steps_ = recogniser.steps_[:at]
    samples = tuned.model_input(X)
    if len(samples) < len(recogniser.classes_) / 2:
        raise GloveError(
            f"this is about {len(samples)} takes, but there are {len(recogniser.classes_)} gestures.",
            fix="Record the wearer making each gesture once.",
        )
    tuned.steps_ += [recogniser.steps_[at].tuned_to(samples), *recogniser.steps_[at + 1 :]]
    return tuned


def adapt(recogniser: Recogniser, X: Any, y: Any) -> Recogniser:
    """Add a few labelled takes. A label that the model lacks becomes a new gesture."""
    anchors = recogniser.anchors_
    if anchors is None:
        raise GloveError("only glovelearn's own models can be adapted.")
    labels = np.asarray(one_column(y))
    if recogniser.classes_.dtype.kind == "U" or labels.dtype == object:
        labels = labels.astype(str)
    X = X if isinstance(X, Prepared) else recogniser.arranged(X)
    count = len(X.samples if isinstance(X, Prepared) else X)
    if labels.shape != (count,):
        raise GloveError(f"{labels.size} labels for {count} samples.")
    if recogniser.windows and not isinstance(X, Prepared):
        windows = recogniser.windows_of(X)
        X, labels = [item for cut in windows for item in cut], labels.repeat([len(cut) for cut in windows])
    # Takes of only some gestures would be mistaken for a wearer with odd ranges.
    complete = np.isin(recogniser.classes_, labels).all()
    at = _normalization_position(recogniser)
    if complete and at is not None and not isinstance(recogniser.model_, AdaptedClassifier):
        recogniser = normalize_to_wearer(recogniser, X)

    adapted, samples = copy(recogniser), recogniser.model_input(X)
    adapted.model_ = AdaptedClassifier.of(recogniser.model_, anchors, samples, labels)
    adapted.classes_ = adapted.model_.classes_
    if recogniser.rejection_:
        adapted.rejection_ = recogniser.rejection_.admitting(
            samples, labels, recogniser.classes_, adapted.classes_
        )
    return adapted


def _normalization_position(recogniser: Recogniser) -> int | None:
    steps = enumerate(recogniser.steps_)
    return next((at for at, step in steps if isinstance(step, WearerNormalization)), None)


def _take_sized(recording: Recording, frames: int) -> list[Recording]:
    """Steps such as `posture` make one frame of whatever they get, so a long recording is cut up first."""
    parts = len(recording) // frames if len(recording) >= 3 * frames or frames == 1 else 1
    return [recording.cut(rows) for rows in np.array_split(np.arange(len(recording)), parts)]
