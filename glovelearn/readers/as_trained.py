"""Reading a new file so that it gives the channels that a model was trained on."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, unnamed_channels
from glovelearn.readers.column_names import recognised
from glovelearn.readers.loading import read_takes
from glovelearn.readers.roles import role_by_name


def with_stored_channels(reading: Mapping[str, Any], channels: Sequence[Channel]) -> dict[str, Any]:
    """A model's reading options, with any that keep its channels as its own release read them.

    The first release took `delta_ms` for a channel, and left `gyro_dps_x` in degrees. It put a part's name
    before a column only where two clashed. A model that learned from those values must go on getting them.
    """
    has_bare_names = any(re.fullmatch(r"ch\d+|[wxyz]", channel.name, re.IGNORECASE) for channel in channels)
    if reading.get("parts") and has_bare_names:
        reading = {"name_by_part": False, **reading}
    asked_for = {name.casefold() for name in (*(reading.get("channels") or ()), *reading.get("meaning", {}))}
    kept: dict[str, dict[str, Any]] = {"meaning": {}, "units": {}}
    for channel in channels:
        is_finger = channel.name.lower().startswith("index")
        is_left_out_now = role_by_name(channel.name) in ("index", "time") and not is_finger
        if is_left_out_now and channel.name.casefold() not in asked_for:
            kept["meaning"][channel.name] = {}
        if channel.quantity and not channel.unit and recognised([channel.name])[0].unit:
            kept["units"][channel.name] = "none"
    return dict(reading) | {key: reading.get(key, {}) | added for key, added in kept.items() if added}


def takes_for_model(path: Any, channels: Sequence[Channel], options: Mapping[str, Any]) -> list[Recording]:
    """The takes of a file, for a model with these channels.

    Without a header, the labels of training were found by their position. A new file may lack them, which
    only the count of its columns shows.
    """
    takes = read_takes(path, **options)
    lacks_one = len(takes[0].channels) == len(channels) - 1
    if lacks_one and options.get("label_column") and tuple(channels) == unnamed_channels(len(channels)):
        with suppress(GloveError):
            # No column has this name, and yet each row stays a posture.
            return read_takes(path, **{**options, "label_column": "label"})
    return takes
