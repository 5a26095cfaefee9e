"""The takes of a project: which files hold them, and where a new one goes."""

import re
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError, held_warnings
from glovelearn.core.files import safe_name
from glovelearn.core.recording import Recording
from glovelearn.project.folder import Project
from glovelearn.readers.datasets import Tags, chosen_files
from glovelearn.readers.edits import edits_path
from glovelearn.readers.folders import all_files
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern
from glovelearn.readers.tags import checked_tag
from glovelearn.readers.writing import write_recording

_MAX_NAME_BYTES = 200
_PLACE_FOR_A_NUMBER = re.compile(r"\{take\}|\*|\?+")


def take_files(project: Project, data: DataOptions) -> dict[Path, Tags]:
    """The files that training reads, with what their paths say. None may lead out of the project."""
    files: dict[Path, Tags] = {}
    for root in filter(None, (data.path, data.test_path)):
        if Path(root).is_file() or all_files(Path(root)):
            with held_warnings():  # training gives them
                files |= chosen_files(data.model_copy(update={"path": root}))
    project.check_all(files)
    return files


def folder_name(text: str, what: str) -> str:
    """The name of a gesture or a wearer, as a part of a path."""
    name = safe_name(checked_tag(text, what))
    if len(name.encode()) > _MAX_NAME_BYTES:
        raise GloveError(f"the name of this {what} is too long for a folder.", fix="Choose a shorter one.")
    return name


def take_path(project: Project, data: DataOptions, subject: str, label: str, take: str) -> Path:
    """Where `data.pattern` finds the take named `take`, as that wearer's and of that gesture."""
    fields = {
        "{subject}": folder_name(subject, "wearer"),
        "{label}": folder_name(label, "gesture"),
        "{session}": time.strftime("%Y%m%d"),
    }
    pattern = (data.pattern or "").replace("**/", "")
    name = _PLACE_FOR_A_NUMBER.sub(lambda place: take.zfill(len(place[0]) * ("?" in place[0])), pattern)
    name = re.sub(r"\{\w+\}", lambda field: fields[field[0]], name)
    found = match_pattern(pattern, name) or {}
    wanted = {"label": checked_tag(label, "gesture"), "subject": checked_tag(subject, "wearer")}
    fits = "label" in found and all(found.get(tag, value) == value for tag, value in wanted.items())
    is_plain = name.lower().endswith((".csv", ".txt")) and not (data.files or data.parts)
    if not (fits and is_plain and _PLACE_FOR_A_NUMBER.search(pattern)):
        raise GloveError(
            f"data.pattern ({data.pattern or 'not set'}) has no place for a new take of {label!r}.",
            project.config_path,
            'Record in an empty folder, or arrange the files as "{subject}/{label}/*.csv".',
        )
    return project.inside(Path(str(data.path), name))


def free_paths(project: Project, data: DataOptions, subject: str, label: str) -> Iterator[Path]:
    """The paths for a wearer's next takes of a gesture."""
    paths = (take_path(project, data, subject, label, f"{number:02d}") for number in count(1))
    return (path for path in paths if not path.exists() and not edits_path(path).exists())


def save_take(take: Recording, path: Path, data: DataOptions) -> None:
    """Write frames that were read with `data` to a new file, if `data` reads that file as the same frames."""
    write_recording(replace(take, times=take.times - take.times[0], labels=None), path)
    try:
        again = read_contents(path, data).recording
        shared = take.arranged_as(again.channels)
        if not np.allclose(again.values, shared.values, rtol=1e-6, equal_nan=True):
            raise GloveError(
                "data.scale or data.units would convert this take a second time, so it was not saved.",
                fix="Record the gesture as a take instead.",
            )
    except GloveError:
        path.unlink()
        raise
