"""Kadous's high-quality Auslan signs (2002): `tctodd<session>/<sign>-<take>.tsd`."""

from pathlib import Path

from glovelearn.core.recording import Channel
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format, Tags
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import DataOptions, ReadOptions
from glovelearn.readers.tables.table import Table

_RENAMED_SIGNS = {"her": "his_hers"}  # session 1 alone uses the first name
_RATE_HZ = 100.0
_FINGERS = ("thumb", "index", "middle", "ring", "little")

# The angles are fractions of a turn on an uncertain scale, so they are given no quantity.
_CHANNELS = [
    channel
    for hand in ("left", "right")
    for channel in (
        *(Channel(f"{hand}_{part}", hand) for part in ("x", "y", "z", "roll", "pitch", "yaw")),
        *(Channel(f"{hand}_{finger}_flex", f"{hand}_{finger}", "flex") for finger in _FINGERS),
    )
]


def is_auslan(table: Table) -> bool:
    return table.bare and len(table.names) == len(_CHANNELS) and ".tsd" in table.source[-7:].lower()


def auslan_contents(table: Table, options: ReadOptions) -> Contents:
    table = table.named_if_bare([channel.name for channel in _CHANNELS], "an Auslan file")
    options = options.model_copy(update={"rate_hz": options.rate_hz or _RATE_HZ})
    return table_contents(table, options, {channel.name: channel for channel in _CHANNELS})


def _with_one_name(path: Path, tags: Tags, options: DataOptions) -> Tags | None:
    if tags.get("label") in _RENAMED_SIGNS:
        return tags | {"label": _RENAMED_SIGNS[tags["label"]]}
    return tags


FORMAT = Format(
    lambda file, options: auslan_contents(file.table, options),
    lambda file: is_auslan(file.table),
    pattern="tctodd{session}/{label}-{take}.tsd",
    path_tags=_with_one_name,
)
