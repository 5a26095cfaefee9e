"""From header names and options to channels in SI units. Values play no part, so all files of a glove agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import TypeVar

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel
from glovelearn.core.units import AXES, COUNTS, SI_UNITS
from glovelearn.readers.column_names import recognised, split_unit, unit_suffix, words_of
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.unit_names import FACTORS, known_unit

Stated = TypeVar("Stated")


@dataclass(frozen=True)
class Columns:
    """What a table's columns are: `rows[:, positions] * factors` are the values of `channels`."""

    channels: tuple[Channel, ...]
    positions: list[int]
    factors: np.ndarray
    roles: dict[str, int]  # "time", "label", "subject", "session", "take", "sensor" -> column
    seconds_per_tick: float | None  # of the time column, if its unit is stated
    notes: tuple[str, ...]


def interpret_columns(
    headers: Sequence[str], options: ReadOptions, source: str = "", known: Mapping[str, Channel] | None = None
) -> Columns:
    """Interpret names such as `gyro_x (deg/s)`. `known` maps headers to channels that a format defines.

    `options.channels` is not applied: select from the recording afterwards.
    """
    known = known or {}
    roles, spare = find_roles(headers, options)
    roles = {role: column for role, column in roles.items() if headers[column] not in known}
    spare = [column for column in spare if headers[column] not in known]
    positions = sorted(set(range(len(headers))) - {*roles.values(), *spare})
    notes = []
    if spare:
        left_out = listing(repr(headers[column]) for column in spare)
        notes.append(f"Left out as row numbers, times or tags: {left_out}. data.channels can name them.")
    kept = [headers[column] for column in positions]
    parts = [split_unit(header) for header in kept]
    channels = [
        known.get(header) or replace(channel, unit=unit or channel.unit)
        for header, (_, unit), channel in zip(
            kept, parts, recognised([name for name, _ in parts]), strict=True
        )
    ]
    _check_distinct(channels, source)
    channels = _with_quaternion_axes(_with_stated_meaning(channels, options), options, source, notes)
    converted = [_in_si(channel, options, source) for channel in channels]
    notes += _unit_notes([channel for channel, _ in converted])
    return Columns(
        tuple(channel for channel, _ in converted),
        positions,
        np.array([factor for _, factor in converted]),
        roles,
        _seconds_per_tick(headers[roles["time"]], options) if "time" in roles else None,
        tuple(notes),
    )


def addresses(key: str, channel: Channel) -> bool:
    """Whether a key of `units`, `scale` or `meaning` is the channel's quantity or a pattern of its name."""
    name, key = channel.name.lower(), key.lower()
    return key in (channel.quantity, name) or fnmatchcase(name, key)


def _stated(settings: Mapping[str, Stated], channel: Channel) -> list[Stated]:
    return [value for key, value in settings.items() if addresses(key, channel)]


def _check_distinct(channels: Sequence[Channel], source: str) -> None:
    seen = set()
    for channel in channels:
        if channel.name in seen:
            raise GloveError(
                f"two columns are named {channel.name!r}.", source, "Rename one, or name all in data.columns."
            )
        seen.add(channel.name)


def _with_stated_meaning(channels: list[Channel], options: ReadOptions) -> list[Channel]:
    channels = list(channels)
    for key, meaning in options.meaning.items():
        stated = meaning.model_dump(exclude_none=True)
        hits = [index for index, channel in enumerate(channels) if addresses(key, channel)]
        axes = AXES.get(meaning.quantity or "", ())
        if meaning.quantity == "quat":
            axes = tuple(options.quaternion_order or "0123")
        for place, index in enumerate(hits):
            channel = replace(channels[index], **stated)
            if meaning.quantity == "none":
                channel = Channel(channel.name, unit=channel.unit)
            elif axes and channel.axis not in AXES[channel.quantity]:
                # The axis is the name's last word, or else the place among the channels of this key.
                last = "".join(words_of(channel.name)[-1:])
                channel = replace(
                    channel, axis=last if last in AXES[channel.quantity] else axes[place % len(axes)]
                )
            channels[index] = channel
    return channels


def _with_quaternion_axes(
    channels: list[Channel], options: ReadOptions, source: str, notes: list[str]
) -> list[Channel]:
    numbered = [item for item in channels if item.quantity == "quat" and item.axis.isdigit()]
    if not numbered:
        return channels
    first = min(int(channel.axis) for channel in numbered)
    names = listing((channel.name for channel in numbered), 4)
    if options.quaternion_order is None:
        if first:
            raise GloveError(
                f"the quaternion {names} may have its scalar part first or last.",
                source,
                "Set data.quaternion_order to wxyz or xyzw.",
            )
        notes.append(f"Assumed that {names} are in the order wxyz. If not, set data.quaternion_order: xyzw.")
    order = options.quaternion_order or "wxyz"
    return [
        replace(item, axis=order[(int(item.axis) - first) % 4]) if item in numbered else item
        for item in channels
    ]


def _in_si(channel: Channel, options: ReadOptions, source: str) -> tuple[Channel, float]:
    stated, scales = _stated(options.units, channel), _stated(options.scale, channel)
    text, scale = stated[-1] if stated else channel.unit, scales[-1] if scales else 1.0
    factors = FACTORS.get(channel.quantity)
    if factors is None:
        return replace(channel, unit=text), scale
    unit = known_unit(text, channel.quantity)
    if unit is not None and unit in factors:
        return replace(channel, unit=SI_UNITS[channel.quantity]), scale * factors[unit]
    if stated and unit not in (COUNTS, "local_flux", ""):
        raise GloveError(
            f"data.units gives {text!r} for {channel.name!r}, which is not a unit of {channel.quantity}.",
            source,
            f"Choose from: {listing([*factors, COUNTS])}.",
        )
    if scales and not stated and unit in (None, COUNTS):
        return replace(channel, unit=SI_UNITS[channel.quantity]), scale
    return replace(channel, unit=text if unit is None else unit), scale


def _unit_notes(channels: Sequence[Channel]) -> list[str]:
    unconverted: dict[tuple[str, str], list[str]] = {}
    for channel in channels:
        if channel.quantity in FACTORS and channel.unit != SI_UNITS[channel.quantity]:
            unconverted.setdefault((channel.quantity, channel.unit), []).append(channel.name)
    return [
        f"{listing(names, 3)}: {f'in {unit}' if unit else 'no unit is stated'}, so the values are left as they"
        f" are. To convert them, set data.{'scale' if unit else 'units'}.{quantity}"
        + ("." if unit else f" to {' or '.join(list(FACTORS[quantity])[:2])}.")
        for (quantity, unit), names in unconverted.items()
    ]


def _seconds_per_tick(header: str, options: ReadOptions) -> float | None:
    name, unit = split_unit(header)
    for text in (options.time_unit or "", unit, unit_suffix(name, "time")[1], name):
        seconds = FACTORS["time"].get(known_unit(text) or "")
        if seconds and text != "t":
            return seconds
    return None
