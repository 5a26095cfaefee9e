"""Events by cutting first and classifying afterwards, for a model that has no decoder."""

from copy import copy
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import listing, warn
from glovelearn.core.recording import Channel, Recording
from glovelearn.features.posture import Posture
from glovelearn.pipeline.event import Event
from glovelearn.pipeline.history import History
from glovelearn.pipeline.recogniser import Decision, Recogniser
from glovelearn.pipeline.stages import CausalSteps
from glovelearn.signals.resample import Resample
from glovelearn.streams.segmentation.breaks import LONGEST_STEP
from glovelearn.streams.segmentation.segmenter import MOST_LEAD_FRAMES
from glovelearn.streams.segmentation.spans import Span

# The causal steps cost little per frame and much per call, so frames wait for them until they are needed.
_FEWEST_FRAMES = 32
_FIRM_MOVEMENT = 0.3  # between two holds, in seconds times the score above 1; less is a twitch
_SURE = 0.8  # the confidence that another label needs to end a hold without such a movement
_SAME_RATE = 1.1
_MOST_MISSING = 0.5  # of a channel's readings in a segment


class SegmentEvents:
    """The segmenter cuts the stream, and the take model labels each segment."""

    def __init__(self, recogniser: Recogniser, rate_hz: float | None, reject: bool) -> None:
        self._recogniser, self._reject = recogniser, reject
        self._segmenter = recogniser.segmenter_
        self._segments = self._segmenter.stream(rate_hz)
        self._causal = CausalSteps(recogniser.steps_)
        self._classifier: SegmentClassifier | None = None
        self._history = History()
        self._waiting: list[tuple[np.ndarray, np.ndarray]] = []
        self._n_waiting = self._keep_from = 0
        self._previous: Event | None = None
        self._challenger: str | None = None

    @property
    def scores(self) -> dict[str, float]:
        last = self._previous
        return {last.label: last.confidence} if last and last.label is not None else {}

    def push(self, times: np.ndarray, values: np.ndarray) -> list[Event]:
        self._waiting.append((times, values))
        self._n_waiting += len(times)
        return self._events(self._segments.push(times, values))

    def flush(self) -> list[Event]:
        return self._events(self._segments.finder.flush())

    def _events(self, spans: list[Span]) -> list[Event]:
        if self._waiting and (spans or self._n_waiting >= _FEWEST_FRAMES):
            times, values = (np.concatenate(parts) for parts in zip(*self._waiting, strict=True))
            self._waiting, self._n_waiting = [], 0
            chunk = self._causal.push(Recording(times, values, self._recogniser.channels_, "the stream"))
            self._history.append(chunk, self._keep_from)
            self._keep_from = self._segments.finder.open_since - MOST_LEAD_FRAMES
        events = []
        for span in spans:
            event = self._event(span)
            if self._recogniser.kind == "dynamic" or self._is_new_posture(event, span.movement):
                events.append(event)
                self._previous = event
        return events

    def _event(self, span: Span) -> Event:
        first = max(span.first - MOST_LEAD_FRAMES, 0)
        recent = self._history.frames(first, span.closed + 1)
        interval, frames = self._segmenter.locate(recent.times, span.moved(-first))
        if self._classifier is None:
            self._classifier = SegmentClassifier(self._recogniser, len(self._causal.steps), recent.channels)
        segment = recent.with_frames(recent.times[frames], np.array(recent.values[frames]))
        label, confidence = self._classifier.decide(segment, reject=self._reject)
        return Event(interval.start, interval.end, label, confidence, float(recent.times[-1]))

    def _is_new_posture(self, event: Event, movement: float) -> bool:
        """A hold is judged piece by piece. Neither a twitch nor a wavering label makes it a new one."""
        challenger, self._challenger = self._challenger, None
        if self._previous is None or movement >= _FIRM_MOVEMENT:
            return True
        if event.label is None or event.label == self._previous.label or event.confidence < _SURE:
            return False
        self._challenger = event.label  # the hand may have crept into another posture
        return movement > 0 or challenger == event.label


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

    def __init__(self, recogniser: Recogniser, done: int, channels: tuple[Channel, ...]) -> None:
        self._rest = copy(recogniser)
        self._rest.steps_, self._rest.channels_ = recogniser.steps_[done:], channels
        rejection = recogniser.rejection_
        if recogniser.kind == "static" and rejection:
            self._rest.rejection_ = rejection.for_holds()
        example = [Recording(np.zeros(1), np.ones((1, len(channels))), channels)]
        self._has_emg = bool(len(recogniser.segmenter_.watch.emg_columns))
        self._resample = Resample(max_gap=2 * LONGEST_STEP, antialias=not self._has_emg).fit(example)
        self._posture = Posture().fit(example)

    def decide(self, segment: Recording, *, reject: bool) -> Decision | tuple[None, float]:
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
