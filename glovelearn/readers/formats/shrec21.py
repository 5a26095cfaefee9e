"""SHREC 2021 (Caputo et al., 2021): streams of a Leap Motion hand skeleton, and one annotation file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.core.units import SI_UNITS, XYZ
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format, Tags
from glovelearn.readers.formats.plain import as_stream, describes_columns
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import DataOptions, ReadOptions
from glovelearn.readers.tables.source import file_bytes, plain_text

_RATE_HZ = 50.0
_ANNOTATIONS = "annotations"
_JOINTS = (
    "palm",
    *(f"thumb_{joint}" for joint in ("mcp", "ip", "tip")),
    *(
        f"{finger}_{joint}"
        for finger in ("index", "middle", "ring", "little")
        for joint in ("mcp", "pip", "dip", "tip")
    ),
)


def _channels(quaternion_order: str) -> list[Channel]:
    channels = []
    for joint in _JOINTS:
        channels += [
            Channel(f"{joint}_pos_{axis}", joint, "position", axis, SI_UNITS["position"]) for axis in XYZ
        ]
        channels += [Channel(f"{joint}_quat_{axis}", joint, "quat", axis) for axis in quaternion_order]
    return channels


_NAMES_IN_FILE = [channel.name for channel in _channels("xyzw")]
_CHANNELS = {channel.name: channel for channel in _channels("wxyz")}


def _recognises(file: InputFile) -> bool:
    table = file.table
    if not table.bare or len(table.names) != len(_CHANNELS) or describes_columns(file.options):
        return False
    if any(map(table.is_text, range(len(table.names)))):
        return False
    joints = np.array([column[0] for column in table.columns]).reshape(len(_JOINTS), -1)
    quaternion_lengths = np.linalg.norm(joints[:, len(XYZ) :], axis=1)
    return ";" in file.opening and bool(np.allclose(quaternion_lengths, 1, atol=0.05))


def _read(file: InputFile, options: ReadOptions) -> Contents:
    table = file.table
    if table.bare:
        table = table.named_if_bare(_NAMES_IN_FILE, "a SHREC 2021 stream")
        table = table.with_columns([_NAMES_IN_FILE.index(name) for name in _CHANNELS])
    contents = table_contents(table, as_stream(options, _RATE_HZ), _CHANNELS)
    annotations = _annotation_file(file.path)
    if annotations is None or "label" in contents.tags:
        return contents
    labels, notes = _frame_labels(annotations, file.path.name.partition(".")[0], len(contents.recording))
    if labels is None:
        return contents
    return replace(contents, tags=contents.tags | {"label": labels}).noted(*notes)


def _annotation_file(stream: Path) -> Path | None:
    """It lies beside the streams or their folder. The revised one is preferred."""
    for folder in stream.absolute().parents[:2]:
        found = sorted(folder.glob(f"{_ANNOTATIONS}*.txt"), key=lambda path: "revised" not in path.name)
        if found:
            return found[0]
    return None


def _frame_labels(annotations: Path, stream: str, frames: int) -> tuple[np.ndarray | None, list[str]]:
    """From the line `stream;LABEL;first;last;...`, whose frames count from 1; None if there is none."""
    text, _ = plain_text(file_bytes(annotations), str(annotations), None)
    for number, line in enumerate(text.split("\n"), 1):
        name, *cells = [cell.strip() for cell in line.strip().rstrip(";").split(";")]
        if name != stream:
            continue
        try:
            gestures = [(cells[at], int(cells[at + 1]), int(cells[at + 2])) for at in range(0, len(cells), 3)]
        except (IndexError, ValueError):
            raise GloveError(
                "is not of the form stream;LABEL;first frame;last frame;...",
                f"{annotations}, line {number}",
                "Correct it.",
            ) from None
        labels = np.full(frames, "", dtype=object)
        notes = []
        for label, first, last in gestures:
            if 1 <= first <= min(last, frames):
                labels[first - 1 : last] = label
            else:
                notes.append(f"Left out {label!r}, which {annotations.name} has at frames {first} to {last}.")
        return labels.astype(str), notes
    return None, []


def _without_annotations(path: Path, tags: Tags, options: DataOptions) -> Tags | None:
    return None if path.name.startswith(_ANNOTATIONS) else tags


FORMAT = Format(_read, _recognises, pattern="**/*.txt", path_tags=_without_annotations)
