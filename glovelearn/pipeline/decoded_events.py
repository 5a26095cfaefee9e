"""Events from a model's decoder, on the clock of the stream."""

from itertools import pairwise

import numpy as np

from glovelearn.core.errors import listing, warn
from glovelearn.core.recording import Recording
from glovelearn.pipeline.event import Event
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.stages import CausalSteps
from glovelearn.pipeline.verifying import Verifier
from glovelearn.streams.decoder.decoder import LEAST_CONFIDENCE, Decoder
from glovelearn.streams.decoder.running import DecoderStream, Spot

BREAK_SECONDS = 1.0  # a jump of the clock, forwards or back, that ends one stream and begins another
_BREAK_FRAMES = 5  # for streams so slow that a second holds few frames
_RATE_SECONDS, _MOST_RATE_FRAMES = 1.0, 1024  # the rate is measured on the start of a stream
_KEPT_TIMES = 2**15  # frames; far more than any gesture lasts before it is reported
_MOST_MISSING = 0.5  # of a channel's readings in a gesture


class DecodedEvents:
    """The causal steps, then the decoder. Each call has a cost, so frames wait until they can matter."""

    def __init__(self, recogniser: Recogniser, decoder: Decoder, reject: bool, verify: bool) -> None:
        self._recogniser, self._decoder = recogniser, decoder
        self._rejects = reject and recogniser.keep is not None
        self._causal = CausalSteps(recogniser.steps_)
        self._verifier = Verifier(recogniser, decoder, len(self._causal.steps), reject) if verify else None
        self._costs = decoder.costs()
        self._longest_step = max(BREAK_SECONDS, _BREAK_FRAMES / decoder.features_.rate_hz_)
        self._stream: DecoderStream | None = None
        self._waiting: list[tuple[np.ndarray, np.ndarray]] = []
        self._n_waiting = self._n_frames = 0
        self._last_time: float | None = None
        self._earliest_report = 0.0
        self._times = np.zeros(_KEPT_TIMES)
        self._first_missing = np.full(_KEPT_TIMES, -1)  # for each frame, a column without a reading, or -1

    @property
    def scores(self) -> dict[str, float]:
        labels = self._decoder.classes_.tolist()
        now = np.zeros(len(labels)) if self._stream is None else self._stream.probabilities
        return dict(zip(labels, now.tolist(), strict=True))

    def set_trade_off(self, sensitivity: float, delay: float) -> None:
        self._costs = self._decoder.costs(sensitivity, delay)
        if self._stream is not None:
            self._stream.search.costs = self._costs

    def push(self, times: np.ndarray, values: np.ndarray) -> list[Event]:
        breaks = []
        if self._last_time is not None and abs(times[0] - self._last_time) > self._longest_step:
            breaks.append(0)
        if len(times) > 1:
            breaks += (np.flatnonzero(np.abs(times[1:] - times[:-1]) > self._longest_step) + 1).tolist()
        self._last_time, events = float(times[-1]), []
        for part, (start, stop) in enumerate(pairwise([0, *breaks, len(times)])):
            if part:
                events += self.flush()
            if stop > start:
                self._waiting.append((times[start:stop], values[start:stop]))
                self._n_waiting += stop - start
                if self._is_ready():
                    events += self._decode_waiting()
        return events

    def flush(self) -> list[Event]:
        events = self._decode_waiting() if self._waiting else []
        if self._stream is not None:
            events += map(self._event, self._stream.flush())
        self._stream, self._n_frames = None, 0
        if self._verifier:
            self._verifier.restart()
        return events

    def _is_ready(self) -> bool:
        if self._stream is not None:
            return self._n_waiting >= self._stream.frames_wanted
        waited = self._waiting[-1][0].max() - self._waiting[0][0][0]
        return waited >= _RATE_SECONDS or self._n_waiting >= _MOST_RATE_FRAMES

    def _decode_waiting(self) -> list[Event]:
        times, values = (np.concatenate(parts) for parts in zip(*self._waiting, strict=True))
        self._waiting, self._n_waiting = [], 0
        chunk = self._causal.push(Recording(times, values, self._recogniser.channels_, "the stream"))
        if self._stream is None:
            self._stream = DecoderStream(self._decoder, self._costs, self._starting_rate(chunk))
        places = np.arange(self._n_frames, self._n_frames + len(times)) % _KEPT_TIMES
        missing = np.isnan(chunk.values)
        self._times[places] = times
        self._first_missing[places] = np.where(missing.any(axis=1), missing.argmax(axis=1), -1)
        self._n_frames += len(times)
        self._channels = chunk.channels
        if self._verifier:
            self._verifier.add_frames(chunk)
        return [self._event(spot) for spot in self._stream.push(chunk.values)]

    def _starting_rate(self, chunk: Recording) -> float | None:
        """None where it cannot be compared with that of training."""
        times = chunk.times[:_MOST_RATE_FRAMES]
        late = np.flatnonzero(times - times[0] >= _RATE_SECONDS)
        times = times[: late[0] + 1] if len(late) else times
        self._earliest_report = float(times[-1])
        if self._recogniser.rate_hz_ is None or times[-1] <= times[0]:
            return None
        return (len(times) - 1) / float(times[-1] - times[0])

    def _event(self, spot: Spot) -> Event:
        first = min(max(spot.first, spot.decided - _KEPT_TIMES // 2), spot.last)
        start, end, decided = self._times[np.array([first, spot.last, spot.decided]) % _KEPT_TIMES].tolist()
        missing = self._first_missing[np.arange(first, spot.last + 1) % _KEPT_TIMES]
        if np.mean(missing >= 0) > _MOST_MISSING:
            names = listing((self._channels[column].name for column in np.unique(missing[missing >= 0])), 4)
            warn(f"{names}: most readings of a gesture were missing, so its label may be wrong.")
        is_rejected = self._rejects and spot.confidence < LEAST_CONFIDENCE
        if self._verifier and not is_rejected:
            is_rejected = not self._verifier.agrees(spot)
        label = None if is_rejected else spot.label
        return Event(start, end, label, spot.confidence, max(decided, self._earliest_report))
