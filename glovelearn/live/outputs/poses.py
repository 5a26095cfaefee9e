"""Orientations and joint angles of the latest frame, worked out beside recognition and not in its way."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.hand.layout import load_layout
from glovelearn.live.outputs.base import PoseMessage
from glovelearn.live.view.pose import PoseTracker, calibration_for
from glovelearn.signals.arguments import check_positive

_MOST_WAITING = 4096  # chunks; beyond that the oldest are dropped, for the poses alone
_UNTIMED_RATE_HZ = 50.0
_CLOSING_SECONDS = 3.0


class PoseStream:
    def __init__(
        self, rate_hz: float, model: Any, layout: str | None, calibration: str | Path | None
    ) -> None:
        check_positive("poses", "rate", rate_hz)
        if layout is not None:
            load_layout(layout)
        self._period, self._layout = 1 / rate_hz, layout
        self._calibration = calibration_for(model, calibration)
        self._frame_rate_hz = (model and model.rate_hz_) or _UNTIMED_RATE_HZ
        self._waiting: deque[Recording] = deque(maxlen=_MOST_WAITING)
        self._news, self._closing = threading.Event(), threading.Event()
        self._tracker: PoseTracker | None = None
        self._told = 0

    def start(self, send: Callable[[PoseMessage], None]) -> None:
        self._thread = threading.Thread(target=self._run, args=(send,), daemon=True)
        self._thread.start()

    def push(self, chunk: Recording) -> None:
        self._waiting.append(chunk)
        self._news.set()

    def close(self) -> None:
        self._closing.set()
        self._news.set()
        self._thread.join(_CLOSING_SECONDS)

    def _run(self, send: Callable[[PoseMessage], None]) -> None:
        due, is_last = time.monotonic(), False
        while not is_last:
            due = max(due + self._period, time.monotonic())
            self._closing.wait(due - time.monotonic())
            # Just after recognition has finished with a frame, it is idle until the next.
            self._news.clear()
            if not self._closing.is_set():
                self._news.wait(self._period)
            is_last = self._closing.is_set()
            try:
                pose = self._next_pose()
            except GloveError as error:
                return warn(f"no poses are sent: {error}")
            if pose is not None:
                send(pose)

    def _next_pose(self) -> PoseMessage | None:
        chunks = [self._waiting.popleft() for _ in range(len(self._waiting))]
        if not chunks:
            return None
        times = np.concatenate([chunk.times for chunk in chunks])
        times = times if chunks[0].timed else times / self._frame_rate_hz
        frames = replace(chunks[0].with_frames(times, np.concatenate(chunks)), timed=True)
        if self._tracker is None:
            if frames.rate_hz is None:  # which fusion needs
                self._waiting.extendleft(reversed(chunks))
                return None
            self._tracker = PoseTracker(frames, self._layout, self._calibration)
        self._tracker.push(frames)
        for note in self._tracker.notes[self._told :]:
            warn(f"poses: {note}")
        self._told = len(self._tracker.notes)
        return {"source": frames.source, "time": round(float(times[-1]), 6), **self._tracker.measured()}
