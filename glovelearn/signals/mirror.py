"""A left hand's recording as the right hand in a mirror would have made it."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import from_euler, multiply, to_euler
from glovelearn.core.step import Step
from glovelearn.core.units import XYZ
from glovelearn.hand.layout import load_layout
from glovelearn.signals.continuity import euler_columns, quaternion_columns

_HALF_TURNS = dict(zip(XYZ, np.eye(4)[1:], strict=True))
_VECTORS = ("acc", "linear_acc", "mag", "gyr")


class Mirror(Step):
    """Reflect IMU readings and orientations; up and north stay, east and west swap. Other channels stay.

    Parameters
    ----------
    layout : str, optional
        The name or file of a glove layout, which says which axis of each sensor lies across the hand.
        Without it, that is y.
    sources : str or list of str, optional
        Shell-style patterns, such as "*/s2/*", of the files to mirror. By default, all are.
    """

    learns = False
    accepts_missing = True

    def __init__(self, layout: str | None = None, sources: str | Sequence[str] | None = None) -> None:
        self.layout = layout
        self.sources = sources

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        channels = self.channels_
        self.quaternion_columns_, self.euler_columns_ = quaternion_columns(channels), euler_columns(channels)
        oriented = [*self.quaternion_columns_, *self.euler_columns_]
        vectors = [column for column, item in enumerate(channels) if item.quantity in _VECTORS and item.axis]
        across = self._axes_across(
            [channels[column].sensor for column in [*vectors, *(row[0] for row in oriented)]]
        )
        if not across:
            raise GloveError(
                f"there is nothing to mirror among the channels {listing(recordings[0].names)}.",
                "mirror",
                "It needs IMU readings or orientations, so put it before the steps that replace them.",
            )
        self.signs_ = np.ones(len(channels))
        for column in vectors:
            channel = channels[column]
            # A mirror reverses a vector across it, and a rotation about the two axes within it.
            if (channel.axis == across[channel.sensor]) != (channel.quantity == "gyr"):
                self.signs_[column] = -1
        self.half_turns_ = np.array(
            [_HALF_TURNS[across[channels[row[0]].sensor]] for row in oriented]
        ).reshape(-1, 4)
        if not any(map(self._is_left, recordings)):
            warn(f"mirror: {self.sources!r} matches no recording, such as {recordings[0].source}.")

    def _axes_across(self, sensors: list[str]) -> dict[str, str]:
        if self.layout is None:
            return dict.fromkeys(sensors, "y")
        described = load_layout(self.layout).sensors
        if unknown := sorted(set(sensors) - set(described)):
            raise GloveError(
                f"the layout {self.layout} lacks the sensors {listing(map(repr, unknown))}.",
                "mirror",
                f"It has: {listing(described, 20)}.",
            )
        return {sensor: described[sensor].axes[1][-1] for sensor in sensors}

    def _is_left(self, recording: Recording) -> bool:
        if self.sources is None:
            return True
        patterns = self.sources if isinstance(self.sources, list | tuple) else [self.sources]
        # The slash in front lets "*/s2/*" match a relative path that starts with s2.
        source = "/" + recording.source.replace("\\", "/").lstrip("/")
        return any(fnmatchcase(source, str(pattern)) for pattern in patterns)

    def apply(self, recording: Recording) -> Recording:
        if not self._is_left(recording):
            return recording
        values = recording.values * self.signs_
        quaternions, eulers = self.quaternion_columns_, self.euler_columns_
        if not len(self.half_turns_):
            return recording.with_values(values)
        orientations = np.concatenate([values[:, quaternions], from_euler(values[:, eulers])], axis=1)
        # A reflection is a half turn and an inversion; those of the world and of the sensor cancel.
        mirrored = multiply(_HALF_TURNS["x"], multiply(orientations, self.half_turns_))
        values[:, quaternions] = mirrored[:, : len(quaternions)]
        values[:, eulers] = to_euler(mirrored[:, len(quaternions) :])
        return recording.with_values(values)

    def push(self, chunk: Recording) -> Recording:
        return self.apply(chunk)

    def stream(self) -> "Mirror":
        return self
