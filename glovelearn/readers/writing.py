"""The recording file that glovelearn itself writes: a CSV that states its version and units."""

import csv
import re
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path
from urllib.parse import quote

from glovelearn.core.files import atomic_file, csv_cell
from glovelearn.core.recording import Channel, Recording
from glovelearn.readers.column_names import recognised, split_unit
from glovelearn.readers.roles import role_by_name

FORMAT_VERSION = 1
TITLE = "# glovelearn recording"
TIME = "time (s)"
LABEL = "label"

_LOOKS_GUARDED = re.compile(r"'+[=+\-@\t\r]")


def write_recording(recording: Recording, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a title line, a header such as `time (s),palm_acc_x (m/s^2),label`, and one row per frame."""
    header = [_header_of(channel, index) for index, channel in enumerate(recording.channels)]
    title = [TITLE, str(FORMAT_VERSION), *(["simulated"] if recording.simulated else [])]
    # Where a name does not say what a channel is, the title does.
    title += [
        f"{index}={'/'.join(quote(part, safe='') for part in astuple(channel))}"
        for index, (channel, read) in enumerate(
            zip(recording.channels, channels_named_by(header), strict=True)
        )
        if read != channel
    ]
    rows = [[f"{value:.9g}" for value in frame] for frame in recording.values.tolist()]
    if recording.timed:
        header.insert(0, TIME)
        for row, time in zip(rows, recording.times.tolist(), strict=True):
            row.insert(0, repr(round(time, 9)))
    if recording.labels is not None:
        header.append(LABEL)
        for row, label in zip(rows, recording.labels.tolist(), strict=True):
            row.append(_guarded(str(label)))
    with (
        atomic_file(path, overwrite=overwrite) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        file.write(" ".join(title) + "\n")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_guarded, header))
        writer.writerows(rows)


def _header_of(channel: Channel, index: int) -> str:
    # A channel that is named like a time or a label must not be read as one.
    name = channel.name
    if name != " ".join(name.split()):  # readers even out spaces, which could make two names one
        name = " ".join([*name.split(), f"ch{index}"])
    if role_by_name(name):
        name = f"{name} ch{index}" if not role_by_name(f"{name} ch{index}") else f"ch{index}"
    return f"{name} ({channel.unit})" if channel.unit else name


def channels_named_by(header: Sequence[str]) -> list[Channel | None]:
    """The channels that a header stands for by itself; None where it names a time or a tag."""
    parts = [split_unit(name) for name in header]
    return [
        None if role_by_name(name) else replace(channel, unit=unit)
        for (name, unit), channel in zip(parts, recognised([name for name, _ in parts]), strict=True)
    ]


def _guarded(text: str) -> str:
    return f"'{text}" if _LOOKS_GUARDED.match(text) else str(csv_cell(text))


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the text as a formula."""
    return text[1:] if _LOOKS_GUARDED.match(text) else text
