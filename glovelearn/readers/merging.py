"""Sensors that run on one clock, each at a rate of its own, as one recording."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.rotations import slerp
from glovelearn.readers.contents import Contents

_LONGEST_GAP_SECONDS = 0.25
_LONGEST_GAP_FRAMES = 4  # the limit for sensors so slow that this is the longer time
_USUAL_OVERLAP = 0.9


def merged(parts: Mapping[str, Contents], source: str, *, hold_edges: bool = False) -> Contents:
    """All parts on the clock of the one with the most frames, over the time that they share.

    Parameters
    ----------
    parts : mapping of str to Contents
        By a word, which goes before the names that several parts have.
    source : str
        The name of the whole, for messages.
    hold_edges : bool
        Whether a part's first and last reading also hold for one of its frames before and after them.
    """
    recordings = [part.recording for part in parts.values()]
    for recording in recordings:
        _check_clock(recording)
    base = max(recordings, key=len)
    margins = [1 / (item.rate_hz or np.inf) * hold_edges for item in recordings]
    start = max(item.times[0] - margin for item, margin in zip(recordings, margins, strict=True))
    end = min(item.times[-1] + margin for item, margin in zip(recordings, margins, strict=True))
    shared = (base.times >= start) & (base.times <= end)
    if not shared.any():
        raise GloveError(
            "the sensors of this take do not overlap in time.",
            source,
            "If each has a clock of its own, set data.time_column: none and data.rate_hz.",
        )
    times = base.times[shared]
    values = np.hstack(
        [item.values[shared] if item is base else values_at(item, times) for item in recordings]
    )
    tags: dict[str, np.ndarray] = {}
    for part in parts.values():
        frames = (np.searchsorted(part.recording.times, times, side="right") - 1).clip(0)
        tags |= {role: column[frames] for role, column in part.tags.items()}
    notes = [f"{word}: {note}" for word, part in parts.items() for note in part.recording.warnings]
    if shared.mean() < _USUAL_OVERLAP:
        notes.append(f"The parts overlap for only {shared.mean():.0%} of the take; the rest was left out.")
    unused = frozenset.intersection(*(part.unused_keys for part in parts.values()))
    recording = Recording(times, values, _distinct_channels(parts), source, warnings=tuple(notes))
    return Contents(recording, tags, unused_keys=unused)


def _check_clock(recording: Recording) -> None:
    if not recording.timed:
        raise GloveError(
            "has no clock, and needs one to be joined with the take's other parts.",
            recording.source,
            "Pass --rate HZ or set data.rate_hz. If a column holds the time, set data.time_column.",
        )
    if (np.diff(recording.times) <= 0).any():
        raise GloveError(
            "needs a clock that runs forwards to be joined with the take's other parts.",
            recording.source,
            "Sort its rows by time, or set data.time_column: none and data.rate_hz.",
        )


def _distinct_channels(parts: Mapping[str, Contents]) -> tuple[Channel, ...]:
    every = [channel for part in parts.values() for channel in part.recording.channels]
    names = Counter(channel.name for channel in every)
    meanings = Counter((channel.sensor, channel.quantity, channel.axis) for channel in every)
    channels = []
    for word, part in parts.items():
        for channel in part.recording.channels:
            if names[channel.name] > 1:
                # `x (g)` and `x (deg/s)` are two quantities of one sensor.
                is_clear = channel.quantity and meanings[channel.sensor, channel.quantity, channel.axis] == 1
                sensor = channel.sensor if is_clear else f"{word}_{channel.sensor}".strip("_")
                channel = replace(channel, name=f"{word}_{channel.name}", sensor=sensor)
            channels.append(channel)
    return tuple(channels)


def values_at(recording: Recording, times: np.ndarray) -> np.ndarray:
    """Linear between frames, slerp for quaternions, and NaN inside long gaps."""
    if len(recording) == 1:
        return recording.values.repeat(len(times), axis=0)
    times = times.clip(recording.times[0], recording.times[-1])
    steps = np.diff(recording.times)
    before = np.minimum(np.searchsorted(recording.times, times, side="right") - 1, len(steps) - 1)
    fraction = (times - recording.times[before]) / steps[before]
    first, second = recording.values[before], recording.values[before + 1]
    with np.errstate(invalid="ignore"):  # beside an infinite value, the result is missing
        values = first + fraction[:, None] * (second - first)
    for columns in sensor_columns(recording.channels, "quat").values():
        values[:, columns] = slerp(first[:, columns], second[:, columns], fraction)
    longest_gap = max(_LONGEST_GAP_SECONDS, _LONGEST_GAP_FRAMES * np.median(steps))
    values[(steps[before] > longest_gap) & (fraction > 0)] = np.nan
    return values
