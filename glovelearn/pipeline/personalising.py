"""A saved recogniser made to fit one wearer. Each function returns a new one and leaves the old as it was."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.samples import one_column
from glovelearn.models.adapted import AdaptedClassifier
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.pipeline.segment_events import whole_segment
from glovelearn.pipeline.stream_fitting import as_decoder_sees, with_word_times
from glovelearn.signals.wearer import WearerNormalization
from glovelearn.streams.decoder import refitting
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.examples import Example, words_in
from glovelearn.streams.scoring import BACKGROUND, labelled_intervals


def normalize_to_wearer(recogniser: Recogniser, X: Any) -> Recogniser:
    """Learn a wearer's ranges from unlabelled takes, or one long recording, with every gesture about once.

    Parameters
    ----------
    recogniser : Recogniser
        Trained with `new_wearer: {normalize: true}`, or with `normalize_wearers=True`.
    X : list of Recording, DataFrame or array of shape (frames, channels)
        What the wearer recorded.

    Returns
    -------
    Recogniser
        A new one. The given one stays as it was.
    """
    at, decoder = _normalization_position(recogniser), recogniser.decoder_
    if decoder is not None and decoder.centre_wearers and not isinstance(X, Prepared):
        seen = as_decoder_sees([Example(item, ()) for item in recogniser.arranged(X)], recogniser.steps_)
        recogniser = copy(recogniser)
        recogniser.decoder_ = refitting.centred_on(decoder, [example.recording for example in seen])
        if at is None:
            return recogniser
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


def adapt(recogniser: Recogniser, X: Any, y: Any = None) -> Recogniser:
    """Add a few labelled recordings of one wearer. A label that the model lacks becomes a new gesture.

    Parameters
    ----------
    recogniser : Recogniser
    X : list of Recording, DataFrame or `(frames, channels)` array
    y : `(samples,)` labels, optional
        A label may be a sentence, if the model was trained with `continuous.label_separator`.
        Without `y`, the recordings are streams whose frames are labelled.

    Returns
    -------
    Recogniser
        A new one. The given one stays as it was.
    """
    decoder = recogniser.decoder_
    if y is not None and (decoder is None or isinstance(X, Prepared)):
        return _adapt_take_model(recogniser, X, y)
    recordings = recogniser.arranged(X)
    idle = {label.casefold() for label in (decoder.settings.idle if decoder else BACKGROUND)}
    if y is None:
        return adapt_to_examples(recogniser, [_stream_example(item, idle) for item in recordings])
    labels = np.asarray(one_column(y))
    if labels.shape != (len(recordings),):
        raise GloveError(f"{labels.size} labels for {len(recordings)} samples.")
    sentences = [words_in(str(label), recogniser.label_separator) for label in labels]
    examples = [
        Example(recording, tuple(word for word in words if word.casefold() not in idle))
        for recording, words in zip(recordings, sentences, strict=True)
    ]
    if any(len(words) > 1 for words in sentences):
        return adapt_to_examples(recogniser, examples)
    adapted = _adapt_take_model(recogniser, recordings, labels)
    adapted.decoder_ = _adapted_decoder(adapted, examples)
    return adapted


def adapt_to_examples(recogniser: Recogniser, examples: Sequence[Example]) -> Recogniser:
    """As `adapt`, for streams and sentences. The model of takes learns the gestures cut from them."""
    adapted = copy(recogniser)
    adapted.decoder_ = decoder = _adapted_decoder(recogniser, examples)
    if not hasattr(recogniser, "model_"):  # a fold's recogniser, which only decodes
        return adapted
    takes, labels = [], []
    for example in examples:
        stream = with_word_times(decoder, example, recogniser.steps_) if decoder else example.recording
        for start, end, label in labelled_intervals(stream, ()):
            take = stream.cut(np.flatnonzero((stream.times >= start) & (stream.times <= end)))
            if len(take) > 1 and (whole := whole_segment(take)) is not None:
                takes.append(whole)
                labels.append(label)
    if not takes:
        raise GloveError("these recordings hold no labelled gesture.", fix="Check their label column.")
    adapted = _adapt_take_model(adapted, takes, labels)
    adapted.decoder_ = decoder
    return adapted


def _stream_example(recording: Recording, idle: set[str]) -> Example:
    if recording.labels is None:
        raise GloveError(
            "its frames have no labels.", recording.source, "Pass a label for each recording as y."
        )
    is_idle = np.isin(np.char.lower(recording.labels.astype(str)), list(idle))
    return Example(replace(recording, labels=np.where(is_idle, "", recording.labels)))


def _adapted_decoder(recogniser: Recogniser, examples: Sequence[Example]) -> Decoder | None:
    if recogniser.decoder_ is None:
        return None
    seen = as_decoder_sees(examples, recogniser.steps_, timed=recogniser.rate_hz_ is not None)
    return refitting.adapted(recogniser.decoder_, seen)


def _adapt_take_model(recogniser: Recogniser, X: Any, y: Any) -> Recogniser:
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
