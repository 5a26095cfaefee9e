"""What a reader finds in one file, and how that is cut into takes."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording


@dataclass(frozen=True)
class Take:
    recording: Recording
    tags: dict[str, str]  # label, subject, session and take, as far as they are known


@dataclass(frozen=True)
class Contents:
    """All frames of a file. `tags` holds label, subject, session and take for each frame, where stated."""

    recording: Recording
    tags: dict[str, np.ndarray] = field(default_factory=dict)
    postures: bool = False  # each frame is a sample of its own
    unused_keys: frozenset[str] = frozenset()  # of `meaning`, `units` and `scale`: those that fit no channel
    text_columns: tuple[str, ...] = ()  # those that were left out, as they have no role
    clock_column: int | None = None  # in a table without a header
    started: float = 0.0  # seconds on the file's own clock, which the times now count from

    def noted(self, *notes: str) -> "Contents":
        warnings = tuple(dict.fromkeys((*self.recording.warnings, *notes)))
        return replace(self, recording=replace(self.recording, warnings=warnings))

    def without_holes(self) -> "Contents":
        """Only the frames whose values are all finite."""
        whole = np.isfinite(self.recording.values).all(axis=1)
        if whole.all():
            return self
        if not whole.any():
            raise GloveError(
                "no frame has all its values, so data.missing: skip leaves nothing.",
                self.recording.source,
                "Leave the empty channel out with data.channels, or the file with data.exclude.",
            )
        tags = {role: column[whole] for role, column in self.tags.items()}
        kept = replace(self, recording=self.recording.cut(whole), tags=tags)
        return kept.noted(f"Skipped the frames with a missing or infinite value ({(~whole).sum()} in all).")

    def _changes(self) -> np.ndarray:
        changes = np.full(len(self.recording) - 1, self.postures)
        for column in self.tags.values():
            changes |= column[1:] != column[:-1]
        return changes

    def count_takes(self) -> int:
        return 1 + int(self._changes().sum())

    def takes(self) -> list[Take]:
        """Cut wherever a tag changes. Several takes are named `path#1`, `path#2` and so on."""
        whole = self.recording
        bounds = [0, *(np.flatnonzero(self._changes()) + 1).tolist(), len(whole)]
        takes = []
        for number, (start, stop) in enumerate(pairwise(bounds), 1):
            take = whole.cut(slice(start, stop), f"{whole.source}#{number}" if len(bounds) > 2 else None)
            if start:
                take = replace(take, times=take.times - take.times[0])
            takes.append(Take(take, {name: str(column[start]) for name, column in self.tags.items()}))
        return takes
