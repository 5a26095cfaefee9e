"""Spotting: where people also move between gestures, a small network tells gesture from background."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.recording import Recording
from glovelearn.models.elm import ELMClassifier
from glovelearn.streams.scoring import Interval
from glovelearn.streams.segmentation.activity import BREAK, Activity
from glovelearn.streams.segmentation.segmenter import Segmenter
from glovelearn.streams.segmentation.watch import QUATERNION

TICK = 0.1  # seconds between judgements
LAG = 0.5  # each is about the moment this long ago, so that it sees a little of what followed
_CONTEXT = np.array([0, 2, 4, 6, 8, 11, 15, 21])  # ticks into the past: the inputs are means between these
_SURE = 0.85
_LEAST_GAP = 0.4  # gestures that touch are taught with this much background between them
_MOST_OF_EACH = 8000
_MOST_DEVIATIONS = 6


class Spotter(BaseEstimator):
    """An ELM on the last two seconds of a segmenter's features and of the channels behind them."""

    def __init__(self, random_state: int = 0) -> None:
        self.random_state = random_state

    def fit(
        self, segmenter: Segmenter, streams: Sequence[Recording], truths: Sequence[Sequence[Interval]]
    ) -> Self:
        watch, activities = segmenter.watch, [segmenter.activity(stream) for stream in streams]
        # Orientations are left out, as they depend on the way the wearer happens to face.
        plain = watch.columns[watch.kinds < QUATERNION]
        self.columns_ = plain[plain >= 0]
        features = np.nan_to_num(np.concatenate([item.features for item in activities]))
        self.quiet_ = 0.05 * features.mean(axis=0) + 1e-12
        parts, answers = [], []
        for stream, activity, true in zip(streams, activities, truths, strict=True):
            frames, inputs = _Ticks(self).push(activity, stream.values)
            parts.append(inputs.astype(np.float32))
            answers.append(_in_gesture(stream.times[frames] - LAG, true))
        wanted, random = np.concatenate(answers), np.random.default_rng(self.random_state)
        most = min(_MOST_OF_EACH, 3 * int(min(wanted.sum(), (~wanted).sum())) + 10)
        rows = np.sort(
            np.concatenate([random.permutation(np.flatnonzero(side))[:most] for side in (wanted, ~wanted)])
        )
        inputs = np.ma.masked_invalid(np.concatenate(parts)[rows].astype(float))
        self.mean_, spread = inputs.mean(axis=0).filled(0), inputs.std(axis=0).filled(0)
        self.scale_ = np.where(spread > 0, spread, np.inf)
        # Neighbouring ticks are nearly the same, so the network validates itself on whole stretches of time.
        stretches = np.arange(len(rows)) * 3 // len(rows)
        network = ELMClassifier(n_hidden=800, C=1.0, random_state=self.random_state)
        self.network_ = network.fit(self._scaled(inputs.data), wanted[rows].astype(int), groups=stretches)
        return self

    def scorer(self) -> "_SpotScorer":
        return _SpotScorer(self)

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        """Above 1 where a gesture is under way."""
        return self.network_.predict_proba(self._scaled(inputs))[:, 1] / _SURE

    def _scaled(self, inputs: np.ndarray) -> np.ndarray:
        return np.nan_to_num((inputs - self.mean_) / self.scale_).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)


def _in_gesture(times: np.ndarray, true: Sequence[Interval]) -> np.ndarray:
    if not true:
        return np.zeros(len(times), dtype=bool)
    starts, ends = np.array([item[:2] for item in true]).T
    short = np.pad(np.maximum(_LEAST_GAP - (starts[1:] - ends[:-1]), 0) / 2, 1)
    starts, ends = starts + short[:-1], ends - short[1:]
    return (times >= starts[0]) & (times <= ends[np.searchsorted(starts, times, "right") - 1])


class _Ticks:
    """The network's inputs, at the frames that end a tick."""

    def __init__(self, spotter: Spotter) -> None:
        self._spotter = spotter
        self._clock = 1e-6  # keeps ticks clear of round frame times
        self._open = np.empty((0, len(spotter.columns_) + len(spotter.quiet_)))
        self._past = np.full((_CONTEXT[-1], self._open.shape[1]), np.nan)

    def push(self, activity: Activity, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spotter, carried = self._spotter, len(self._open)
        rows = np.hstack([values[:, spotter.columns_], np.log(activity.features + spotter.quiet_)])
        rows = np.vstack([self._open, np.where(np.abs(rows) < 1e30, rows, np.nan)])
        clock = np.cumsum(np.append(self._clock, np.where(activity.steps == BREAK, 0, activity.steps)))
        frames = np.flatnonzero(np.diff(clock // TICK))
        inputs, start = np.empty((len(frames), (len(_CONTEXT) - 1) * rows.shape[1])), 0
        for at, stop in enumerate((frames + carried + 1).tolist()):
            mean = rows[start:stop].mean(axis=0)
            past = np.vstack([np.where(np.isnan(mean), self._past[0], mean), self._past[:-1]])
            self._past, start = np.where(np.isnan(past), past[0], past), stop
            inputs[at] = (np.add.reduceat(self._past, _CONTEXT[:-1]) / np.diff(_CONTEXT)[:, None]).ravel()
        self._open, self._clock = rows[start:], clock[-1]
        return frames, inputs


class _SpotScorer:
    def __init__(self, spotter: Spotter) -> None:
        self._spotter, self._ticks, self._score = spotter, _Ticks(spotter), 0.0

    def push(self, activity: Activity, values: np.ndarray) -> np.ndarray:
        frames, inputs = self._ticks.push(activity, values)
        scores = np.append(self._score, self._spotter.scores(inputs) if len(frames) else [])
        self._score = scores[-1]
        return scores[np.searchsorted(frames, np.arange(len(values)), "right")]
