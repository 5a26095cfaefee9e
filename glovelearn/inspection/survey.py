"""Reading a folder file by file, and working out the `data` section that describes it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.progress import progress
from glovelearn.core.settings import validated
from glovelearn.inspection.pattern import at_any_depth, one_spelling, path_meaning
from glovelearn.inspection.words import SENSOR_WORDS
from glovelearn.readers.contents import Contents, Take
from glovelearn.readers.datasets import published_pattern
from glovelearn.readers.folders import recording_files
from glovelearn.readers.formats.registry import FORMATS
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern, matches_any

_LAST_WORD = re.compile(r"[-_. /]([^\W\d_]+)\.\w+(\.gz)?$")


@dataclass
class Survey:
    """What is in a folder. `data` holds the config keys, stated or worked out, and `notes` the reasons."""

    root: Path
    data: dict[str, Any]
    notes: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, Contents] = field(default_factory=dict)  # by path under `root`
    damaged: dict[str, GloveError] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)  # readable, but not named like the others

    @property
    def options(self) -> DataOptions:
        return validated(DataOptions, self.data)

    def assume(self, key: str, value: Any, *reasons: str) -> None:
        """Set a key, unless the user has stated it."""
        if key not in self.data:
            self.data[key] = value
            self.notes[key] = list(reasons)

    def read(self, names: list[str]) -> None:
        options = self.options
        with progress("Reading", len(names)) as advance:
            for name in names:
                try:
                    self.files[name] = read_contents(self.root / name, options)
                    self.damaged.pop(name, None)
                except GloveError as error:
                    self.damaged[name] = error
                advance(1)

    def takes(self) -> list[Take]:
        """The takes of all files that could be read, tagged with what their paths say."""
        options, takes = self.options, []
        for name, contents in self.files.items():
            tags = match_pattern(options.pattern or "", name) or {}
            tags = FORMATS[contents.recording.format].path_tags(self.root / name, tags, options) or tags
            for pattern, label in options.files.items():
                tags |= {} if match_pattern(pattern, name) is None else {"label": label}
            takes += [replace(take, tags=take.tags | tags) for take in contents.takes()]
        return takes


def survey(path: Path, stated: dict[str, Any]) -> Survey:
    """Read the folder or file at `path`. A damaged file is recorded and does not stop the others."""
    if not path.exists():
        raise GloveError("does not exist.", path, "Give the folder or file of recordings.")
    found = Survey(path if path.is_dir() else path.parent, dict(stated))
    paths = recording_files(path) if path.is_dir() else [path]
    names = [item.relative_to(found.root).as_posix() for item in paths]
    names = [name for name in names if not matches_any(found.options.exclude, name)]
    if not names:
        raise GloveError("holds no recordings.", path, "They are files such as .csv, .txt, .tsv or .xlsx.")
    _find_parts(found, names)
    parts = found.options.parts
    found.read([name for name in names if not parts or name.endswith(parts[0])])
    if not found.files:
        raise next(iter(found.damaged.values()), GloveError("holds no file that data.parts names.", path))
    _agree_on_clock(found)
    _drop_constant_label(found)
    _find_label_column(found)
    if path.is_dir():
        _find_pattern(found)
        _keep_matching(found)
    _find_unusual_label_column(found)
    return found


def _agree_on_clock(found: Survey) -> None:
    """Without a header, a clock may go unnoticed in a take that is short or stalls."""
    votes = Counter(contents.clock_column for contents in found.files.values())
    column = votes.most_common(1)[0][0]
    if len(votes) > 1 and "time_column" not in found.data:
        if column is None and all(item.recording.names[0] == "ch0" for item in found.files.values()):
            found.assume("time_column", "none", "In most files, no column rises like a clock.")
        elif column is not None:
            found.assume("time_column", str(column), "In most files, this column rises like a clock.")
        found.read(list(found.files))


def _drop_constant_label(found: Survey) -> None:
    """A word that starts every line of every file, such as DATA, is no label."""
    columns = [contents.tags.get("label", np.array([""])) for contents in found.files.values()]
    labels = {label for column in columns for label in np.unique(column).tolist()}
    if len(columns) > 1 and len(labels) == 1 and labels != {""} and "label_column" not in found.data:
        found.assume("label_column", "none", f"Every row says {labels.pop()}, so that is not the label.")
        found.read(list(found.files))


def _find_unusual_label_column(found: Survey) -> None:
    """Where nothing else gives labels: the one column of words, or an outer one of a few whole numbers."""
    first = next(iter(found.files.values()))
    if "label_column" in found.data or len({take.tags.get("label") for take in found.takes()}) > 1:
        return
    names = list(first.text_columns)
    for column in () if names else (-1, 0):
        levels = np.unique(
            np.concatenate([item.recording.values[:, column] for item in found.files.values()])
        )
        frames = sum(len(item.recording) for item in found.files.values())
        is_few = 1 < len(levels) <= min(100, frames / 4) and (levels % 1 == 0).all()
        if is_few and not first.recording.channels[column].quantity and len(first.recording.channels) > 1:
            names.append(first.recording.names[column])
    if len(names) == 1 and "label" not in first.tags:
        found.assume("label_column", names[0], f"Took the column {names[0]} for labels.")
        found.read(list(found.files))


def _keep_matching(found: Survey) -> None:
    """Set aside the files that the pattern leaves out, such as a list of participants."""
    pattern = found.options.pattern or "**/*"
    found.unmatched = [name for name in found.files if match_pattern(pattern, name) is None]
    for name in found.unmatched:
        del found.files[name]
    if not found.files:
        raise GloveError(f"no readable file matches the pattern {pattern!r}.", found.root)


def _find_parts(found: Survey, names: list[str]) -> None:
    """Notice takes that are spread over files, as in `wave-1-emg.csv` and `wave-1-imu.csv`."""
    endings: dict[str, list[str]] = {}
    for name in names:
        if match := _LAST_WORD.search(name):
            endings.setdefault(name[match.start() :].removeprefix("/"), []).append(name[: match.start()])
    shared = set.intersection(*map(set, endings.values())) if 1 < len(endings) <= 8 else set()
    if "parts" in found.data or not shared:
        return
    stem, probe = min(shared), Survey(found.root, found.data)
    siblings = {end: next(n for n in names if n in (stem + end, f"{stem}/{end}")) for end in endings}
    probe.read(list(siblings.values()))
    read = {end: probe.files[name].recording for end, name in siblings.items() if name in probe.files}
    # A short list of events beside the signals is no part of them.
    parts = [end for end, recording in read.items() if len(recording) >= max(map(len, read.values())) / 50]
    differ = len({tuple(read[end].names) for end in parts}) == len(parts)
    sensors = all(SENSOR_WORDS.fullmatch(re.sub(r"^\W|^_|\..*", "", end)) for end in parts)
    if len(parts) > 1 and (differ or sensors):
        others = [end for end in endings if end not in parts]
        left_out = [f"Left out the files that end in {listing(others)}."] if others else []
        found.assume("parts", parts, f"Joined the files that end in {listing(parts)} into takes.", *left_out)


def _find_label_column(found: Survey) -> None:
    """In tables without a header, an outer column of a few small whole numbers in long runs is the label."""
    recordings = [contents.recording for contents in found.files.values()]
    bare = [item for item in recordings if item.names[-1] == f"ch{len(item.names) - 1}" != "ch0"]
    tagged = any("label" in contents.tags for contents in found.files.values())
    if "label_column" in found.data or tagged or len(bare) < len(recordings):
        return
    changes = np.mean([np.mean(np.diff(item.values, axis=0) != 0) for item in bare if len(item) > 1] or [0])
    for column, side in ((-1, "last"), (0, "first")):
        values = np.concatenate([item.values[:, column] for item in bare])
        levels = np.unique(values)
        counted = 1 < len(levels) <= 100 and levels[0] in (0, 1) and (np.diff(levels) == 1).all()
        in_runs = np.mean(np.diff(values) != 0) < changes / 5
        if counted and (in_runs or (len(bare) == 1 and column == -1)):
            reason = f"Took the {side} column, which holds only {levels[0]:g} to {levels[-1]:g}, for labels."
            found.assume("label_column", str(column), reason)
            found.read(list(found.files))
            return


def _find_pattern(found: Survey) -> None:
    if "pattern" in found.data:
        return
    formats = Counter(contents.recording.format for contents in found.files.values())
    format_name = formats.most_common(1)[0][0]
    published = published_pattern(format_name)
    # The folder may be the set itself, one subject's part of it, or one above it.
    for pattern in (published, published.rpartition("/")[2], f"**/{published}") if published else ():
        if any(match_pattern(pattern, name) is not None for name in found.files):
            found.assume("pattern", pattern, f"This is how the {format_name} set is published.")
            return
    depth = Counter(name.count("/") for name in found.files).most_common(1)[0][0]
    files = {name: contents for name, contents in found.files.items() if name.count("/") == depth}
    in_columns = set.intersection(*(set(contents.tags) for contents in files.values()))
    labels = None
    if "label" in in_columns:
        labels = [frozenset(map(str, np.unique(contents.tags["label"]))) for contents in files.values()]
    meaning = path_meaning(list(files), labels, sorted(in_columns))
    found.assume("pattern", at_any_depth(meaning.pattern, list(found.files)), *meaning.notes)
    if meaning.files:
        found.assume("files", meaning.files, "The label is the part of the name before the number.")
    elif merged := one_spelling(found.data["pattern"], list(found.files)):
        found.assume("files", merged, "Took labels that differ only in upper and lower case for one.")
