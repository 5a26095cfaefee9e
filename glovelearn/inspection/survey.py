"""A folder's files as one reading gives them, with the keys of that reading and the reasons for them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.progress import progress
from glovelearn.core.recording import Recording, unnamed_channels
from glovelearn.core.settings import validated
from glovelearn.readers.annotations import annotated
from glovelearn.readers.contents import Contents, Take
from glovelearn.readers.folders import recording_files
from glovelearn.readers.formats.registry import FORMATS
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern, matches_any
from glovelearn.readers.zips import exists, is_folder


@dataclass
class Survey:
    """What is in a folder, and in that of its test set if it has one."""

    root: Path
    names: dict[Path, str]  # the files that may be recordings, and their paths as a pattern sees them
    data: dict[str, Any]  # the keys of the `data` section, stated or worked out
    notes: dict[str, list[str]] = field(default_factory=dict)  # by key; a stated key has none
    files: dict[Path, Contents] = field(default_factory=dict)
    damaged: dict[Path, GloveError] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)  # readable, but not named like the others
    continuous: dict[str, Any] | None = None  # that section of the config, if the files are streams
    annotations: dict[Path, Path] = field(default_factory=dict)  # the annotation file of each recording

    @classmethod
    def of(cls, roots: list[Path], stated: dict[str, Any]) -> "Survey":
        """List the files at `roots`, which are folders or files. None is read yet."""
        excluded = validated(DataOptions, stated).exclude
        names: dict[Path, str] = {}
        for root in roots:
            if not exists(root):
                raise GloveError("does not exist.", root, "Give the folder or file of recordings.")
            folder, paths = (root, recording_files(root)) if is_folder(root) else (root.parent, [root])
            names |= {path: path.relative_to(folder).as_posix() for path in paths}
        names = {path: name for path, name in names.items() if not matches_any(excluded, name)}
        if not names:
            raise GloveError(
                "holds no recordings.", roots[0], "They are files such as .csv, .txt, .xlsx, .json or .npy."
            )
        return cls(roots[0], names, dict(stated))

    @property
    def options(self) -> DataOptions:
        """The keys that say how files are read; `windows` acts on the samples later."""
        return validated(DataOptions, {key: value for key, value in self.data.items() if key != "windows"})

    @property
    def recordings(self) -> list[Recording]:
        return [contents.recording for contents in self.files.values()]

    def is_stated(self, key: str) -> bool:
        return key in self.data and key not in self.notes

    def assume(self, key: str, value: Any, *reasons: str) -> None:
        """Set a key, unless the user has stated it."""
        if not self.is_stated(key):
            self.data[key] = value
            self.notes.setdefault(key, []).extend(reasons)

    def read(self, paths: Iterable[Path] | None = None) -> None:
        """Read `paths`, or all files, with the keys as they are now. A damaged file stops no other."""
        options, paths = self.options, list(self.names if paths is None else paths)
        with progress("Reading", len(paths)) as advance:
            for path in paths:
                try:
                    self.files[path] = self._annotated(read_contents(path, options), path)
                    self.damaged.pop(path, None)
                except GloveError as error:
                    self.damaged[path] = error
                    self.files.pop(path, None)
                advance(1)

    def _annotated(self, contents: Contents, path: Path) -> Contents:
        if path not in self.annotations or not contents.recording.timed:
            return contents
        recording = annotated(contents.recording, self.annotations[path], path)
        return replace(
            contents, recording=recording, tags=contents.tags | {"label": np.asarray(recording.labels)}
        )

    def trial(self, settings: dict[str, Any], paths: Iterable[Path] | None = None) -> "Survey":
        """Another survey, in which `paths` or all files were read with further settings."""
        other = Survey(
            self.root,
            self.names,
            self.data | settings,
            self.notes,
            continuous=self.continuous,
            annotations=self.annotations,
        )
        other.read(paths)
        return other

    def drop(self, paths: Iterable[Path]) -> None:
        """Forget files, as they are no recordings or are left out."""
        dropped = set(paths)
        self.names = {path: name for path, name in self.names.items() if path not in dropped}
        for path in dropped:
            self.files.pop(path, None)
            self.damaged.pop(path, None)

    def alike_files(self) -> list[Path]:
        """The files that share most of the commonest channels; without a header, all of them."""
        channels = {path: frozenset(item.recording.names) for path, item in self.files.items()}
        if not channels:
            return []
        counts, frames = Counter(channels.values()), Counter[frozenset[str]]()
        for path, own in channels.items():
            frames[own] += len(self.files[path].recording)
        usual = max(counts, key=lambda own: (counts[own], frames[own]))
        # Without a header, nothing says which column is the missing one.
        if is_numbered(usual):
            return [path for path, own in channels.items() if own == usual]
        return [path for path, own in channels.items() if 2 * len(own & usual) > len(usual)]

    def path_tags(self) -> dict[Path, dict[str, str]]:
        """For each file that could be read, what its path says."""
        options, found = self.options, {}
        for path, contents in self.files.items():
            name = self.names[path]
            tags = match_pattern(options.pattern or "", name) or {}
            for pattern, label in options.files.items():
                tags |= {} if match_pattern(pattern, name) is None else {"label": label}
            found[path] = FORMATS[contents.recording.format].path_tags(path, tags, options) or tags
        return found

    def takes(self) -> list[Take]:
        """The takes of all files that could be read, tagged with what their paths say."""
        return [
            replace(take, tags=take.tags | tags)
            for path, tags in self.path_tags().items()
            for take in self.files[path].takes()
        ]


def is_numbered(names: Iterable[str]) -> bool:
    """Whether these are the channels of a table without a header: ch0, ch1 and so on."""
    own = set(names)
    return own == {channel.name for channel in unnamed_channels(len(own))}


def on_shared_channels(recordings: list[Recording]) -> list[Recording]:
    """Only the channels that all have, in one order, so that their values can be compared."""
    distinct = {id(item.channels): item.names for item in recordings}.values()
    first = recordings[0].names
    if all(names == first for names in distinct):
        return recordings
    shared = [name for name in first if all(name in names for names in distinct)]
    return [item.columns([item.names.index(name) for name in shared]) for item in recordings]
