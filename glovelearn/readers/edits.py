"""Trimming, relabelling and discarding takes without changing the recording.

The edits of `01.csv` are listed in `01.csv.edits` beside it, oldest first. Each entry is the whole state of
one take, so a take's last entry counts, and removing it is an undo.
"""

import json
import time
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.files import write_text
from glovelearn.readers.contents import Take
from glovelearn.readers.tags import checked_tag

ENDING = ".edits"


class Edit(BaseModel, frozen=True, extra="forbid"):
    """What is changed about one take."""

    take: int = Field(ge=1)  # its place in the file, from 1
    label: str | None = None  # None keeps the label of the path or the column
    keep: tuple[int, int] | None = None  # the first frame that is kept, from 0, and the one after the last
    discarded: bool = False
    # An edit must not pass on to a file that was recorded again, or that is now cut into other takes.
    checksum: str
    frames: int
    time: float  # seconds since 1970, which orders the edits of different files


class _EditsFile(BaseModel, extra="forbid"):
    format_version: Literal[1] = 1
    edits: list[Edit]


def edits_path(path: Path) -> Path:
    return path.with_name(path.name + ENDING)


def edit_history(path: Path) -> list[Edit]:
    """All edits of the recording at `path`, oldest first."""
    file = edits_path(path)
    if not file.is_file():
        return []
    try:
        return _EditsFile.model_validate_json(file.read_bytes()).edits
    except ValidationError as error:
        first = error.errors()[0]
        raise GloveError(
            f"is not a list of edits ({'.'.join(map(str, first['loc'])) or 'its text'}: {first['msg']}).",
            file,
            "Correct it, or delete it to use the takes as they were recorded.",
        ) from error


def current_edits(path: Path, takes: Sequence[Take]) -> dict[int, Edit]:
    """The edit in force for each edited take, by its number. `takes` are all those read from `path`."""
    latest = {edit.take: edit for edit in edit_history(path)}
    if not latest:
        return {}
    checksum = _checksum(path)
    frames = {number: len(take.recording) for number, take in enumerate(takes, 1)}
    fitting = {
        number: edit
        for number, edit in latest.items()
        if edit.checksum == checksum and edit.frames == frames.get(number)
    }
    if len(fitting) < len(latest):
        warn(
            f"{edits_path(path)}: ignored edits that were made before the recording, or the way it is read,"
            " changed. Make them again, or delete this file."
        )
    return fitting


def edited_takes(path: Path, takes: Sequence[Take]) -> list[Take]:
    """`takes`, all those read from `path`, trimmed and relabelled, and without the discarded ones."""
    edits = current_edits(path, takes)
    return [
        _applied(edits[number], take) if number in edits else take
        for number, take in enumerate(takes, 1)
        if number not in edits or not edits[number].discarded
    ]


def edit_take(path: Path, takes: Sequence[Take], number: int, **changes: Any) -> Edit:
    """Change one take, on top of its earlier edits.

    Parameters
    ----------
    path, takes
        A recording, and all takes read from it, without edits.
    number
        The take's place in `takes`, from 1.
    **changes
        `label`, `keep` or `discarded`, as in `Edit`.
    """
    frames = len(takes[number - 1].recording)
    if changes.get("label") is not None:
        changes["label"] = checked_tag(changes["label"], "gesture")
    if changes.get("keep") is not None:
        first, stop = changes["keep"]
        if not 0 <= first < stop <= frames or stop - first < min(2, frames):
            raise GloveError(f"a trimmed take must keep at least two of its {frames} frames.", path)
    earlier = current_edits(path, takes).get(number)
    state = (earlier.model_dump() if earlier else {}) | changes
    edit = Edit.model_validate(
        state | {"take": number, "checksum": _checksum(path), "frames": frames, "time": time.time()}
    )
    _write(path, [*edit_history(path), edit])
    return edit


def undo_edit(path: Path) -> Edit:
    """Remove the latest edit of the recording at `path`, and return it."""
    history = edit_history(path)
    if not history:
        raise GloveError("has no edit to undo.", path)
    _write(path, history[:-1])
    return history[-1]


def _applied(edit: Edit, take: Take) -> Take:
    recording, tags = take.recording, take.tags
    if edit.keep is not None:
        recording = recording.cut(slice(*edit.keep))
        recording = replace(recording, times=recording.times - recording.times[0])
    if edit.label is not None:
        recording, tags = replace(recording, labels=None), tags | {"label": edit.label}
    return replace(take, recording=recording, tags=tags)


def _checksum(path: Path) -> str:
    # Git may change the line ends, which changes no take.
    content = path.read_bytes().replace(b"\r\n", b"\n")
    return f"{zlib.crc32(content):08x}"


def _write(path: Path, edits: list[Edit]) -> None:
    if not edits:
        edits_path(path).unlink()
        return
    lines = [json.dumps(edit.model_dump(exclude_defaults=True), ensure_ascii=False) for edit in edits]
    text = '{"format_version": 1, "edits": [\n' + ",\n".join(lines) + "\n]}\n"
    write_text(edits_path(path), text, overwrite=True)
