"""What a reader finds in one file, and how that is cut into takes."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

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

    def noted(self, *notes: str) -> "Contents":
        warnings = tuple(dict.fromkeys((*self.recording.warnings, *notes)))
        return replace(self, recording=replace(self.recording, warnings=warnings))

    def takes(self) -> list[Take]:
        """Cut wherever a tag changes. Several takes are named `path#1`, `path#2` and so on."""
        whole = self.recording
        changes = np.full(len(whole) - 1, self.postures)
        for column in self.tags.values():
            changes |= column[1:] != column[:-1]
        bounds = [0, *(np.flatnonzero(changes) + 1).tolist(), len(whole)]
        takes = []
        for number, (start, stop) in enumerate(pairwise(bounds), 1):
            take = whole.cut(slice(start, stop), f"{whole.source}#{number}" if len(bounds) > 2 else None)
            if start:
                take = replace(take, times=take.times - take.times[0])
            takes.append(Take(take, {name: str(column[start]) for name, column in self.tags.items()}))
        return takes
