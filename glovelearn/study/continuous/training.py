"""From labelled streams to a recogniser, trained on the very frames that it will get when live."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from sklearn.base import clone

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.pipeline import spotter
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.pipeline.stages import CausalSteps, is_causal, new_segmenter, whole_segment
from glovelearn.streams.scoring import Interval, f1_scores, matches
from glovelearn.streams.segmentation.search import tune
from glovelearn.streams.segmentation.segmenter import Segmenter
from glovelearn.study.continuous.streams import gestures_in
from glovelearn.study.splits import inner_groups

BACKGROUND = "(none)"
_THRESHOLDS_SUFFICE = 0.95  # their F1 on the training streams
_MARGIN = 0.3  # seconds around a gesture, which show the stillness that it stands out from
_MOSTLY, _BARELY = 0.9, 0.2  # shares of a segment's frames
_FEWEST_BACKGROUND, _MOST_BACKGROUND = 4, 3  # examples, and times those of a mean class


def frames_of(stream: Recording, start: float, end: float) -> slice:
    return slice(int(np.searchsorted(stream.times, start)), int(np.searchsorted(stream.times, end, "right")))


def gesture_takes(streams: Dataset, margin: float = 0.0) -> Dataset:
    """The labelled gestures, cut out as isolated takes."""
    takes = [
        (stream.cut(frames_of(stream, start - margin, end + margin)), label)
        for stream in streams.samples
        for start, end, label in gestures_in(stream)
    ]
    if not takes:
        raise GloveError("a fold has no gesture to train on.", "evaluation", "Choose another split.")
    return Dataset([take for take, _ in takes], np.array([label for _, label in takes]), kind=streams.kind)


def fit_on_streams(template: Recogniser, streams: Dataset, find: str = "auto", seed: int = 0) -> Recogniser:
    """`streams` have a label for each frame, empty in the background. `find` is as in the config."""
    segmenter = _fitted_segmenter(template, streams, find, seed)
    causal = _causal_steps(template.steps, streams.samples[0])
    raw, prepared, labels, origins, takes = [], [], [], [], []
    for row, stream in enumerate(streams.samples):
        signal = CausalSteps(causal).push(stream)
        for frames, label, take in _examples(segmenter, stream):
            if (segment := whole_segment(signal.cut(frames))) is not None:
                raw.append(stream.cut(frames))
                prepared.append(segment)
                labels.append(label)
                origins.append(row)
                takes.append(f"{row}/{take}")
    kept = _with_fair_background(np.array(labels))
    examples = replace(streams.subset(origins), samples=raw, labels=np.array(labels), takes=np.array(takes))
    examples = examples.subset(kept)
    if len(examples.classes) < 2:
        raise GloveError(
            "there is one gesture and too little background to tell it from.", fix="Record more."
        )
    recogniser = clone(template).set_params(background=BACKGROUND)
    shared = Prepared(causal, prepared, 0.0).subset(kept)
    recogniser.fit(examples.samples, examples.labels, inner_groups(examples), prepared=shared)
    recogniser.segmenter_ = segmenter
    return recogniser


def _fitted_segmenter(template: Recogniser, streams: Dataset, find: str, seed: int) -> Segmenter:
    recordings, held = streams.samples, streams.kind == "static"
    truths = [gestures_in(stream) for stream in recordings]
    takes = gesture_takes(streams, 0 if held else _MARGIN).samples
    segmenter = new_segmenter(template, recordings[0]).fit(takes, recordings[0].rate_hz)
    segmenter.frames_ = None
    if find == "search":
        tune(segmenter, recordings, truths, seed)
    # Between postures the hand is also held still, and the classifier learns that as background.
    if find == "auto" and not held:
        found = [segmenter.find(stream) for stream in recordings]
        matched = sum(len(matches(*pair)) for pair in zip(truths, found, strict=True))
        score = f1_scores(matched, sum(map(len, truths)), sum(map(len, found)))["f1"]
        find = "thresholds" if score >= _THRESHOLDS_SUFFICE else "spotting"
    if find == "spotting":
        segmenter.spotter_ = spotter.Spotter(seed).fit(segmenter, recordings, truths)
        segmenter.lag_ = spotter.LAG + spotter.TICK / 2
        if segmenter.settings.window is None:
            segmenter.window_ = 2.5 * spotter.TICK
    segmenter.lead_, segmenter.trail_ = segmenter.lag_, -segmenter.lag_
    return segmenter


def _causal_steps(steps: Sequence[Any], stream: Recording) -> list[Any]:
    """The leading steps that will follow every frame, fitted."""
    fitted, example = [], stream.cut(slice(200))
    for step in steps:
        if getattr(step, "learns", True):
            break
        step = clone(step).fit([example.with_values(np.nan_to_num(example.values))])
        if not is_causal(step):
            break
        fitted.append(step)
        example = CausalSteps([step]).push(example)
    return fitted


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
    if segmenter.spotter_ is not None:  # it makes few mistakes on the streams that it has learned
        idle += _background_windows(stream, true)
    examples += [(frames, BACKGROUND, f"idle {frames.start}") for frames in idle]
    return [example for example in examples if example[0].stop - example[0].start > 1]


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
