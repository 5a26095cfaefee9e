"""Fitting what finds a recogniser's gestures in a stream: the thresholds, and the decoder."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.core.recording import Channel, Recording
from glovelearn.core.settings import validated
from glovelearn.pipeline.stages import CausalSteps
from glovelearn.signals.select import Select
from glovelearn.streams.decoder.alignment import align
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.examples import Example
from glovelearn.streams.decoder.options import DecoderOptions
from glovelearn.streams.segmentation.segmenter import ASSUMED_RATE_HZ, Segmenter

FEWEST_TAKE_FRAMES = 4  # shorter takes show no course in time for the decoder to learn
MOST_TAKES = 120  # of a gesture; training draws no more than about this many


def decoder_is_enabled(decoding: dict[str, Any] | None, has_threshold_settings: bool) -> bool:
    """Settings for the thresholds are taken as a wish for them, unless the decoder is asked for too."""
    return bool((decoding or {}).get("enabled", bool(decoding) or not has_threshold_settings))


def new_segmenter(
    steps: Sequence[Any], options: dict[str, Any] | None, kind: Kind, first: Recording
) -> Segmenter:
    """It watches the raw channels, and only those that a leading `select` keeps."""
    options = dict(options or {})
    if steps and isinstance(steps[0], Select):
        options.setdefault("channels", copy(steps[0]).fit_transform([first])[0].names)
    return Segmenter(options, kind)


def take_examples(
    takes: Sequence[Recording], labels: Any, wearers: Any, options: dict[str, Any] | None
) -> list[Example]:
    """Isolated takes for the decoder. Those with an idle label teach it the background."""
    idle = {label.casefold() for label in validated(DecoderOptions, options or {}).idle}
    labels = np.asarray(labels).astype(str).tolist()
    wearers = [""] * len(takes) if wearers is None else np.asarray(wearers).astype(str).tolist()
    return [
        Example(takes[row], () if labels[row].casefold() in idle else (labels[row],), wearers[row])
        for row in few_of_each(labels)
    ]


def few_of_each(labels: Any) -> np.ndarray:
    """The rows of at most `MOST_TAKES` of each label, in their order."""
    order = np.random.default_rng(0).permutation(len(labels))
    shuffled = np.asarray(labels)[order]
    return np.sort(np.concatenate([order[shuffled == label][:MOST_TAKES] for label in np.unique(shuffled)]))


def as_decoder_sees(
    examples: Sequence[Example], steps: Sequence[Any], *, timed: bool = True
) -> list[Example]:
    """Each example after the fitted steps that follow every frame, from a cold start as when live.

    Without `timed`, the recordings' clocks are not to be compared with that of training.
    """
    causal = CausalSteps(steps).steps
    seen = []
    for example in examples:
        recording = CausalSteps(causal).push(example.recording)
        recording = replace(recording, labels=example.recording.labels, timed=timed and recording.timed)
        seen.append(example._replace(recording=recording))
    return seen


def fit_decoder(
    decoder: Decoder, examples: Sequence[Example], steps: Sequence[Any], rate_hz: float | None
) -> Decoder:
    """On raw examples, for a recogniser with these fitted steps."""
    seen = as_decoder_sees(examples, steps, timed=rate_hz is not None)
    ignored = _deselected(seen[0].recording.channels, steps[len(CausalSteps(steps).steps) :])
    return decoder.fit(seen, rate_hz or ASSUMED_RATE_HZ, ignored)


def _deselected(channels: Sequence[Channel], later_steps: Sequence[Any]) -> list[int]:
    """The columns that a later `select` drops, by name or with all of their sensor."""
    names, sensors = set(), set()
    for step in later_steps:
        if isinstance(step, Select):
            kept = step.output_channels_
            names |= {item.name for item in step.channels_} - {item.name for item in kept}
            sensors |= {item.sensor for item in step.channels_} - {item.sensor for item in kept} - {""}
    ignored = [at for at, item in enumerate(channels) if item.name in names or item.sensor in sensors]
    return ignored if len(ignored) < len(channels) else []


def with_word_times(decoder: Decoder, example: Example, steps: Sequence[Any]) -> Recording:
    """The raw recording with a label for each frame. Where only words are known, the decoder aligns them."""
    recording, words = example.recording, example.words
    if words is None:
        return recording
    known, places = decoder.classes_.tolist(), np.arange(len(recording)) * len(words) // len(recording)
    if len(words) > 1 and set(words) <= set(known):
        scores = decoder.scores(as_decoder_sees([example], steps)[0].recording)
        if path := align(scores, [known.index(word) for word in words], decoder.vocabulary):
            places = path[1][np.arange(len(recording)) * len(scores) // len(recording)]
    places[1:][(places[1:] > places[:-1]) & (places[:-1] >= 0)] = -1  # parts a word from its repetition
    return replace(recording, labels=np.array([*words, ""])[places if words else places - 1])
