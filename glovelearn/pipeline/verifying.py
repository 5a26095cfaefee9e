"""A second opinion on the decoder's events, from the model of cut takes and its rejection.

The decoder's network names whatever is made like a gesture. The model of takes compares a whole movement
with the training takes, and so notices most gestures that it was never taught.
"""

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.pipeline.history import History
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.segment_events import SegmentClassifier
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.running import Spot

_MOST_FRAMES = 4096  # before an event's decision; of a longer gesture, only the end is judged
_HOLD_EDGE = 0.15  # of a hold at each end, where the hand may still be moving into it or out of it


class Verifier:
    """Keeps the recent frames of a stream, after the causal steps, and judges what is spotted in them."""

    def __init__(self, recogniser: Recogniser, decoder: Decoder, n_causal: int, reject: bool) -> None:
        if not hasattr(recogniser, "model_"):
            raise GloveError(
                "this recogniser was trained for streams alone, so it has no model of takes to verify with.",
                fix="Train it with `fit` or `glovelearn train`, or leave out `verify`.",
            )
        self._recogniser, self._n_causal, self._reject = recogniser, n_causal, reject
        self._classifier: SegmentClassifier | None = None
        # Takes have some stillness around their gesture, which an event leaves out and the model expects.
        gesture_frames = np.median(decoder.vocabulary.usual_ticks) * decoder.frames_per_tick_
        self._margin_seconds = (
            max(recogniser.usual_frames_ - gesture_frames, 0) / 2 / decoder.features_.rate_hz_
        )
        self._holds = set(decoder.classes_[decoder.vocabulary.is_hold].tolist())
        self.restart()

    def restart(self) -> None:
        """Frames are numbered from zero again."""
        self._history, self._n_frames = History(), 0

    def add_frames(self, chunk: Recording) -> None:
        if self._classifier is None:
            self._classifier = SegmentClassifier(self._recogniser, self._n_causal, chunk.channels)
        self._history.append(chunk, self._n_frames - _MOST_FRAMES)
        self._n_frames += len(chunk)

    def agrees(self, spot: Spot) -> bool:
        """Only frames up to the decision are used, so that any chunking gives the same answer."""
        assert self._classifier is not None
        oldest = max(spot.decided + 1 - _MOST_FRAMES, 0)
        recent = self._history.frames(oldest, spot.decided + 1)
        start, end = recent.times[[max(frame - oldest, 0) for frame in (spot.first, spot.last)]]
        margin = -_HOLD_EDGE * (end - start) if spot.label in self._holds else self._margin_seconds
        frames = (recent.times >= start - margin) & (recent.times <= end + margin)
        # A clock may stumble, and the steps need one that runs forwards.
        take = recent.with_frames(np.maximum.accumulate(recent.times[frames]), recent.values[frames])
        return len(take) > 1 and self._classifier.decide(take, reject=self._reject)[0] == spot.label
