"""A recording: times, values and what each channel means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.units import AXES, SI_UNITS


@dataclass(frozen=True)
class Channel:
    """What one column of a recording means. Whatever is not known is the empty text.

    Parameters
    ----------
    name : str
        The name by which it is matched, such as "palm_acc_x".
    sensor : str
        The sensor that it belongs to, such as "palm".
    quantity : str
        What it measures, such as "acc", "gyr", "mag", "quat", "euler", "flex" or "emg".
    axis : str
        "w", "x", "y", "z", "roll", "pitch" or "yaw".
    unit : str
        Such as "m/s^2", "rad/s", "uT" or "rad". Readers convert known quantities to these.
    """

    name: str
    sensor: str = ""
    quantity: str = ""
    axis: str = ""
    unit: str = ""


def sensor_channels(sensor: str, quantity: str) -> tuple[Channel, ...]:
    """The channels of one vector quantity under their standard names, such as `palm_acc_x`."""
    prefix = f"{sensor}_{quantity}" if sensor else quantity
    return tuple(
        Channel(f"{prefix}_{axis}", sensor, quantity, axis, SI_UNITS[quantity]) for axis in AXES[quantity]
    )


@lru_cache(maxsize=64)
def unnamed_channels(count: int) -> tuple[Channel, ...]:
    return tuple(Channel(f"ch{index}") for index in range(count))


def sensor_columns(channels: Sequence[Channel], quantity: str) -> dict[str, list[int]]:
    """For each sensor that has every axis of `quantity`, its columns in the order of `units.AXES`."""
    found: dict[str, dict[str, int]] = {}
    for column, channel in enumerate(channels):
        if channel.quantity == quantity:
            found.setdefault(channel.sensor, {}).setdefault(channel.axis, column)
    axes = AXES[quantity]
    return {
        sensor: [columns[axis] for axis in axes]
        for sensor, columns in found.items()
        if all(axis in columns for axis in axes)
    }


def matching_columns(
    channels: Sequence[Channel], patterns: str | Sequence[str], where: str = ""
) -> list[int]:
    """Columns whose name matches any of the shell-style `patterns`, in any case. Each pattern must match."""
    names = [channel.name.lower() for channel in channels]
    chosen: set[int] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        wanted = str(pattern).lower()
        hits = {column for column, name in enumerate(names) if name == wanted or fnmatchcase(name, wanted)}
        if not hits:
            available = listing((channel.name for channel in channels), 30)
            raise GloveError(f"no channel matches {pattern!r}.", where, f"The channels are: {available}.")
        chosen |= hits
    return sorted(chosen)


def _bare(name: str) -> str:
    """What "Acc X" and "acc_x" have in common."""
    return name.casefold().replace(" ", "").replace("_", "")


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """The frames of one take or stream. `read` makes one of a file, and `from_array` of bare values.

    Treat the arrays as read-only, since the parts of a recording share them.

    Parameters
    ----------
    times : ndarray of shape (frames,)
        Seconds; frame numbers when not `timed`.
    values : ndarray of shape (frames, channels)
        In each channel's unit. NaN means missing.
    channels : tuple of Channel
        What each column means.
    source : str
        The file, and the place in it, for messages and predictions.
    timed : bool
        False when neither timestamps nor a rate were given.
    labels : ndarray of shape (frames,), optional
        Text, where the file labels each frame.
    format : str
        The format that the file was read as.
    simulated : bool
        Whether the simulator made it.
    warnings : tuple of str
        What the reader assumed, skipped or repaired.

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn import Recording
    >>> take = Recording.from_array(np.zeros((100, 3)), ["flex_1", "flex_2", "acc_x"], rate_hz=50)
    >>> take.select("flex*").names, float(take.times[-1])
    (['flex_1', 'flex_2'], 1.98)
    """

    times: np.ndarray
    values: np.ndarray
    channels: tuple[Channel, ...]
    source: str = ""
    timed: bool = True
    labels: np.ndarray | None = None
    format: str = ""
    simulated: bool = False
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.values.shape != (len(self.times), len(self.channels)):
            raise GloveError(
                f"values of shape {self.values.shape} do not fit {len(self.times)} times"
                f" and {len(self.channels)} channels.",
                self.source,
            )

    @classmethod
    def from_array(
        cls,
        values: Any,
        channels: Sequence[Channel | str] | None = None,
        *,
        rate_hz: float | None = None,
        **details: Any,
    ) -> "Recording":
        """Make a recording of evenly sampled values.

        Parameters
        ----------
        values : array of shape (frames, channels), or (frames,) for one channel
        channels : list of str or Channel, optional
            By default they are called ch0, ch1 and so on, and are matched by position.
        rate_hz : float, optional
            Frames per second. Without it the recording has no clock.
        **details
            Other fields of a recording, such as `source`.
        """
        source = details.get("source", "")
        try:
            array = np.asarray(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise GloveError(f"the values are not a table of numbers ({error}).", source) from error
        if array.ndim == 1:
            array = array[:, None]
        if array.ndim != 2:
            raise GloveError(f"expected (frames, channels), but the shape is {array.shape}.", source)
        if channels is None:
            described = unnamed_channels(array.shape[1])
        else:
            described = tuple(Channel(item) if isinstance(item, str) else item for item in channels)
        times = np.arange(len(array)) / (rate_hz or 1.0)
        return cls(times, array, described, timed=rate_hz is not None, **details)

    def __len__(self) -> int:
        return len(self.times)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)

    def __repr__(self) -> str:
        return f"Recording({self.source!r}, {len(self)} frames, channels: {listing(self.names, 6)})"

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @cached_property
    def rate_hz(self) -> float | None:
        """Frames per second with pauses left out; None without a clock."""
        if not self.timed or len(self) < 2:
            return None
        steps = np.diff(self.times)
        forward = steps[steps > 0]
        if not len(forward):
            return None
        # A mean, as timestamps that come in bursts make the median step meaningless.
        usual = steps[(steps >= 0) & (steps <= 4 * np.percentile(forward, 90, method="lower"))]
        return float(1 / usual.mean())

    def required_rate(self, purpose: str) -> float:
        rate = self.rate_hz
        if rate is None:
            raise GloveError(
                f"{purpose} needs the sampling rate, but there are no timestamps to take it from.",
                self.source,
                "Set data.rate_hz in the config, or pass --rate.",
            )
        return rate

    def with_values(self, values: np.ndarray, channels: Sequence[Channel] | None = None) -> "Recording":
        """The same frames with other values."""
        return replace(self, values=values, channels=self.channels if channels is None else tuple(channels))

    def with_frames(self, times: np.ndarray, values: np.ndarray) -> "Recording":
        """The same channels on another clock. Per-frame labels are dropped."""
        return replace(self, times=times, values=values, labels=None)

    def cut(self, frames: slice | np.ndarray, source: str | None = None) -> "Recording":
        """Some of the frames; their times stay as they were."""
        return replace(
            self,
            times=self.times[frames],
            values=self.values[frames],
            labels=None if self.labels is None else self.labels[frames],
            source=self.source if source is None else source,
        )

    def columns(self, columns: Sequence[int]) -> "Recording":
        return self.with_values(self.values[:, list(columns)], [self.channels[column] for column in columns])

    def select(self, patterns: str | Sequence[str]) -> "Recording":
        """The channels that match shell-style `patterns`."""
        return self.columns(matching_columns(self.channels, patterns, self.source))

    def arranged_as(self, channels: Sequence[Channel], owner: str = "the model") -> "Recording":
        """Exactly `channels`, matched by name; `owner` says in a message whose they are."""
        if self.channels is channels or self.channels == channels:
            return self
        column_of = {name: column for column, name in enumerate(self.names)}
        wanted_names = {channel.name for channel in channels}
        respelt = {_bare(name): column for name, column in column_of.items() if name not in wanted_names}
        for name in wanted_names - set(column_of):
            if _bare(name) in respelt:
                column_of[name] = respelt.pop(_bare(name))
        missing = [channel.name for channel in channels if channel.name not in column_of]
        if missing:
            raise GloveError(
                f"lacks channels that {owner} has: {listing(missing)}.",
                self.source,
                f"Channels are matched by name, and here they are: {listing(self.names)}.",
            )
        columns = [column_of[channel.name] for channel in channels]
        for column, wanted in zip(columns, channels, strict=True):
            unit = self.channels[column].unit
            if unit and wanted.unit and unit != wanted.unit:
                raise GloveError(
                    f"channel {wanted.name!r} is in {unit}, but in {wanted.unit} for {owner}.",
                    self.source,
                    "State the unit or the scale of the raw counts in the config's data section.",
                )
        return self.with_values(self.values[:, columns], channels)
