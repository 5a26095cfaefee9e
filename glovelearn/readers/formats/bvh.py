"""Biovision hierarchy (BVH) motion capture: a skeleton, and then a row of joint values for each frame."""

import math
import re
from dataclasses import replace

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.text_table import text_table

_START = re.compile(r"\s*HIERARCHY\s+ROOT\b", re.IGNORECASE)
_MOTION = re.compile(
    r"^[ \t]*MOTION\s+Frames:\s*(\d{1,12})\s+Frame Time:\s*(\d*\.?\d+(?:e-?\d)?)", re.I | re.M
)
_JOINT_OR_CHANNELS = re.compile(
    r"\b(?:ROOT|JOINT)[ \t]+([^\n{]+)|\bCHANNELS\s+\d+((?:\s+[XYZ][a-z]+)*)", re.I
)


def _channels(skeleton: str) -> list[Channel]:
    """A rotation is an angle about one axis. The order of the turns differs by file, so it is no `euler`."""
    channels, joint = [], ""
    for name, listed in _JOINT_OR_CHANNELS.findall(skeleton):
        joint = name.strip() or joint
        for word in listed.split():
            is_rotation = word.lower().endswith("rotation")
            quantity, unit = ("angle", "rad") if is_rotation else ("position", "")
            channels.append(Channel(f"{joint}_{word}", joint.lower(), quantity, word[0].lower(), unit))
    return channels


def _read(file: InputFile, options: ReadOptions) -> Contents:
    motion = _MOTION.search(file.text)
    if motion is None or not float(motion[2]):
        raise GloveError(
            "is a BVH file without the lines MOTION, Frames and Frame Time.", file.source, "Export it again."
        )
    channels = _channels(file.text[: motion.start()])
    # Empty lines in place of the skeleton keep the line numbers of the messages right.
    rows = "\n" * file.text.count("\n", 0, motion.end()) + file.text[motion.end() :] + "\n"
    layout = ReadOptions(separator="space", decimal=".", header=False, bad_rows=options.bad_rows)
    table = text_table(rows, file.source, layout)
    if len(table.names) != len(channels) or any(map(table.is_text, range(len(channels)))):
        raise GloveError(
            f"is a BVH file whose skeleton has {len(channels)} channels, but its rows do not have as many"
            " numbers.",
            file.source,
            "Export it again.",
        )
    if len(table.lines) != int(motion[1]):
        table = table.noted(f"It holds {len(table.lines)} frames, but states {motion[1]}.")
    columns = [
        column * math.radians(1) if channel.quantity == "angle" else column
        for column, channel in zip(table.columns, channels, strict=True)
    ]
    names = [channel.name for channel in channels]
    table = replace(table, names=names, columns=columns, bare=False, rate_hz=1 / float(motion[2]))
    return table_contents(table, options, dict(zip(names, channels, strict=True)))


FORMAT = Format(_read, lambda file: _START.match(file.opening) is not None, self_describing=True)
