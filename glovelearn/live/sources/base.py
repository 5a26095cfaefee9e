"""What all sources share."""

import time
from collections.abc import Iterator
from typing import Self

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.core.recording import Recording
from glovelearn.live.counts import Counts
from glovelearn.live.sources.settings import SourceSettings

TICK_SECONDS = 0.1  # how soon a stop is noticed
_FRAMES_AT_FULL_SPEED = 256
_PACED_SECONDS = 0.02
_UNTIMED_RATE_HZ = 50.0


class Source:
    """Iterate over it once, for `Recording` chunks that follow each other on one clock.

    A new kind writes `open` and the generator `_chunks`, which ends soon after `stopped` is set. It is
    registered in the entry-point group `glovelearn.sources`, or in `opening.SOURCES` if it is built in.

    Parameters
    ----------
    name : str
        What messages and events call it.

    Attributes
    ----------
    frames : int
        How many it has given so far.
    stopped : bool
        Whether `stop` was called.
    """

    # Whether frames come as they are measured, so that their arrival tells the rate.
    is_live = False
    acts_on_cues = False
    uses_standard_input = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.frames = self.reconnections = 0
        self.counts = Counts()
        self.stopped = False  # by `stop`, rather than by running out
        self._over = False

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        """`address` is what follows the colon in `--source KIND:ADDRESS`, and may be empty."""
        raise NotImplementedError

    @property
    def skipped_lines(self) -> int:
        return self.counts.skipped

    def __iter__(self) -> Iterator[Recording]:
        try:
            for chunk in self._chunks():
                self.frames += len(chunk)
                yield chunk
        finally:
            self._over = True

    def close(self) -> None:
        """Free the port of a source that will not be read after all. One that is read frees it at its end."""

    def _chunks(self) -> Iterator[Recording]:
        raise NotImplementedError

    def stop(self) -> None:
        """End the iteration as if the frames had run out. Any thread or a signal handler may call it."""
        self.stopped = self._over = True

    def gestures(self, named: list[str], kind: Kind) -> list[str]:
        """Those to record. A simulated wearer knows only some, and has their own if none are named."""
        return named

    def cue(self, label: str, kind: Kind, take: str, countdown: float, seconds: float) -> None:
        """The take so named starts in `countdown` seconds. Only a simulated wearer needs to be told."""

    def summary(self) -> str:
        counts = self.counts
        faults = {"lost": counts.lost, "repeated": counts.repeated, "reordered": counts.reordered}
        listed = "".join(f" frames {fault}: {count:,};" for fault, count in faults.items() if count)
        return (
            f"{self.name}: frames read: {self.frames:,}; lines skipped: {self.skipped_lines:,};"
            f"{listed} reconnections: {self.reconnections}."
        )

    def _played(
        self, recording: Recording, speed: float | None, rate_hz: float | None
    ) -> Iterator[Recording]:
        """A finished recording in chunks: `speed` times as fast as it was made, or else without waiting."""
        rate = recording.rate_hz or rate_hz or _UNTIMED_RATE_HZ
        size = max(1, round(_PACED_SECONDS * rate * speed)) if speed else _FRAMES_AT_FULL_SPEED
        due, start = np.arange(1, len(recording) + 1) / rate / (speed or np.inf), time.monotonic()
        for first in range(0, len(recording), size):
            frames = slice(first, first + size)
            while not self.stopped and (early := start + due[frames][-1] - time.monotonic()) > 0:
                time.sleep(min(early, TICK_SECONDS))
            if self.stopped:
                return
            yield recording.cut(frames)
