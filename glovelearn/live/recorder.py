"""Prompting for takes, and saving each one as soon as it is whole."""

import math
import queue
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Recording
from glovelearn.live.plan import PlannedTake
from glovelearn.live.sources.base import TICK_SECONDS, Source
from glovelearn.live.sources.opening import open_source
from glovelearn.live.sources.rate import with_clock
from glovelearn.live.sources.standard_input import unbuffered_input
from glovelearn.readers.loading import read
from glovelearn.readers.writing import write_recording
from glovelearn.signals.clock import stretches

_KEYS = "Enter pauses. Type r and Enter to redo the last take, or q and Enter to stop."
_LAST_CHANCE_SECONDS = 4.0


class _Interruption(Exception):
    """A take is given up, for the reason in its text."""


class _Redo(_Interruption):
    pass


class _Ended(Exception):
    pass


def open_for_recording(text: str | Sequence[str], subject: str, **options: Any) -> Source:
    """As `open_source`, but values are kept as they are sent."""
    if converting := sorted({"units", "scale"} & set(options)):
        raise GloveError(
            f"{converting[0]} belongs in the config, not here.",
            "--set",
            f"Record the values as they are sent, and set data.{converting[0]} when you train: the model then"
            " converts the port's lines in the same way.",
        )
    return open_source(text, subject=subject, **options)


def typed_lines(source: Source) -> Iterable[str]:
    """What the wearer types, unless standard input brings the frames."""
    if source.uses_standard_input:
        return ()
    if source.is_live and sys.stdin and sys.stdin.isatty():
        print(_KEYS, file=sys.stderr)
    return (line.decode(errors="replace") for line in unbuffered_input())


class Recorder:
    """Times are the source's own, so a take is as long as asked however late its frames arrive.

    `keys` are the lines that the wearer types, and `prompts` is where they are spoken to.
    """

    def __init__(
        self,
        source: Source,
        *,
        seconds: float,
        countdown: float,
        kind: Kind = "dynamic",
        keys: Iterable[str] | None = None,
        prompts: TextIO | None = None,
    ) -> None:
        self._source, self._seconds, self._countdown, self._kind = source, seconds, countdown, kind
        self.simulated = False
        self._prompts = prompts or sys.stderr
        self._chunks = with_clock(source)
        self._ahead: Recording | None = None
        self._earlier: Recording | None = None
        self._typed: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, args=(keys or (),), daemon=True)

    def record(self, plan: Sequence[PlannedTake]) -> list[Path]:
        """Record the takes that have no file yet, until all have one or the source stops or ends."""
        waiting = [take for take in plan if not take.path.exists()]
        done: list[PlannedTake] = []
        written: dict[Path, None] = {}
        if len(waiting) < len(plan):
            self._earlier = read(next(take.path for take in plan if take.path.exists()))
            self._say(f"{len(plan) - len(waiting)} of {len(plan)} takes are already there.\n")
        if not waiting:
            return []
        self._listener.start()
        try:
            if self._source.is_live:
                self._next_chunk()  # a backlog, which would cut the first countdown short
            while True:
                under_way = False
                try:
                    if not waiting:
                        self._offer_last_redo()
                        break
                    take = waiting[0]
                    reconnections = self._source.reconnections
                    self._count_down(take, f"[{len(plan) - len(waiting) + 1}/{len(plan)}]")
                    under_way = True
                    recording = self._take(reconnections)
                except _Interruption as reason:
                    if isinstance(reason, _Redo) and done and not under_way:
                        waiting.insert(0, done.pop())
                    self._say(f" {reason}\n")
                    continue
                # A take that is redone stays on the disk until the new one is whole.
                write_recording(recording, take.path, overwrite=take.path in written)
                written[take.path] = None
                done.append(waiting.pop(0))
                self._say(" saved\n")
        except _Ended:
            self._say("\n")
        finally:
            self._chunks.close()
        return list(written)

    def _count_down(self, take: PlannedTake, place: str) -> None:
        self._source.cue(
            take.label, self._kind, "/".join(take.path.parts[-3:]), self._countdown, self._seconds
        )
        if self._source.acts_on_cues:
            self._ahead = None
        ask = "Form and hold" if self._kind == "static" else "Get ready for"
        self._say(f"{place} {ask} {take.label}, take {take.number}:")
        for number in range(math.ceil(self._countdown), 0, -1):
            self._say(f" {number}")
            self._wait(min(1.0, self._countdown - number + 1))

    def _take(self, reconnections: int) -> Recording:
        self._say(" hold still ..." if self._kind == "static" else " GO ...")
        pieces = list(self._frames(self._seconds))
        times = np.concatenate([piece.times for piece in pieces])
        take = pieces[0].with_frames(times - times[0], np.concatenate([piece.values for piece in pieces]))
        # With the frame after it, a gap at the take's end shows too.
        assert self._ahead is not None
        clock = Recording(np.append(times, self._ahead.times[0]), np.empty((len(times) + 1, 0)), ())
        if self._source.reconnections != reconnections or len(stretches(clock)) > 1:
            raise _Interruption("frames were lost; once more")
        return replace(take, warnings=())

    def _offer_last_redo(self) -> None:
        if self._source.is_live and self._listener.is_alive():
            self._say(f"All done. You have {_LAST_CHANCE_SECONDS:g} s to redo the last take.")
            self._wait(_LAST_CHANCE_SECONDS)
            self._say("\n")

    def _wait(self, seconds: float) -> None:
        for _ in self._frames(seconds):
            pass

    def _frames(self, seconds: float) -> Iterator[Recording]:
        """The frames of the next `seconds`, piece by piece, with an ear to the keys."""
        end = None
        while True:
            self._obey_keys()
            chunk = self._next_chunk()
            end = chunk.times[0] + seconds - 1e-9 if end is None else end
            inside = int(np.argmax(np.append(chunk.times >= end, True)))
            if inside:
                yield chunk.cut(slice(inside))
            if inside < len(chunk):
                self._ahead = chunk.cut(slice(inside, None))
                return

    def _next_chunk(self) -> Recording:
        chunk, self._ahead = self._ahead or next(self._chunks, None), None
        if chunk is None:
            raise _Ended
        self.simulated = chunk.simulated
        earlier, self._earlier = self._earlier, None
        if earlier is not None and (earlier.names, earlier.simulated) != (chunk.names, chunk.simulated):
            raise GloveError(
                f"is from another glove than {self._source.name}: it has {_described(earlier)},"
                f" not {_described(chunk)}.",
                earlier.source,
                "Record with the same glove and options as before, or choose another folder with --out.",
            )
        return chunk

    def _obey_keys(self) -> None:
        if self._typed.empty():
            return
        key = self._typed.get()
        if key != "r":
            self._say(" paused; Enter goes on.")
            while self._typed.empty() and not self._source.stopped and self._listener.is_alive():
                if self._source.is_live:
                    self._next_chunk()
                else:
                    time.sleep(TICK_SECONDS)
            key = "" if self._typed.empty() else self._typed.get()
        raise _Redo("redo") if key == "r" else _Interruption("going on")

    def _listen(self, keys: Iterable[str]) -> None:
        for line in keys:
            if line.strip().lower() == "q":
                return self._source.stop()
            self._typed.put(line.strip().lower())

    def _say(self, text: str) -> None:
        print(text, end="", file=self._prompts, flush=True)


def _described(recording: Recording) -> str:
    return f"the {'simulated ' * recording.simulated}channels {listing(recording.names, 4)}"
