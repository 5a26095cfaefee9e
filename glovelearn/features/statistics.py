"""A few numbers per channel that sum up a take of any length."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, check_choice
from glovelearn.core.recording import Recording
from glovelearn.core.step import Step
from glovelearn.signals.select import Patterns, chosen_columns


class _Take:
    """`(frames, channels)` values, with the intermediate results that statistics share."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.mean = values.mean(axis=0)
        self.centred = values - self.mean
        self.variance = np.square(self.centred).mean(axis=0)

    @cached_property
    def ordered(self) -> np.ndarray:
        return np.sort(self.values, axis=0)

    @cached_property
    def varies(self) -> np.ndarray:
        return np.sqrt(self.variance) > 1e-12 * np.abs(self.mean)

    @cached_property
    def scores(self) -> np.ndarray:
        return self.centred / np.where(self.varies, np.sqrt(self.variance), np.inf)

    def quantile(self, share: float) -> np.ndarray:
        frame, fraction = divmod(share * (len(self.values) - 1), 1)
        below = self.ordered[int(frame)]
        return below + (self.ordered[int(frame) + 1] - below) * fraction if fraction else below


STATISTICS: dict[str, Callable[[_Take], np.ndarray]] = {
    "mean": lambda take: take.mean,
    "median": lambda take: take.quantile(0.5),
    "rms": lambda take: np.sqrt(take.variance + take.mean**2),
    "std": lambda take: np.sqrt(take.variance),
    "min": lambda take: take.ordered[0],
    "max": lambda take: take.ordered[-1],
    "range": lambda take: take.ordered[-1] - take.ordered[0],
    "iqr": lambda take: take.quantile(0.75) - take.quantile(0.25),
    "skewness": lambda take: (np.square(take.scores) * take.scores).mean(axis=0),
    "kurtosis": lambda take: np.square(np.square(take.scores)).mean(axis=0) - 3 * take.varies,
    # The only two that see the order of the frames, and so tell up from down and smooth from shaky.
    "change": lambda take: take.values[-1] - take.values[0],
    "travel": lambda take: np.abs(np.diff(take.values, axis=0)).sum(axis=0),
}


def chosen_names(step: str, names: object, known: Sequence[str]) -> list[str]:
    """What a feature's `names` argument asks for; all that are `known` if it is None."""
    chosen = known if names is None else [names] if isinstance(names, str) else names
    if not isinstance(chosen, list | tuple) or not chosen:
        raise GloveError(f"names must be a list such as [{', '.join(known[:3])}], but is {names!r}.", step)
    for name in chosen:
        check_choice(f"name in `{step}`:", name, known)
    return list(chosen)


class Statistics(Step):
    """The statistics in `names` of each channel: the first for all channels, then the second, and so on.

    Parameters
    ----------
    names : list of str, optional
        Some of "mean", "median", "rms", "std", "min", "max", "range", "iqr" (interquartile range),
        "skewness", "kurtosis", "change" (last minus first) and "travel" (the summed steps). By default,
        all.
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, all.

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn.features import Statistics
    >>> take = np.array([[0.0, 10.0], [2.0, 30.0]])  # two frames of two channels
    >>> Statistics(["mean", "max"]).fit_transform([take])
    array([[ 1., 20.,  2., 30.]])
    """

    learns = False

    def __init__(self, names: Sequence[str] | None = None, channels: Patterns = None) -> None:
        self.names = names
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.names_ = chosen_names("statistics", self.names, list(STATISTICS))
        self.columns_ = chosen_columns(self.channels_, self.channels, "statistics")

    def apply(self, recording: Recording) -> np.ndarray:
        take = _Take(recording.values[:, self.columns_].astype(float, copy=False))
        return np.concatenate([STATISTICS[name](take) for name in self.names_])

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        return np.array([f"{self.channels_[at].name}_{name}" for name in self.names_ for at in self.columns_])
