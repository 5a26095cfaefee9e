"""A recogniser's steps in a stream: those that follow every frame, and those that wait for a segment."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from glovelearn.core.errors import listing, warn
from glovelearn.core.recording import Channel, Recording
from glovelearn.features.posture import Posture
from glovelearn.signals.gaps import FillGaps
from glovelearn.signals.resample import Resample
from glovelearn.signals.select import Select
from glovelearn.streams.segmentation.activity import LONGEST_STEP
from glovelearn.streams.segmentation.segmenter import Segmenter

if TYPE_CHECKING:
    from glovelearn.pipeline.recogniser import Decision, Recogniser

_SAME_RATE = 1.1
_MOST_MISSING = 0.5


def new_segmenter(recogniser: "Recogniser", first: Recording) -> Segmenter:
    """It watches the raw channels, and only those that a leading `select` keeps."""
    options = dict(recogniser.segmentation or {})
    if recogniser.steps and isinstance(recogniser.steps[0], Select):
        options.setdefault("channels", copy(recogniser.steps[0]).fit_transform([first])[0].names)
    return Segmenter(options, recogniser.kind)


def is_causal(step: Any) -> bool:
    """Of a fitted step. `fill_gaps` counts, as a stream fills the holes in its segments by itself."""
    return isinstance(step, Select | FillGaps) or (hasattr(step, "stream") and step.stream() is not None)


class CausalSteps:
    """The leading fitted steps that need no later frames, at work on one stream."""

    def __init__(self, steps: Sequence[Any]) -> None:
        self.steps = list(takewhile(is_causal, steps))
        self._pushes = [
            step.apply if isinstance(step, Select) else step.stream().push
            for step in self.steps
            if not isinstance(step, FillGaps)
        ]

    def push(self, chunk: Recording) -> Recording:
        for push in self._pushes:
            chunk = push(chunk)
        return chunk


def whole_segment(segment: Recording) -> Recording | None:
    """With times from 0, and each hole filled with the reading before; None if too much is missing."""
    values, present = segment.values, np.abs(segment.values) < 1e30
    if not present.all():
        lost = present.mean(axis=0) < 1 - _MOST_MISSING
        if lost.any():
            names = listing(np.array(segment.names)[lost], 4)
            warn(f"{names}: most readings of a gesture were missing, so it got no label.")
            return None
        rows = np.maximum.accumulate(np.where(present, np.arange(len(values))[:, None], 0))
        values = np.take_along_axis(values, np.maximum(rows, present.argmax(axis=0)), axis=0)
    return segment.with_frames(segment.times - segment.times[0], values)


class SegmentClassifier:
    """The steps after the first `done`, and the model, for segments of `channels` at any rate."""

    def __init__(self, recogniser: "Recogniser", done: int, channels: tuple[Channel, ...]) -> None:
        self._rest = copy(recogniser)
        self._rest.steps_, self._rest.channels_ = recogniser.steps_[done:], channels
        example = [Recording(np.zeros(1), np.ones((1, len(channels))), channels)]
        self._has_emg = bool(len(recogniser.segmenter_.watch.emg_columns))
        self._resample = Resample(max_gap=2 * LONGEST_STEP, antialias=not self._has_emg).fit(example)
        self._posture = Posture().fit(example)

    def decide(self, segment: Recording, *, reject: bool) -> "Decision | tuple[None, float]":
        whole = whole_segment(segment)
        return (
            (None, 0.0) if whole is None else self._rest.decide([self._as_trained(whole)], reject=reject)[0]
        )

    def _as_trained(self, segment: Recording) -> Recording:
        """Steps and models may count in frames, so they get the rate or the length that they know."""
        frames, rate = self._rest.segmenter_.frames_, self._rest.rate_hz_
        if frames == 1:
            return self._posture.apply(segment)
        if frames and (len(segment) < frames if self._rest.windows else not self._has_emg):
            stretched = self._resampled(segment, frames)
            return replace(stretched, times=np.arange(frames) / (rate or 1), timed=rate is not None)
        wanted = round(segment.times[-1] * (rate or 0)) + 1
        if wanted > 1 and not 1 / _SAME_RATE < wanted / len(segment) < _SAME_RATE:
            return self._resampled(segment, wanted)
        return segment

    def _resampled(self, segment: Recording, frames: int) -> Recording:
        self._resample.length = frames
        return self._resample.apply(segment)
