"""Recording at a station: takes on cue, or one long recording."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from glovelearn.core.errors import GloveError
from glovelearn.live.plan import MAX_TAKES, PlannedTake
from glovelearn.live.recorder import Recorder
from glovelearn.live.sources.base import Source
from glovelearn.project.folder import STREAMS, Project
from glovelearn.project.monitor import joined
from glovelearn.project.station import Activity, Lease
from glovelearn.project.takes import folder_name, free_paths, take_files
from glovelearn.readers.options import DataOptions
from glovelearn.readers.tags import checked_tag
from glovelearn.readers.writing import write_recording

# A long recording is held in memory, and ends by itself at this size: an hour of 54 channels at 50 Hz.
MAX_LONG_VALUES = 10_000_000


class Prompt(NamedTuple):
    label: str
    seconds: float  # since the take began; negative during the countdown


class TakeCapture(Activity):
    """`takes` more takes of each of `gestures`, round by round, saved where the config `data` finds them.

    `seconds` is the length of a take and `countdown` the wait before it.
    """

    def __init__(
        self,
        project: Project,
        data: DataOptions,
        subject: str,
        gestures: Sequence[str],
        *,
        takes: int,
        seconds: float,
        countdown: float,
    ) -> None:
        self.subject = checked_tag(subject, "wearer")
        self.gestures = [checked_tag(label, "gesture") for label in gestures]
        if not gestures or len({label.casefold() for label in self.gestures}) < len(gestures):
            raise GloveError("name each gesture once.", fix="Names must differ in more than case.")
        if takes * len(gestures) > MAX_TAKES:
            raise GloveError(f"that is more than the limit of {MAX_TAKES:,} takes in one session.")
        paths = {label: free_paths(project, data, self.subject, label) for label in self.gestures}
        self.plan = [
            PlannedTake(label, number, next(paths[label]))
            for number in range(1, takes + 1)
            for label in self.gestures
        ]
        # Given a take that is already there, the recorder checks that this is the same glove.
        self._earlier = [PlannedTake("", 0, path) for path in list(take_files(project, data))[:1]]
        self.kind, self.seconds, self.countdown = data.kind, seconds, countdown
        self._spoken = io.StringIO()
        self._lease: Lease | None = None

    def prepare(self, source: Source) -> None:
        source.gestures(self.gestures, self.kind)

    def run(self, source: Lease) -> None:
        self._lease = source
        recorder = Recorder(
            source, seconds=self.seconds, countdown=self.countdown, kind=self.kind, prompts=self._spoken
        )
        recorder.record([*self._earlier, *self.plan])
        if source.ran_out and not source.stopped:
            raise GloveError("ended before the last take.", source.name)

    @property
    def saved(self) -> int:
        return next((at for at, take in enumerate(self.plan) if not take.path.exists()), len(self.plan))

    @property
    def repeating(self) -> bool:
        """Whether the present take is asked for again, as frames were lost."""
        lines = self._spoken.getvalue().split("\n")
        return len(lines) > 1 and lines[-2].endswith("once more")

    @property
    def prompt(self) -> Prompt | None:
        if self._lease is None or self._lease.cued is None:
            return None
        label, cued_at = self._lease.cued
        return Prompt(label, (0.0 if cued_at is None else self._lease.clock - cued_at) - self.countdown)


class LongCapture(Activity):
    """All frames until the activity is stopped, saved as the wearer's next file in `streams`."""

    def __init__(self, project: Project, subject: str) -> None:
        self.subject = checked_tag(subject, "wearer")
        self._project, self._folder = project, folder_name(subject, "wearer")
        self.seconds = 0.0
        self.path: Path | None = None

    def run(self, source: Lease) -> None:
        chunks = []
        try:
            for chunk in source:
                chunks.append(chunk)
                self.seconds = float(chunk.times[-1] - chunks[0].times[0])
                if source.frames * len(chunk.channels) >= MAX_LONG_VALUES:
                    break
        finally:  # also when the glove fails
            if source.frames > 1:
                whole = joined(chunks)
                path = self._project.unused(f"{STREAMS}/{self._folder}/{{}}.csv")
                write_recording(replace(whole, times=whole.times - whole.times[0], warnings=()), path)
                self.path = path
