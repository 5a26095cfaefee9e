"""The one streaming recogniser, behind `predict --continuous`, `live` and continuous evaluation."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.core.step import in_fitted_order
from glovelearn.pipeline.history import History
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.stages import CausalSteps, SegmentClassifier
from glovelearn.signals.arguments import check_positive
from glovelearn.streams.segmentation.segmenter import ASSUMED_RATE_HZ, MOST_LEAD_FRAMES
from glovelearn.streams.segmentation.spans import Span

# The causal steps cost little per frame and much per call, so frames wait for them until they are needed.
_FEWEST_FRAMES, _MOST_FRAMES = 32, 2048
_FIRM_STIR = 0.3
_SURE = 0.8


@dataclass(frozen=True)
class Event:
    """A gesture. Times are seconds on the stream's clock; `reported` is that of the frame that decided it."""

    start: float
    end: float
    label: str | None  # None when rejected
    confidence: float
    reported: float = field(default=float("nan"), compare=False)

    def as_dict(self, source: str = "") -> dict[str, Any]:
        """What `predict --continuous --json` and `live` print."""
        start, end, confidence = (round(item, 6) for item in (self.start, self.end, self.confidence))
        return {"source": source, "start": start, "end": end, "label": self.label, "confidence": confidence}


class StreamingRecogniser:
    """Frames in, one event for each movement or held posture out. Any chunking gives the same events.

    `rate_hz` is the rate of frames that come without times; by default that of the training data.
    """

    def __init__(self, recogniser: Recogniser, *, rate_hz: float | None = None, reject: bool = True) -> None:
        check_is_fitted(recogniser, "model_")
        if rate_hz is not None:
            check_positive("StreamingRecogniser", "rate_hz", rate_hz)
        self.recogniser = recogniser
        self._rate_hz, self._reject = rate_hz or recogniser.rate_hz_, reject
        self._segmenter = recogniser.segmenter_
        self._segments = self._segmenter.stream(rate_hz)
        self._causal = CausalSteps(recogniser.steps_)
        self._classifier: SegmentClassifier | None = None
        self._history = History()
        self._waiting: list[tuple[np.ndarray, np.ndarray]] = []
        self._n_waiting = self._n_frames = self._keep_from = 0
        self._last_time = 0.0
        self._previous: Event | None = None
        self._challenger: str | None = None

    def push(self, frames: Any) -> list[Event]:
        """`frames`: a Recording, a `(frames, channels)` array or one frame, in the model's channel order."""
        times, values = self._arranged(frames)
        events = []
        for start in range(0, len(times), _MOST_FRAMES):
            block = times[start : start + _MOST_FRAMES].copy(), values[start : start + _MOST_FRAMES].copy()
            self._waiting.append(block)
            self._n_waiting += len(block[0])
            events += self._events(self._segments.push(*block))
        return events

    def flush(self) -> list[Event]:
        """Call at the end of a stream, for a gesture that was still under way."""
        return self._events(self._segments.finder.flush())

    def _arranged(self, frames: Any) -> tuple[np.ndarray, np.ndarray]:
        channels, times = self.recogniser.channels_, None
        if isinstance(frames, Recording) or hasattr(frames, "columns"):
            if not isinstance(frames, Recording):
                from glovelearn.readers.loading import read

                frames = read(frames)
            values = np.asarray(in_fitted_order(frames, channels).values, dtype=float)
            times = frames.times if frames.timed else None
        else:
            values = _as_frames(frames, len(channels))
        if times is None:
            if self._rate_hz is None:
                warn(f"the frames have no times, so they are taken to come at {ASSUMED_RATE_HZ:g} Hz.")
                self._rate_hz = ASSUMED_RATE_HZ
            times = (self._n_frames + np.arange(len(values))) / self._rate_hz
        elif not np.isfinite(times).all():
            known = np.append(self._last_time, times)
            times = known[np.maximum.accumulate(np.isfinite(known) * np.arange(len(known)))][1:]
        if len(times):
            self._n_frames, self._last_time = self._n_frames + len(times), times[-1]
        return times, values

    def _events(self, spans: list[Span]) -> list[Event]:
        if self._waiting and (spans or self._n_waiting >= _FEWEST_FRAMES):
            times, values = (np.concatenate(parts) for parts in zip(*self._waiting, strict=True))
            self._waiting, self._n_waiting = [], 0
            chunk = self._causal.push(Recording(times, values, self.recogniser.channels_, "the stream"))
            self._history.append(chunk, self._keep_from)
            self._keep_from = self._segments.finder.open_since - MOST_LEAD_FRAMES
        events = []
        for span in spans:
            event = self._event(span)
            if self.recogniser.kind == "dynamic" or self._is_new_posture(event, span.stir):
                events.append(event)
                self._previous = event
        return events

    def _event(self, span: Span) -> Event:
        first = max(span.first - MOST_LEAD_FRAMES, 0)
        recent = self._history.frames(first, span.closed + 1)
        interval, frames = self._segmenter.locate(recent.times, span.moved(-first))
        if self._classifier is None:
            self._classifier = SegmentClassifier(self.recogniser, len(self._causal.steps), recent.channels)
        segment = recent.with_frames(recent.times[frames], np.array(recent.values[frames]))
        label, confidence = self._classifier.decide(segment, reject=self._reject)
        return Event(interval.start, interval.end, label, confidence, float(recent.times[-1]))

    def _is_new_posture(self, event: Event, stir: float) -> bool:
        """A hold is judged piece by piece. Neither a twitch nor a wavering label makes it a new one."""
        challenger, self._challenger = self._challenger, None
        if self._previous is None or stir >= _FIRM_STIR:
            return True
        if event.label is None or event.label == self._previous.label or event.confidence < _SURE:
            return False
        self._challenger = event.label  # the hand may have crept into another posture
        return stir > 0 or challenger == event.label


def _as_frames(frames: Any, channels: int) -> np.ndarray:
    try:
        values = np.asarray(frames, dtype=float)
    except (TypeError, ValueError) as error:
        raise GloveError(f"the frames are not a table of numbers ({error}).") from error
    if not values.size or (values.ndim == 1 and channels in (1, len(values))):
        return values.reshape(-1, channels)
    if values.ndim != 2 or values.shape[1] != channels:
        raise GloveError(
            f"expected (frames, {channels}) values or one frame, but the shape is {values.shape}."
        )
    return values
