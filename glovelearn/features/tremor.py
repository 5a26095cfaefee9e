"""Along which axes a held hand trembles, which depends on the muscles that hold its shape."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.step import Step


def trembling(channels: Sequence[Channel]) -> np.ndarray:
    """`(triads, 3)`: the columns of every gyro and accelerometer."""
    found = (sensor_columns(channels, quantity).values() for quantity in ("gyr", "acc", "linear_acc"))
    return np.array([columns for triads in found for columns in triads], dtype=int).reshape(-1, 3)


class Tremor(Step):
    """Adds a channel for each axis of a gyro or accelerometer: its share of that sensor's movement.

    Shares do not change with the unit, or with how tired the wearer is. Without movement each is a third.

    Attributes
    ----------
    output_channels_ : tuple of Channel
        The channels that it was given, then the shares, each from 0 to 1.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self.columns_ = trembling(self.channels_)
        if not len(self.columns_):
            names = listing(channel.name for channel in self.channels_)
            raise GloveError(
                f"there is no gyro or accelerometer among {names}.", "tremor", "Remove the step."
            )
        axes = (self.channels_[column] for column in self.columns_.ravel())
        self.output_channels_ = (
            *self.channels_,
            *(Channel(f"{axis.name}_tremor", axis.sensor) for axis in axes),
        )

    def apply(self, recording: Recording) -> Recording:
        values = recording.values
        travel = np.abs(np.diff(values, axis=0)).sum(axis=0, dtype=float)[self.columns_]
        total = travel.sum(axis=1, keepdims=True)
        shares = np.divide(travel, total, out=np.full(travel.shape, 1 / 3), where=total > 0)
        added = np.broadcast_to(shares.ravel().astype(values.dtype), (len(values), shares.size))
        return recording.with_values(np.hstack([values, added]), self.output_channels_)
