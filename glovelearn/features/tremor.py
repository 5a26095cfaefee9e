"""Along which axes a held hand trembles, which depends on the muscles that hold its shape."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_flag


def trembling(channels: Sequence[Channel]) -> np.ndarray:
    """`(triads, 3)`: the columns of every gyro and accelerometer."""
    found = (sensor_columns(channels, quantity).values() for quantity in ("gyr", "acc", "linear_acc"))
    return np.array([columns for triads in found for columns in triads], dtype=int).reshape(-1, 3)


def _axis_pairs(channels: Sequence[Channel]) -> np.ndarray:
    """`(pairs, 2)`: every two columns among the axes of one IMU's gyro and accelerometer."""
    gyros, accelerometers = sensor_columns(channels, "gyr"), sensor_columns(channels, "acc")
    imus = (gyros.get(name, []) + accelerometers.get(name, []) for name in gyros | accelerometers)
    return np.array([pair for axes in imus for pair in combinations(axes, 2)], dtype=int).reshape(-1, 2)


class Tremor(Step):
    """Adds a channel for each axis of a gyro or accelerometer: its share of that sensor's movement.

    Shares do not change with the unit, or with how tired the wearer is. Without movement each is a third.

    Parameters
    ----------
    correlations : bool
        Also add, for every two axes of an IMU, the correlation of their changes from frame to frame. These
        give the tremor's direction between the axes, and where the sensor sits from the joint that trembles.

    Attributes
    ----------
    output_channels_ : tuple of Channel
        The channels that it was given, then the shares, each from 0 to 1, then any correlations.
    """

    learns = False
    pairs_: np.ndarray = np.empty((0, 2), int)

    def __init__(self, correlations: bool = False) -> None:
        self.correlations = correlations

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.columns_ = trembling(self.channels_)
        if not len(self.columns_):
            names = listing(channel.name for channel in self.channels_)
            raise GloveError(
                f"there is no gyro or accelerometer among {names}.", "tremor", "Remove the step."
            )
        check_flag("tremor", "correlations", self.correlations)
        self.pairs_ = _axis_pairs(self.channels_ if self.correlations else ())
        pairs = ((self.channels_[first], self.channels_[second]) for first, second in self.pairs_)
        axes = (self.channels_[column] for column in self.columns_.ravel())
        self.output_channels_ = (
            *self.channels_,
            *(Channel(f"{axis.name}_tremor", axis.sensor) for axis in axes),
            *(Channel(f"{first.name}_with_{second.name}", first.sensor) for first, second in pairs),
        )

    def apply(self, recording: Recording) -> Recording:
        values = recording.values
        changes = np.diff(values, axis=0).astype(float)
        travel = np.abs(changes).sum(axis=0)[self.columns_]
        total = travel.sum(axis=1, keepdims=True)
        shares = np.divide(travel, total, out=np.full(travel.shape, 1 / 3), where=total > 0)
        measures = np.concatenate([shares.ravel(), self._correlations(changes)]).astype(values.dtype)
        added = np.broadcast_to(measures, (len(values), len(measures)))
        return recording.with_values(np.hstack([values, added]), self.output_channels_)

    def _correlations(self, changes: np.ndarray) -> np.ndarray:
        products, (first, second) = changes.T @ changes, self.pairs_.T
        sizes = np.sqrt(products[first, first] * products[second, second])
        return np.divide(products[first, second], sizes, out=np.zeros(len(sizes)), where=sizes > 0)
