"""A decoder at work on one stream. Any chunking of the frames gives the same gestures."""

from math import ceil
from typing import NamedTuple

import numpy as np

from glovelearn.streams.decoder.context import block_inputs, pool
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.search import Costs, Found, Search
from glovelearn.streams.decoder.vocabulary import STATES

MOST_TICKS_TOGETHER = 4  # or the probabilities that a display shows would be too old


class Spot(NamedTuple):
    """A gesture that was found. The numbers count frames from the start of the stream."""

    label: str
    first: int
    last: int
    confidence: float
    decided: int


class DecoderStream:
    """`rate_hz` is that of the frames, if it differs from training."""

    def __init__(self, decoder: Decoder, costs: Costs, rate_hz: float | None = None) -> None:
        features = decoder.features_
        rate = features.rate_to_use(rate_hz)
        self.search = Search(decoder.vocabulary, costs)
        self._decoder, self._context = decoder, decoder.context
        self._features = features.stream(rate)
        self._speed_up = rate / features.rate_hz_
        self._frames_per_tick = decoder.frames_per_tick_
        self._open = np.empty((0, features.n_features))  # the last pooled frame, and those of the open tick
        self._recent = np.empty((0, 2, features.n_features), np.float32)
        self._n_frames = self._n_ticks = self._n_scored = self._next_useful_frame = 0
        self._latest_scores = np.full(decoder.vocabulary.n_outputs, -np.inf)

    @property
    def frames_wanted(self) -> int:
        """No gesture can be reported before this many more frames, so they may be pushed together."""
        return self._next_useful_frame + 1 - self._n_frames

    @property
    def probabilities(self) -> np.ndarray:
        """`(gestures,)` at the latest scored tick."""
        return np.exp(self._latest_scores[1:]).reshape(-1, STATES).sum(axis=1)

    def push(self, values: np.ndarray) -> list[Spot]:
        """Add `(frames, channels)` values."""
        features = self._features.push(values)
        frames = np.concatenate([self._open if len(self._open) else features[:1], features])
        ticks = pool(frames[1:], self._frames_per_tick, frames[0])
        self._open = frames[len(ticks) * self._frames_per_tick :]
        self._recent = np.concatenate([self._recent[-self._context.history :], ticks])
        self._n_frames += len(values)
        self._n_ticks += len(ticks)
        found = self._search_until(self._n_ticks - self._context.look_ahead)
        quiet_ticks = min(self.search.quiet_ticks(), MOST_TICKS_TOGETHER)
        self._next_useful_frame = self._deciding_frame(self._n_ticks + quiet_ticks - 1)
        return self._spots(found)

    def flush(self) -> list[Spot]:
        """End the stream. Its last tick stands in for those that the look-ahead would have seen."""
        return self._spots(self._search_until(self._n_ticks) + self.search.flush())

    def _search_until(self, stop: int) -> list[Found]:
        if stop <= self._n_scored:
            return []
        forgotten = self._n_ticks - len(self._recent)
        newest = np.arange(self._n_scored, stop) + (self._context.look_ahead - forgotten)
        scores = self._decoder.network_.log_probabilities(block_inputs(self._recent, newest, *self._context))
        self._n_scored, self._latest_scores = stop, scores[-1]
        return self.search.push(scores)

    def _spots(self, found: list[Found]) -> list[Spot]:
        return [
            Spot(
                str(self._decoder.classes_[item.gesture]),
                min(self._last_frame(item.start - 1) + 1, self._n_frames - 1),
                self._last_frame(item.stop - 1),
                item.confidence,
                self._last_frame(item.decided + self._context.look_ahead),
            )
            for item in found
        ]

    def _last_frame(self, tick: int) -> int:
        return min(self._deciding_frame(tick), self._n_frames - 1) if tick >= 0 else -1

    def _deciding_frame(self, tick: int) -> int:
        """The frame of the stream that completes a tick."""
        return ceil(((tick + 1) * self._frames_per_tick - 1) * self._speed_up)
