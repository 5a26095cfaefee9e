"""A glove that stays connected while one activity after another reads it."""

import inspect
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import Any

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError, held_warnings
from glovelearn.core.recording import Recording
from glovelearn.live.recorder import open_for_recording
from glovelearn.live.sources.base import TICK_SECONDS, Source
from glovelearn.live.sources.opening import open_source
from glovelearn.live.sources.rate import with_clock
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.project.monitor import Monitor

_PATIENCE_SECONDS = 1.0  # for a next frame, at which an activity notices that it is to stop
_RELEASE_SECONDS = 3 * TICK_SECONDS  # for a stopped source to let go of its port
_KEYS_THAT_CHANGE_NO_LINE = {"kind", "format", "regroup"}


class Activity:
    """What is done with the frames. This one only lets them pass by the monitor."""

    model: Recogniser | None = None  # whose settings the lines are to be read with
    subject = "s01"  # whom a simulator plays
    running = True
    error: str | None = None

    def prepare(self, source: Source) -> None:
        """Refuse, in the caller's thread, what cannot be done with this source."""

    def run(self, source: "Lease") -> None:
        for _ in source:
            pass


class Lease(Source):
    """One activity's turn at a source. Stopping it leaves the source open."""

    def __init__(self, source: Source, frames: Iterator[Recording], monitor: Monitor) -> None:
        super().__init__(source.name)
        self.is_live, self.acts_on_cues = source.is_live, source.acts_on_cues
        self.monitor = monitor
        self.ran_out = False
        self.cued: tuple[str, float | None] | None = None  # a gesture, and the clock at the cue
        self.clock = 0.0
        self._source, self._frames = source, frames

    def _chunks(self) -> Iterator[Recording]:
        while not self.stopped:
            self.ran_out = True  # and stays so if reading fails
            chunk = next(self._frames, None)
            if chunk is None:
                return
            self.ran_out, self.reconnections = False, self._source.reconnections
            self.clock = float(chunk.times[-1])
            if self.cued is not None and self.cued[1] is None:
                self.cued = self.cued[0], float(chunk.times[0])
            self.monitor.push(chunk)
            yield chunk

    def cue(self, label: str, kind: Kind, take: str, countdown: float, seconds: float) -> None:
        self._source.cue(label, kind, take, countdown, seconds)
        self.cued = label, None


class Station:
    """The source `text`, opened with the `options` of `open_source`, and read by a thread until `close`.

    A real glove is opened once, since many boards restart when they are. A file or the simulator starts anew
    for each activity, as it does for each command.
    """

    def __init__(self, text: str | Sequence[str], **options: Any) -> None:
        self.text, self._options = text, options
        self.notes: list[str] = []  # the warnings of the present activity
        self.error: str | None = None  # why the frames have ended
        self._changing = threading.RLock()
        self._closed = False
        self._open(Activity())
        self._begin(Activity())

    def start(self, activity: Activity) -> None:
        """End the present activity, and begin this one."""
        with self._changing:
            activity.prepare(self.source)
            self._halt()
            if not self._serves(activity):
                self._release()
                try:
                    self._open(activity)
                except GloveError as error:
                    self.error = str(error)
                    if type(activity) is not Activity:
                        self.stop()
                    raise
            self._begin(activity)

    def stop(self) -> None:
        """End the present activity, and go on watching."""
        self.start(Activity())

    def close(self) -> None:
        with self._changing:
            self._closed = True
            self._halt()
            self._release()

    def _open(self, activity: Activity) -> None:
        def opened() -> Source:
            if activity.model is None:
                return open_for_recording(self.text, activity.subject, **self._options)
            return open_source(self.text, activity.model, subject=activity.subject, **self._options)

        self.source = opened()
        self._frames = _endless(self.source, opened) if self.source.acts_on_cues else with_clock(self.source)
        self._read_for_model = activity.model is not None
        self.monitor = Monitor()

    def _serves(self, activity: Activity) -> bool:
        """Whether the open source gives the frames that one opened for `activity` would."""
        if not self.source.is_live or self.source.stopped or self._lease.ran_out or self._read_for_model:
            return False
        model, seen = activity.model, self.monitor.recent(0)
        if model is None:
            return True
        reads_alike = set(model.reading or ()) <= _KEYS_THAT_CHANGE_NO_LINE
        return reads_alike and seen is not None and set(model.channels_) <= set(seen.channels)

    def _begin(self, activity: Activity) -> None:
        self.activity, self.error = activity, None
        self._lease = Lease(self.source, self._frames, self.monitor)
        self._thread = threading.Thread(target=self._work, args=(activity, self._lease), daemon=True)
        self._thread.start()

    def _work(self, activity: Activity, lease: Lease) -> None:
        with held_warnings() as self.notes:
            try:
                activity.run(lease)
            except (GloveError, OSError) as error:
                activity.error = str(error)
            except Exception as error:
                activity.error = f"unexpected {type(error).__name__}: {error}"
                raise
            finally:
                activity.running = False
                threading.Thread(target=self._go_on, args=(activity, lease), daemon=True).start()

    def _go_on(self, activity: Activity, lease: Lease) -> None:
        with self._changing:
            if self._closed or lease is not self._lease or lease.stopped:
                return
            if lease.ran_out and (activity.error or lease.is_live or not lease.frames):
                self.error = activity.error or f"{lease.name} has ended."
                return
            try:
                self.stop()
            except GloveError as error:
                self.error = str(error)

    def _halt(self) -> None:
        self._lease.stop()
        self._thread.join(_PATIENCE_SECONDS)
        if self._thread.is_alive() and self.monitor.silent_seconds >= _PATIENCE_SECONDS:
            self.source.stop()
        self._thread.join()

    def _release(self) -> None:
        self.source.stop()
        if inspect.getgeneratorstate(self._frames) == inspect.GEN_CREATED:
            self.source.close()  # one that has been read closes itself
        self._frames.close()
        if self.source.is_live:
            time.sleep(_RELEASE_SECONDS)


def _endless(source: Source, opened: Callable[[], Source]) -> Generator[Recording, None, None]:
    """A simulated wearer who starts over whenever they are done, on a clock that runs on."""
    start = 0.0
    while True:
        count, end = 0, start
        for chunk in source:
            count, end = count + len(chunk), start + chunk.times[-1]
            yield replace(chunk, times=start + chunk.times)
        if source.stopped:
            return
        source, start = opened(), end + (end - start) / max(count - 1, 1)
