"""A reordering buffer for lines that came in packets, which may be lost, repeated or overtaken."""

import math
import time
from bisect import insort
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from glovelearn.live.lines.pace import Pace
from glovelearn.readers.clock import counter_moduli

Frame = TypeVar("Frame")

# A missing frame is given up when both have passed. Counting packets keeps a busy computer from doing so.
_WAIT_SECONDS, _WAIT_PACKETS = 0.1, 3
_GAP_STEPS = 1.5
_RESTART_STEPS = 100  # further back than this is a glove that started again, not a late packet
_WRAP_STEPS = 30
_REMEMBERED = 1000


@dataclass(order=True)
class _Held(Generic[Frame]):
    position: float  # the clock or counter, unwrapped
    frame: Frame = field(compare=False)
    packet: int = field(compare=False)
    since: float = field(compare=False)


class Reorderer(Generic[Frame]):
    """Frames that follow each other pass at once. Only after a gap do they wait for the missing one."""

    def __init__(self, pace: Pace, *, sort: bool = True) -> None:
        self.repeated = self.reordered = self.spliced = 0
        self._pace, self._sort = pace, sort
        self._gap = _GAP_STEPS * pace.step if pace.is_steady else math.inf
        self._packets = 0
        self._held: list[_Held[Frame]] = []
        self._due: list[Frame] = []
        self._seen: dict[float, set[str]] = {}  # the lines at each recent position
        self._newest: tuple[float, float] | None = None  # its tick, and what unwraps that
        self._released: float | None = None

    def start_again(self) -> None:
        self._due += [item.frame for item in self._held]
        self._held, self._seen = [], {}
        self._newest = self._released = None

    def add(self, tick: float, line: str, frame: Frame) -> None:
        """`tick` is the clock or counter in `line`."""
        position, is_behind = self._place(tick) if self._sort else (tick, False)
        if position in self._seen and not self._pace.has_bursts:
            if line in self._seen[position]:
                self.repeated += 1
                return
            if is_behind:  # another frame under an old number: the count has started again
                self.start_again()
                position, is_behind = self._place(tick)
        lines = self._seen.setdefault(position, set())
        if len(lines) < _REMEMBERED:  # a clock may have stopped
            lines.add(line)
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]
        self.reordered += is_behind
        if not self._sort:
            self._due.append(frame)
        elif self._released is None or position >= self._released:
            insort(self._held, _Held(position, frame, self._packets, time.monotonic()))

    def take(self, *, last: bool = False, split_lines: bool = False) -> list[Frame]:
        """The frames that are due. Call it after each packet, and now and then while none comes.

        With `split_lines`, a lost packet can join the halves of two lines into one that looks sound. So a
        frame waits for the next, and is left out if that one is missing.
        """
        self._packets += 1
        held, now = self._held, time.monotonic()
        while held:
            first = held[0]
            follows = self._released is None or first.position - self._released <= self._gap
            is_followed = len(held) > 1 and held[1].position - first.position <= self._gap
            is_doubtful = split_lines and self._pace.is_steady and not is_followed
            is_overdue = self._packets - first.packet > _WAIT_PACKETS and now - first.since > _WAIT_SECONDS
            if (is_doubtful or not follows) and not (is_overdue or last):
                break
            self._released = held.pop(0).position
            if is_doubtful and held:
                self.spliced += 1
            else:
                self._due.append(first.frame)
        due, self._due = self._due, []
        return due

    def _place(self, tick: float) -> tuple[float, bool]:
        """The tick without its wraps, and whether a later one has come before it."""
        newest, offset = self._newest or (tick, 0.0)
        step = tick - newest
        for modulus in counter_moduli(max(tick, newest)):
            wrap = -math.copysign(modulus, step)
            if abs(step + wrap) <= min(_WRAP_STEPS * self._pace.step, modulus / 8):
                step, offset = step + wrap, offset + wrap
                break
        if step < -_RESTART_STEPS * self._pace.step:
            self.start_again()
            step = offset = 0.0
        if step >= 0:
            self._newest = tick, offset
        return tick + offset, step < 0
