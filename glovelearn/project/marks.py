"""Long recordings, and the gestures that are marked on them in annotation files."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError
from glovelearn.core.files import atomic_file, safe_name, write_csv
from glovelearn.core.recording import Recording
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.streaming import StreamingRecogniser
from glovelearn.project.folder import STREAMS, Project
from glovelearn.project.takes import folder_name, save_take, take_files, take_path
from glovelearn.readers.annotations import annotation_entries
from glovelearn.readers.edits import current_edits, edit_take
from glovelearn.readers.folders import is_recording_name, recording_files
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern
from glovelearn.readers.tags import checked_tag
from glovelearn.streams.scoring import Interval
from glovelearn.streams.segmentation.offline import find_segments
from glovelearn.study.config import Config

ANNOTATIONS = "{name}_events.csv"
# Takes have some rest on either side of the gesture, so one that is cut from a stream gets some too.
MARGIN_SECONDS = 0.3


@dataclass(frozen=True)
class LongRecording:
    """The file `path`, read as `data` says. `annotations` holds its marks, in seconds from its start."""

    path: Path
    annotations: Path
    subject: str
    data: DataOptions

    @cached_property
    def recording(self) -> Recording:
        whole = read_contents(self.path, self.data).recording
        whole.required_rate("marking gestures")
        return whole.with_frames(whole.times - whole.times[0], whole.values)

    def marks(self) -> list[Interval]:
        entries = annotation_entries(self.annotations, self.path) if self.annotations.exists() else []
        return sorted(Interval(*entry[1:]) for entry in entries)

    def save_marks(self, marks: Sequence[Interval]) -> None:
        """Replace the marks. The annotation file as it first was is kept, hidden, beside it."""
        marks = sorted(
            Interval(round(start, 4), round(end, 4), checked_tag(label, "gesture"))
            for start, end, label in marks
        )
        times = self.recording.times
        for start, end, label in marks:
            if not ((times >= start) & (times < end)).any():
                raise GloveError(f"has no frame from {start:g} to {end:g} s to mark as {label!r}.", self.path)
        for before, after in pairwise(marks):
            if before.end > after.start:
                raise GloveError(f"two marks overlap at {after.start:.1f} s.", self.path, "Shorten one.")
        original = self.annotations.with_name(f".{self.annotations.name}.original")
        if not original.exists():
            with atomic_file(original) as draft:
                draft.touch()
                if self.annotations.exists():
                    shutil.copyfile(self.annotations, draft)
        write_csv(self.annotations, Interval._fields, marks, overwrite=True)

    def suggestions(self, model: Recogniser | None) -> list[Interval]:
        """The gestures that `model` finds; without one, the movements, with no label."""
        if model is None:
            return [Interval(start, end) for start, end, _ in find_segments(self.recording).segments]
        stream = StreamingRecogniser(model)
        events = stream.push(self.recording) + stream.flush()
        return [Interval(event.start, event.end, event.label or "") for event in events]


def long_recordings(project: Project, config: Config) -> list[LongRecording]:
    """Those in `streams`, and those of a config that gives each of its recordings an annotation file."""
    found: dict[Path, tuple[str, str]] = {}
    streams = project.inside(STREAMS)
    for path in recording_files(streams):
        tags = match_pattern("{subject}/**/*", path.relative_to(streams)) or {}
        found[path] = ANNOTATIONS, tags.get("subject", "")
    pattern = config.continuous.annotations if config.continuous else None
    if pattern and "{name}" in pattern:
        for path, tags in take_files(project, config.data).items():
            found[path] = pattern, tags.get("subject", "")
    recordings = [
        LongRecording(path, path.parent / pattern.replace("{name}", path.stem), subject, config.data)
        for path, (pattern, subject) in found.items()
    ]
    annotations = {item.annotations for item in recordings}
    return [
        item
        for item in recordings
        if item.path not in annotations and project.holds(item.path) and project.holds(item.annotations)
    ]


def add_long_recording(project: Project, data: DataOptions, subject: str, name: str, content: bytes) -> Path:
    """Keep `content` as the wearer's file `name`, if it can be read as a recording."""
    if not is_recording_name(Path(name)):
        raise GloveError("is not named like a recording.", name, "Give a file such as .csv, .txt or .xlsx.")
    path = project.inside(Path(STREAMS, folder_name(subject, "wearer"), safe_name(name)))
    if path.exists():
        raise GloveError("is there already.", project.name_of(path), "Give the file another name.")
    with atomic_file(path) as draft:
        draft.write_bytes(content)
        read_contents(draft, data).recording.required_rate("marking gestures")
    return path


def with_margins(recording: Recording, mark: Interval, others: Sequence[Interval], kind: Kind) -> Recording:
    """The frames of `mark`, and for a movement those around it that are nearer to it than to the `others`."""
    margin = MARGIN_SECONDS if kind == "dynamic" else 0.0
    before = [(item.end + mark.start) / 2 for item in others if item.end <= mark.start]
    after = [(item.start + mark.end) / 2 for item in others if item.start >= mark.end]
    start, end = max([mark.start - margin, *before]), min([mark.end + margin, *after])
    return recording.cut(np.flatnonzero((recording.times >= start) & (recording.times < end)))


def cut_into_takes(project: Project, long: LongRecording) -> int:
    """Make the marks, and only them, takes: those of earlier marks are discarded. Counts the new ones."""
    data, marks, subject = long.data, long.marks(), long.subject or "s01"
    prefix = f"stream-{safe_name(long.path.stem)}@"
    # The takes are read with the config, so they are saved without its conversions.
    as_sent = data.model_copy(update={"units": {}, "scale": {}, "channels": None})
    whole = LongRecording(long.path, long.annotations, long.subject, as_sent).recording
    wanted = {}
    for mark in marks:
        name = f"{prefix}{mark.start:.2f}-{mark.end:.2f}"
        wanted[take_path(project, data, subject, mark.label, name)] = mark
    new = [path for path in wanted if not path.exists()]
    for path in new:
        save_take(with_margins(whole, wanted[path], marks, data.kind), path, as_sent)
    for path, tags in take_files(project, data).items():
        if prefix in path.name and tags.get("subject", subject) == subject:
            takes = read_contents(path, data).takes()
            is_discarded = any(edit.discarded for edit in current_edits(path, takes).values())
            if is_discarded == (path in wanted):
                edit_take(path, takes, 1, discarded=not is_discarded)
    return len(new)
