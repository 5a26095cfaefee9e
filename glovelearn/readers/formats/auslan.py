"""Kadous's high-quality Auslan signs (2002): `tctodd<session>/<sign>-<take>.tsd`."""

from glovelearn.core.recording import Channel
from glovelearn.readers.contents import Contents
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.table import Table

PATTERN = "tctodd{session}/{label}-{take}.tsd"
RENAMED_SIGNS = {"her": "his_hers"}  # session 1 alone uses the first name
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
