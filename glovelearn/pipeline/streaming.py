"""The one streaming recogniser, behind `predict --continuous`, `live` and continuous evaluation."""

import math
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.core.step import in_fitted_order
from glovelearn.pipeline.decoded_events import DecodedEvents
from glovelearn.pipeline.event import Event
from glovelearn.pipeline.mismatch import RejectionWatch
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.segment_events import SegmentEvents
from glovelearn.signals.arguments import check_positive
from glovelearn.streams.decoder.options import DecoderOptions
from glovelearn.streams.segmentation.segmenter import ASSUMED_RATE_HZ

__all__ = ["Event", "StreamingRecogniser"]

_MOST_FRAMES = 2048  # at a time, which bounds the memory for a long recording


class StreamingRecogniser:
    """Frames in, one event for each movement or held posture out. Any chunking gives the same events.

    Parameters
    ----------
    recogniser : Recogniser
        A trained model.
    rate_hz : float, optional
        The rate of frames that come without times. By default, that of the training data.
    reject : bool
        Give no label to an event that is unlike the training gestures.
    sensitivity : float, optional
        From 0 to 1. A higher value misses fewer gestures and gives more false events. By default, the
        model's `decoder.sensitivity`. It is also an attribute, which may be changed while the stream runs.
    delay : float, optional
        Seconds after a gesture's end by which it should be reported. Waiting longer is more accurate.
        By default, the model's `decoder.delay`.
    verify : bool
        Give an event a label only if the model of cut takes agrees. This turns away most gestures that were
        never trained, but also some known ones, and takes a few milliseconds an event.

    Examples
    --------
    A finger is bent once or twice; in the stream, it rests before and after.

    >>> import numpy as np
    >>> from glovelearn import KNNClassifier, Recogniser, Recording, StreamingRecogniser
    >>> noise = np.random.default_rng(0).normal
    >>> def bends(count, rest=0):
    ...     flex = np.pad(np.sin(np.linspace(0, count * np.pi, 50)) ** 2, rest)
    ...     return Recording.from_array(noise(flex, 0.01), ["flex_1"], rate_hz=50)
    >>> takes = [bends(count) for count in (1, 2) * 10]
    >>> model = Recogniser([], KNNClassifier()).fit(takes, ["one", "two"] * 10)
    >>> stream = StreamingRecogniser(model)
    >>> [event.label for event in stream.push(bends(2, rest=100)) + stream.flush()]
    ['two']
    """

    def __init__(
        self,
        recogniser: Recogniser,
        *,
        rate_hz: float | None = None,
        reject: bool = True,
        sensitivity: float | None = None,
        delay: float | None = None,
        verify: bool = False,
    ) -> None:
        check_is_fitted(recogniser, "classes_")
        if rate_hz is not None:
            check_positive("StreamingRecogniser", "rate_hz", rate_hz)
        self.recogniser = recogniser
        self._rate_hz = rate_hz or recogniser.rate_hz_
        self._n_frames, self._last_time = 0, 0.0
        self._channels_in_order = recogniser.channels_
        self._watch = RejectionWatch(recogniser)
        self._finder: DecodedEvents | SegmentEvents
        if recogniser.decoder_ is None:
            self._finder, self._settings = SegmentEvents(recogniser, rate_hz, reject), DecoderOptions()
        else:
            self._finder = DecodedEvents(recogniser, recogniser.decoder_, reject, verify)
            self._settings = recogniser.decoder_.settings
        self._change(sensitivity=sensitivity, delay=delay)

    @property
    def sensitivity(self) -> float:
        """From 0 to 1. A higher value misses fewer gestures and gives more false events."""
        return self._settings.sensitivity

    @sensitivity.setter
    def sensitivity(self, value: float) -> None:
        self._change(sensitivity=value)

    @property
    def scores(self) -> dict[str, float]:
        """Each gesture's probability just now. A model without a decoder gives only its last event's."""
        return self._finder.scores

    def push(self, frames: Any) -> list[Event]:
        """Add frames, and get the events that they decide.

        Parameters
        ----------
        frames : Recording, DataFrame or array
            An array is `(frames, channels)`, or one frame, in the model's channel order and units.
        """
        times, values = self._arranged(frames)
        events = []
        for start in range(0, len(times), _MOST_FRAMES):
            block = times[start : start + _MOST_FRAMES].copy(), values[start : start + _MOST_FRAMES].copy()
            self._watch.add_frames(*block)
            events += self._watched(self._finder.push(*block))
            self._watch.check_silence()
        return events

    def flush(self) -> list[Event]:
        """Call at the end of a stream, for a gesture that was still under way."""
        return self._watched(self._finder.flush())

    def _watched(self, events: list[Event]) -> list[Event]:
        for event in events:
            self._watch.add_event(event.start, event.end, rejected=event.label is None)
        return events

    def _change(self, **given: float | None) -> None:
        changes = {
            key: value for key, value in given.items() if value not in (None, getattr(self._settings, key))
        }
        if not changes:
            return
        self._settings = validated(DecoderOptions, self._settings.model_dump() | changes)
        if isinstance(self._finder, DecodedEvents):
            self._finder.set_trade_off(self._settings.sensitivity, self._settings.delay)
        else:
            warn(f"this model has no decoder, so {' and '.join(changes)} can change nothing. Train it again.")

    def _arranged(self, frames: Any) -> tuple[np.ndarray, np.ndarray]:
        channels, times = self.recogniser.channels_, None
        if isinstance(frames, Recording) or hasattr(frames, "columns"):
            if not isinstance(frames, Recording):
                from glovelearn.readers.loading import read

                frames = read(frames)
            # Comparing a large glove's channels takes longer than recognising a frame.
            if frames.channels is not self._channels_in_order:
                if frames.channels == channels:
                    self._channels_in_order = frames.channels
                frames = in_fitted_order(frames, channels)
            values = np.asarray(frames.values, dtype=float)
            times = frames.times if frames.timed else None
        else:
            values = _as_frames(frames, len(channels))
        if times is None:
            if self._rate_hz is None:
                warn(f"the frames have no times, so they are taken to come at {ASSUMED_RATE_HZ:g} Hz.")
                self._rate_hz = ASSUMED_RATE_HZ
            times = (self._n_frames + np.arange(len(values))) / self._rate_hz
        elif not math.isfinite(times.sum()):
            known = np.append(self._last_time, times)
            times = known[np.maximum.accumulate(np.isfinite(known) * np.arange(len(known)))][1:]
        if len(times):
            self._n_frames, self._last_time = self._n_frames + len(times), times[-1]
        return times, values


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
