"""From names and options to channels in SI units. Values play no part, so all files of a glove agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import TypeVar

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel
from glovelearn.core.units import AXES, COUNTS, SI_UNITS
from glovelearn.readers.column_names import recognised, split_unit, unit_suffix, with_unit, words_of
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles
from glovelearn.readers.unit_names import FACTORS, METRES, known_unit

Stated = TypeVar("Stated")
_DECIDING = {"channels", "meaning", "units", "scale", "quaternion_order", "time_unit"} | {
    f"{role}_column" for role in (*TAGS, "time")
}


@dataclass(frozen=True)
class Columns:
    """What a table's columns are: `rows[:, positions] * factors` are the values of `channels`."""

    channels: tuple[Channel, ...]
    positions: list[int]
    factors: np.ndarray
    roles: dict[str, int]  # "time", "label", "subject", "session", "take", "sensor" -> column
    seconds_per_tick: float | None  # of the time column, if its unit is stated
    notes: tuple[str, ...]  # see also `unit_notes`
    unused_keys: frozenset[str]  # of `meaning`, `units` and `scale`: those that fit no channel


def interpret_columns(
    headers: Sequence[str], options: ReadOptions, source: str = "", known: Mapping[str, Channel] | None = None
) -> Columns:
    """Interpret names such as `gyro_x (deg/s)`. `known` maps headers to channels that a format defines.

    `options.channels` is not applied: select from the recording afterwards.
    """
    try:
        return _interpreted(
            tuple(headers), options.model_dump_json(include=_DECIDING), tuple((known or {}).items())
        )
    except GloveError as error:
        raise GloveError(error.cause, source, error.fix) from None


@lru_cache(maxsize=16)  # the thousands of files of a data set share one header
def _interpreted(
    headers: tuple[str, ...], settings: str, defined: tuple[tuple[str, Channel], ...]
) -> Columns:
    options, known = ReadOptions.model_validate_json(settings), dict(defined)
    roles, spare = find_roles(headers, options)
    roles = {role: column for role, column in roles.items() if headers[column] not in known}
    spare = [column for column in spare if headers[column] not in known]
    positions = sorted(set(range(len(headers))) - {*roles.values(), *spare})
    if not positions and "label" in roles and options.label_column is None:
        positions = [roles.pop("label")]  # a log of nothing but a device's own decisions
    notes = []
    if left_out := listing(repr(headers[column]) for column in spare if headers[column]):
        notes.append(f"Left out as row numbers, times or tags: {left_out}. data.channels can name them.")
    kept = [headers[column] for column in positions]
    parts = [split_unit(header) for header in kept]
    channels = [
        known.get(header) or with_unit(channel, unit)
        for header, (_, unit), channel in zip(
            kept, parts, recognised([name for name, _ in parts]), strict=True
        )
    ]
    _check_distinct(channels)
    described = _with_quaternion_axes(_with_stated_meaning(channels, options), options, notes)
    converted = [
        (channel, 1.0)
        if header in known and _is_settled(channel, options)
        else _in_si(channel, options, notes)
        for header, channel in zip(kept, described, strict=True)
    ]
    keys = {*options.meaning, *options.units, *options.scale}
    return Columns(
        tuple(channel for channel, _ in converted),
        positions,
        np.array([factor for _, factor in converted]),
        roles,
        _seconds_per_tick(headers[roles["time"]], options) if "time" in roles else None,
        tuple(dict.fromkeys(notes)),
        frozenset(key for key in keys if not any(addresses(key, item) for item in (*channels, *described))),
    )


def addresses(key: str, channel: Channel) -> bool:
    """Whether a key of `units`, `scale` or `meaning` is the channel's quantity or a pattern of its name."""
    name, key = channel.name.lower(), key.lower()
    return key in (channel.quantity, name) or fnmatchcase(name, key)


def _stated(settings: Mapping[str, Stated], channel: Channel) -> list[Stated]:
    return [value for key, value in settings.items() if addresses(key, channel)]


def _check_distinct(channels: Sequence[Channel]) -> None:
    seen = set()
    for channel in channels:
        if channel.name in seen:
            raise GloveError(
                f"two columns are named {channel.name!r}.", fix="Rename one, or name all in data.columns."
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


def _with_quaternion_axes(channels: list[Channel], options: ReadOptions, notes: list[str]) -> list[Channel]:
    numbered = [item for item in channels if item.quantity == "quat" and item.axis.isdigit()]
    if not numbered:
        return channels
    first = min(int(channel.axis) for channel in numbered)
    names = listing((channel.name for channel in numbered), 4)
    if options.quaternion_order is None:
        if first:
            raise GloveError(
                f"the quaternion {names} may have its scalar part first or last.",
                fix="Set data.quaternion_order to wxyz or xyzw.",
            )
        notes.append(f"Assumed that {names} are in the order wxyz. If not, set data.quaternion_order: xyzw.")
    order = options.quaternion_order or "wxyz"
    return [
        replace(item, axis=order[(int(item.axis) - first) % 4]) if item in numbered else item
        for item in channels
    ]


def _is_settled(channel: Channel, options: ReadOptions) -> bool:
    """What a format defines is not converted unasked, and what is in SI already is not converted twice."""
    is_si = channel.unit != "" and channel.unit == SI_UNITS.get(channel.quantity)
    return is_si or not any(addresses(key, channel) for key in (*options.units, *options.scale))


def _in_si(channel: Channel, options: ReadOptions, notes: list[str]) -> tuple[Channel, float]:
    stated = _stated(options.units, channel)
    scales = _stated(options.scale, channel)
    text, scale = stated[-1] if stated else channel.unit, scales[-1] if scales else 1.0
    if channel.quantity == "position" and "position" in options.units and text in METRES:
        return replace(channel, unit=SI_UNITS["position"]), scale * METRES[text]
    factors = FACTORS.get(channel.quantity)
    if factors is None:
        return replace(channel, unit=text), scale
    unit = known_unit(text, channel.quantity)
    own = known_unit(channel.unit, channel.quantity)
    if own in factors and own != unit:
        notes.append(
            f"The header gives {channel.quantity} in {own}, but data.units says {text}, which was used."
        )
    if unit is not None and unit in factors:
        return replace(channel, unit=SI_UNITS[channel.quantity]), scale * factors[unit]
    if stated and unit not in (COUNTS, "local_flux", ""):
        raise GloveError(
            f"data.units gives {text!r} for {channel.name!r}, which is not a unit of {channel.quantity}.",
            fix=f"Choose from: {listing([*factors, COUNTS])}.",
        )
    if scales and not stated and unit in (None, COUNTS):
        return replace(channel, unit=SI_UNITS[channel.quantity]), scale
    return replace(channel, unit=text if unit is None else unit), scale


def unit_notes(channels: Sequence[Channel]) -> list[str]:
    """Say which quantities are not in SI, and which setting converts them."""
    unconverted: dict[tuple[str, str], list[str]] = {}
    for channel in channels:
        if channel.quantity in FACTORS and channel.unit != SI_UNITS[channel.quantity]:
            unconverted.setdefault((channel.quantity, channel.unit), []).append(channel.name)
    return [
        f"{listing(names, 3)}: {f'in {unit}' if unit else 'no unit is stated'}, so the values are"
        f" left as they are. To convert them, set data.{'scale' if unit else 'units'}.{quantity}"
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
