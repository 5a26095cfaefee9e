"""Putting channels on one scale, so that raw counts do not drown radians."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.core.recording import Channel, Recording
from glovelearn.core.step import Step
from glovelearn.core.units import SI_UNITS
from glovelearn.signals.arguments import check_flag
from glovelearn.signals.select import Patterns, chosen_columns

# A channel is scaled as if it moved at least this share of the liveliest channel of its quantity.
QUIET_SHARE = 0.02
# Joint angles, and the parts of unit vectors, are comparable as they are. Scaled apart, a joint that stayed
# still in training would be magnified, and a wearer who holds it otherwise would be unlike everybody.
ONE_SCALE = ("direction", "angle")


class _Scaling(Step):
    """`(values - offset_) / scale_` for each channel; `per_take` takes both from each take instead."""

    learns = True

    def __init__(self, per_take: bool = False) -> None:
        self.per_take = per_take

    def _offset_and_spread(self, blocks: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        raise NotImplementedError

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_flag(type(self).__name__.lower(), "per_take", self.per_take)
        self.offset_, self.scale_ = self._offset_and_scale(_blocks(recordings))
        self.output_channels_ = tuple(_scaled(channel) for channel in self.channels_)

    def apply(self, recording: Recording) -> Recording:
        values = recording.values
        offset, scale = self._offset_and_scale([values]) if self.per_take else (self.offset_, self.scale_)
        return recording.with_values((values - offset) / scale, self.output_channels_)

    def _offset_and_scale(self, blocks: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        offset, spread = self._offset_and_spread(blocks)
        spread = _at_least_a_share_of_kin(spread, self.channels_)
        # What is left of a constant channel is rounding, which must not be magnified.
        return offset, np.where(spread > 1e-9 + 1e-7 * np.abs(offset), spread, 1.0)


class Standardize(_Scaling):
    """Mean 0 and standard deviation 1 for each channel, over all frames of the training samples.

    Parameters
    ----------
    per_take : bool, default False
        Use each take's own mean and standard deviation instead.

    Attributes
    ----------
    offset_, scale_ : ndarray of shape (channels,)
        What is subtracted and what is divided by, in each channel's unit. A nearly still channel is not
        magnified to the size of the others of its quantity; joint angles share one scale.
    """

    def _offset_and_spread(self, blocks: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        frames = sum(map(len, blocks))
        mean = np.sum([block.sum(axis=0, dtype=float) for block in blocks], axis=0) / frames
        squares = np.sum([np.square(block - mean).sum(axis=0) for block in blocks], axis=0)
        return mean, np.sqrt(squares / frames)


class MinMax(_Scaling):
    """Each channel from 0 to 1 over all frames of the training samples. New values may lie outside.

    Parameters
    ----------
    per_take : bool, default False
        Use each take's own lowest and highest value instead.

    Attributes
    ----------
    offset_, scale_ : ndarray of shape (channels,)
        The lowest value and the range, in each channel's unit.
    """

    def _offset_and_spread(self, blocks: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        low = np.min([block.min(axis=0) for block in blocks], axis=0).astype(float)
        return low, np.max([block.max(axis=0) for block in blocks], axis=0) - low


class SubtractStart(Step):
    """Each channel minus its first value in the take: how the hand moves, without how it was held.

    Parameters
    ----------
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, all.
    """

    learns = False

    def __init__(self, channels: Patterns = None) -> None:
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.columns_ = chosen_columns(self.channels_, self.channels, "subtract_start")
        self.output_channels_ = tuple(
            _scaled(channel) if column in self.columns_ else channel
            for column, channel in enumerate(self.channels_)
        )

    def apply(self, recording: Recording) -> Recording:
        values = recording.values.astype(float)
        values[:, self.columns_] -= values[0, self.columns_]
        return recording.with_values(values, self.output_channels_)


def _blocks(recordings: list[Recording], takes: int = 256) -> list[np.ndarray]:
    """The frames in a few large arrays, since a numpy call for each short take costs more than its work."""
    starts = range(0, len(recordings), takes)
    return [np.concatenate([take.values for take in recordings[start : start + takes]]) for start in starts]


def _at_least_a_share_of_kin(spread: np.ndarray, channels: Sequence[Channel]) -> np.ndarray:
    """Keeps the noise of a dead flex sensor from being raised to the size of the other fingers' motion."""
    raised = spread.copy()
    for columns, share in kin_groups(channels):
        raised[columns] = np.maximum(spread[columns], share * spread[columns].max())
    return raised


def kin_groups(channels: Sequence[Channel]) -> list[tuple[list[int], float]]:
    """The columns of each quantity, and the share of the liveliest one's spread that each is granted."""
    kin: dict[tuple[str, str], list[int]] = {}
    for column, channel in enumerate(channels):
        if channel.quantity:
            kin.setdefault((channel.quantity, channel.unit), []).append(column)
    return [(columns, 1.0 if key[0] in ONE_SCALE else QUIET_SHARE) for key, columns in kin.items()]


def _scaled(channel: Channel) -> Channel:
    """Shifted or scaled, an acceleration is no longer in m/s² and four numbers are no longer a rotation."""
    if channel.quantity in SI_UNITS:
        return Channel(channel.name, channel.sensor)
    return Channel(channel.name, channel.sensor, channel.quantity, channel.axis)
