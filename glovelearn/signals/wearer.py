"""Undoing how differently a glove sits on each hand."""

from copy import copy
from typing import Any, Self

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.core.samples import Samples, as_recordings, is_matrix
from glovelearn.core.step import Step

# A channel that hardly moved in a short recording must not be magnified without bound.
_LARGEST_GAIN = 3.0


class WearerNormalization(Step):
    """`values * gain_ + shift_`, which gives a wearer's channels the mean and spread of the usual wearer's.

    It changes nothing until it is `tuned_to` somebody.
    """

    learns = True

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.gain_, self.shift_ = np.ones(len(self.channels_)), np.zeros(len(self.channels_))
        self.tuned_ = False

    def apply(self, recording: Recording) -> Recording:
        return recording.with_values(recording.values * self.gain_ + self.shift_)

    def fit_wearers(self, X: Samples, wearers: Any) -> Samples:
        """Learn the usual wearer, and return the samples as each would be if that person had made it."""
        recordings = as_recordings(X)
        self.fit(recordings)
        wearers = np.zeros(len(recordings)) if wearers is None else np.asarray(wearers)
        takes = {name: [recordings[row] for row in np.flatnonzero(wearers == name)] for name in set(wearers)}
        self.usual_mean_, self.usual_spread_ = np.mean([_moments(takes[name]) for name in sorted(takes)], 0)
        tuned = {name: self.tuned_to(own) for name, own in takes.items()}
        alike = [tuned[name].apply(take) for name, take in zip(wearers, recordings, strict=True)]
        return np.concatenate([take.values for take in alike]) if is_matrix(X) else alike

    def tuned_to(self, X: Samples) -> Self:
        """A copy for the person who made these samples, which should hold every gesture about equally."""
        mean, spread = _moments(self._checked(as_recordings(X)))
        tuned = copy(self)
        moved = spread > 1e-9 + 1e-7 * np.abs(mean)
        ratio = np.divide(self.usual_spread_, spread, out=np.ones_like(spread), where=moved)
        tuned.gain_ = np.clip(ratio, 1 / _LARGEST_GAIN, _LARGEST_GAIN)
        tuned.shift_ = self.usual_mean_ - tuned.gain_ * mean
        tuned.tuned_ = True
        return tuned


def _moments(takes: list[Recording]) -> tuple[np.ndarray, np.ndarray]:
    frames = np.concatenate([take.values for take in takes], dtype=float)
    return frames.mean(axis=0), frames.std(axis=0)
