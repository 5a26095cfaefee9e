"""Choosing channels by name."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, matching_columns
from glovelearn.core.step import Step

Patterns = str | Sequence[str] | None


def chosen_columns(channels: Sequence[Channel], patterns: Patterns, step: str) -> np.ndarray:
    """The columns that a step's `channels` argument names; all of them if it names none."""
    if patterns is None:
        return np.arange(len(channels))
    if not isinstance(patterns, str | list | tuple) or not patterns:
        raise GloveError(f'expected channel names such as ["flex*", "acc*"], but got {patterns!r}.', step)
    return np.array(matching_columns(channels, patterns, step))


def with_columns(recording: Recording, columns: np.ndarray, values: np.ndarray) -> Recording:
    """`recording` with new values in some columns, which are in ascending order."""
    if len(columns) == len(recording.channels):
        return recording.with_values(values)
    merged = recording.values.astype(float)
    merged[:, columns] = values
    return recording.with_values(merged)


class Select(Step):
    """Keep some of the channels.

    Parameters
    ----------
    channels : str or list of str, optional
        Shell-style patterns of the channels to keep, such as "flex*". By default, all.
    exclude : str or list of str, optional
        Patterns of those to leave out all the same.
    """

    learns = False
    accepts_missing = True

    def __init__(self, channels: Patterns = None, exclude: Patterns = None) -> None:
        self.channels = channels
        self.exclude = exclude

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        columns = chosen_columns(self.channels_, self.channels, "select")
        if self.exclude:
            columns = np.setdiff1d(columns, chosen_columns(self.channels_, self.exclude, "select"))
        if not len(columns):
            raise GloveError("no channel is left.", "select", "Exclude fewer channels.")
        self.columns_ = columns
        self.output_channels_ = tuple(self.channels_[column] for column in columns)

    def apply(self, recording: Recording) -> Recording:
        return recording.with_values(recording.values[:, self.columns_], self.output_channels_)
