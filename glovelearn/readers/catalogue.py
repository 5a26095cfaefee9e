"""A list of the takes in a data set that stays up to date as files and their edits change."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from glovelearn.core.errors import GloveError, held_warnings
from glovelearn.core.recording import Recording
from glovelearn.readers.contents import Take
from glovelearn.readers.datasets import Tags, tagged_takes
from glovelearn.readers.edits import current_edits, edit_history, edit_take, edits_path, undo_edit
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions

_FILES_IN_MEMORY = 128  # a few screens of takes

_Stamp = tuple[int, int] | None  # a file's time of change and its size


@dataclass(frozen=True)
class ListedTake:
    """One take with its edits, but without its frames."""

    source: str  # its name in `predictions.csv`
    path: Path
    number: int  # its place in the file, from 1
    label: str
    recorded_label: str
    subject: str
    frames: int
    keep: tuple[int, int] | None
    discarded: bool


@dataclass(frozen=True)
class _ListedFile:
    tags: Tags
    stamps: tuple[_Stamp, _Stamp]  # of the recording and of its edits
    takes: list[ListedTake] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    last_edited: float = 0.0


class TakeCatalogue:
    """Reads each file once, as `options` say, and again only when it has changed. Not for several threads."""

    def __init__(self, options: DataOptions) -> None:
        self.options = options
        self._chosen: dict[Path, Tags] = {}
        self._files: dict[Path, _ListedFile] = {}
        self._cached_takes = lru_cache(_FILES_IN_MEMORY)(self._read_takes)

    def refresh(self, files: dict[Path, Tags]) -> None:
        """List `files`, as `chosen_files` gives them. Those that are new or have changed wait for `read`."""
        known = self._files
        self._files = {
            path: known[path] for path in files if path in known and known[path].stamps == _stamps(path)
        }
        self._chosen = files

    def read(self, seconds: float = math.inf) -> None:
        """Read the files that wait, until `seconds` have passed; at least one."""
        deadline = time.monotonic() + seconds
        for path, tags in self._chosen.items():
            if path not in self._files:
                self._files[path] = self._listed(path, tags)
                if time.monotonic() >= deadline:
                    return

    @property
    def counts(self) -> tuple[int, int]:
        """The files in all, and those that wait to be read."""
        return len(self._chosen), len(self._chosen) - len(self._files)

    @property
    def takes(self) -> list[ListedTake]:
        return [take for path in self._chosen if path in self._files for take in self._files[path].takes]

    @property
    def problems(self) -> list[str]:
        """Why some files could not be read, or their edits not used."""
        return [problem for file in self._files.values() for problem in file.problems]

    @property
    def can_undo(self) -> bool:
        return any(file.last_edited for file in self._files.values())

    def find(self, path: Path, number: int) -> ListedTake:
        takes = self._files[path].takes if path in self._files else []
        if not 1 <= number <= len(takes):
            raise GloveError(f"there is no take {number} of it among the recordings.", path)
        return takes[number - 1]

    def frames_of(self, take: ListedTake) -> Recording:
        """All that was recorded of `take`, whatever is trimmed."""
        return self._takes_in(take.path, self._files[take.path].tags)[take.number - 1].recording

    def edit(self, take: ListedTake, **changes: object) -> ListedTake:
        """As `edit_take`. Returns the take as it now is."""
        file = self._files[take.path]
        if file.stamps[0] != _stamp(take.path):
            raise GloveError("has changed since it was listed.", take.path, "Load the list again.")
        with held_warnings():
            edit_take(take.path, self._takes_in(take.path, file.tags), take.number, **changes)
        return self._listed_again(take.path, take.number)

    def undo(self) -> ListedTake:
        """Take back the latest edit of any take, and return that take."""
        if not self.can_undo:
            raise GloveError("there is no edit to undo.")
        path = max(self._files, key=lambda path: self._files[path].last_edited)
        return self._listed_again(path, undo_edit(path).take)

    def _listed_again(self, path: Path, number: int) -> ListedTake:
        self._files[path] = self._listed(path, self._files[path].tags)
        return self.find(path, number)

    def _listed(self, path: Path, tags: Tags) -> _ListedFile:
        stamps = _stamps(path)
        try:
            takes = self._takes_in(path, tags)
            with held_warnings() as problems:
                edits = current_edits(path, takes)
        except (GloveError, OSError) as error:
            return _ListedFile(tags, stamps, problems=[str(error)])
        listed = []
        for number, take in enumerate(takes, 1):
            edit, label = edits.get(number), take.tags["label"]
            listed.append(
                ListedTake(
                    source=take.recording.source,
                    path=path,
                    number=number,
                    label=(edit and edit.label) or label,
                    recorded_label=label,
                    subject=take.tags.get("subject", ""),
                    frames=len(take.recording),
                    keep=edit.keep if edit else None,
                    discarded=bool(edit and edit.discarded),
                )
            )
        last_edited = max((edit.time for edit in edit_history(path)), default=0.0)
        return _ListedFile(tags, stamps, listed, problems, last_edited)

    def _takes_in(self, path: Path, tags: Tags) -> Sequence[Take]:
        return self._cached_takes(path, tuple(tags.items()), _stamp(path))

    def _read_takes(self, path: Path, tags: tuple[tuple[str, str], ...], stamp: _Stamp) -> list[Take]:
        with held_warnings():  # training gives them
            return tagged_takes(read_contents(path, self.options), dict(tags), self.options)


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _stamps(path: Path) -> tuple[_Stamp, _Stamp]:
    return _stamp(path), _stamp(edits_path(path))
