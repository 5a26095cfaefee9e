"""What format-1 models of streams hold in place of a decoder. It is only run, and no longer trained."""

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.models.elm import ELMClassifier
from glovelearn.streams.segmentation.activity import Activity
from glovelearn.streams.segmentation.breaks import BREAK

TICK = 0.1  # seconds between judgements
_CONTEXT = np.array([0, 2, 4, 6, 8, 11, 15, 21])  # ticks into the past: the inputs are means between these
_SURE = 0.85
_MOST_DEVIATIONS = 6


class Spotter(BaseEstimator):
    """An ELM on the last two seconds of a segmenter's features and of the channels behind them."""

    columns_: np.ndarray
    quiet_: np.ndarray
    mean_: np.ndarray
    scale_: np.ndarray
    network_: ELMClassifier

    def __init__(self, random_state: int = 0) -> None:
        self.random_state = random_state

    def scorer(self) -> "_SpotScorer":
        return _SpotScorer(self)

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        """Above 1 where a gesture is under way."""
        return self.network_.predict_proba(self._scaled(inputs))[:, 1] / _SURE

    def _scaled(self, inputs: np.ndarray) -> np.ndarray:
        return np.nan_to_num((inputs - self.mean_) / self.scale_).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)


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
