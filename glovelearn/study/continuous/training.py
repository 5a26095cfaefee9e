"""From labelled streams to a recogniser, trained on the very frames that it will get when live."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from sklearn.base import clone

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.pipeline.segment_events import whole_segment
from glovelearn.pipeline.stages import CausalSteps
from glovelearn.pipeline.stream_fitting import few_of_each, new_segmenter, with_word_times
from glovelearn.streams.scoring import Interval, matches
from glovelearn.streams.segmentation.search import tune
from glovelearn.streams.segmentation.segmenter import Segmenter
from glovelearn.study.continuous.streams import examples_of, gestures_in
from glovelearn.study.splits import inner_groups

BACKGROUND = "(none)"
_MARGIN = 0.3  # seconds around a gesture, which show the stillness that it stands out from
_MOSTLY, _BARELY = 0.9, 0.2  # shares of a segment's frames
_FEWEST_BACKGROUND, _MOST_BACKGROUND = 4, 3  # examples, and times those of a mean class


def frames_of(stream: Recording, start: float, end: float) -> slice:
    return slice(int(np.searchsorted(stream.times, start)), int(np.searchsorted(stream.times, end, "right")))


def gesture_takes(streams: Dataset, separator: str | None = None, margin: float = 0.0) -> Dataset:
    """The gestures, cut out as isolated takes. The words of a sentence share it evenly."""
    takes: list[tuple[Recording, str]] = []
    for stream, words, _ in examples_of(streams, separator):
        takes += [
            (stream.cut(frames_of(stream, a - margin, b + margin)), label)
            for a, b, label in gestures_in(stream)
        ]
        if words and len(stream) >= len(words):
            takes += zip(
                map(stream.cut, np.array_split(np.arange(len(stream)), len(words))), words, strict=True
            )
    if not takes:
        raise GloveError("a fold has no gesture to train on.", "evaluation", "Choose another split.")
    labels = np.array([label for _, label in takes])
    return Dataset([take for take, _ in takes], labels, kind=streams.kind).subset(few_of_each(labels))


def fit_on_streams(
    template: Recogniser, streams: Dataset, find: str = "auto", seed: int = 0, *, with_model: bool = True
) -> Recogniser:
    """`streams` are as `load_streams` gives them, and `find` is as in the config.

    Without `with_model`, a recogniser that has a decoder is not also taught to label cut takes.
    """
    examples = examples_of(streams, template.label_separator)
    recogniser = clone(template).set_params(background=BACKGROUND)
    if find in ("thresholds", "search") or (find == "auto" and not template.allows_decoder):
        if any(example.words is not None for example in examples):
            raise GloveError(
                "only the decoder can learn from recordings that have no times for their gestures.",
                "continuous.find",
                "Set it to decoder.",
            )
        segmenter = _fitted_segmenter(template, streams, find, seed)
        _fit_take_model(recogniser.set_params(decoding={"enabled": False}), streams, segmenter)
        recogniser.segmenter_ = segmenter
        return recogniser
    decoder = recogniser.fit_for_streams(examples).decoder_
    if with_model and decoder is not None:
        timed = [with_word_times(decoder, example, recogniser.steps_) for example in examples]
        _fit_take_model(recogniser, replace(streams, samples=timed), None)
    return recogniser


def _fit_take_model(recogniser: Recogniser, streams: Dataset, segmenter: Segmenter | None) -> None:
    """On the segments that `segmenter` cuts, or else on the gestures as they are labelled."""
    causal = CausalSteps(recogniser.fixed_steps(streams.samples[0])).steps
    raw, prepared, labels, origins, takes = [], [], [], [], []
    for row, stream in enumerate(streams.samples):
        signal = CausalSteps(causal).push(stream)
        for frames, label, take in _examples(segmenter, stream) if segmenter else _labelled_examples(stream):
            if frames.stop - frames.start > 1 and (segment := whole_segment(signal.cut(frames))) is not None:
                raw.append(stream.cut(frames))
                prepared.append(segment)
                labels.append(label)
                origins.append(row)
                takes.append(f"{row}/{take}")
    kept = np.arange(len(labels)) if segmenter else few_of_each(labels)
    kept = kept[_with_fair_background(np.array(labels)[kept])]
    examples = replace(streams.subset(origins), samples=raw, labels=np.array(labels), takes=np.array(takes))
    examples = examples.subset(kept)
    if len(examples.classes) < 2:
        raise GloveError(
            "there is one gesture and too little background to tell it from.", fix="Record more."
        )
    shared, groups = Prepared(causal, prepared, 0.0).subset(kept), inner_groups(examples)
    recogniser.fit(examples.samples, examples.labels, groups, prepared=shared, decoder=recogniser.decoder_)


def _fitted_segmenter(template: Recogniser, streams: Dataset, find: str, seed: int) -> Segmenter:
    recordings = streams.samples
    takes = gesture_takes(streams, margin=0 if streams.kind == "static" else _MARGIN).samples
    segmenter = new_segmenter(template.steps, template.segmentation, template.kind, recordings[0])
    segmenter.fit(takes, recordings[0].rate_hz)
    segmenter.frames_ = None
    if find == "search":
        tune(segmenter, recordings, [gestures_in(stream) for stream in recordings], seed)
    segmenter.lead_, segmenter.trail_ = segmenter.lag_, -segmenter.lag_
    return segmenter


def _labelled_examples(stream: Recording) -> list[tuple[slice, str, object]]:
    true = gestures_in(stream)
    examples: list[tuple[slice, str, object]] = [
        (frames_of(stream, start, end), label, row) for row, (start, end, label) in enumerate(true)
    ]
    return examples + [(idle, BACKGROUND, f"idle {idle.start}") for idle in _background_windows(stream, true)]


def _examples(segmenter: Segmenter, stream: Recording) -> list[tuple[slice, str, object]]:
    """Frames, label and take: each gesture as the segmenter cuts it, or else as labelled; and background."""
    true, busy = gestures_in(stream), np.asarray(stream.labels) != ""
    located = [segmenter.locate(stream.times, span) for span in segmenter.spans(stream)]
    found = [interval for interval, _ in located]
    if segmenter.kind == "static":
        starts = [item.start for item in true]
        inside = [at for at, (_, frames) in enumerate(located) if busy[frames].mean() >= _MOSTLY]
        pairs = [(int(np.searchsorted(starts, sum(found[at][:2]) / 2)) - 1, at) for at in inside]
    else:
        pairs = list(matches(true, found).items())
    examples: list[tuple[slice, str, object]] = [(located[at][1], true[row].label, row) for row, at in pairs]
    for row in sorted(set(range(len(true))) - {row for row, _ in pairs}):
        examples.append((frames_of(stream, *true[row][:2]), true[row].label, row))
    idle = [frames for _, frames in located if busy[frames].mean() <= _BARELY]
    return examples + [(frames, BACKGROUND, f"idle {frames.start}") for frames in idle]


def _background_windows(stream: Recording, true: Sequence[Interval]) -> list[slice]:
    length = float(np.quantile([item.end - item.start for item in true], 0.25)) if true else 2.0
    edges = [stream.times[0], *(time for item in true for time in item[:2]), stream.times[-1]]
    gaps = zip(edges[::2], edges[1::2], strict=True)
    step = max(length, _MARGIN)
    return [frames_of(stream, *pair) for start, end in gaps for pair in pairwise(np.arange(start, end, step))]


def _with_fair_background(labels: np.ndarray) -> np.ndarray:
    """The rows to train on: hours of background must not drown the gestures, and a few rows teach nothing."""
    gestures, idle = np.flatnonzero(labels != BACKGROUND), np.flatnonzero(labels == BACKGROUND)
    most = _MOST_BACKGROUND * len(gestures) // max(len(set(labels[gestures])), 1)
    count = min(len(idle), most) if len(idle) >= _FEWEST_BACKGROUND else 0
    return np.union1d(gestures, idle[np.linspace(0, len(idle) - 1, count).astype(int)])
