"""The last minute of a glove's frames, its health, and the pose of the hand."""

import threading
import time
from collections import deque

import numpy as np

from glovelearn.core import rotations
from glovelearn.core.recording import Recording
from glovelearn.hand import skeleton
from glovelearn.live.view.pose import PoseTracker

KEPT_SECONDS = 60.0
# A working sensor's noise moves its last digit many times in this long.
DEAD_SECONDS = 5.0
_CATCH_UP_SECONDS = 2.0  # of frames for the pose, when nobody has asked for it for a while


class Monitor:
    """One thread pushes frames, which costs it next to nothing. Others ask, and do the work."""

    def __init__(self) -> None:
        self._chunks: deque[Recording] = deque()
        self._heard = time.monotonic()
        self._posing = threading.Lock()
        self._tracker: PoseTracker | None = None
        self._posed_until = -np.inf
        self._facing: np.ndarray | None = None

    def push(self, chunk: Recording) -> None:
        self._chunks.append(chunk)
        self._heard = time.monotonic()
        while chunk.times[-1] - self._chunks[0].times[-1] > KEPT_SECONDS:
            self._chunks.popleft()

    @property
    def silent_seconds(self) -> float:
        return time.monotonic() - self._heard

    def recent(self, seconds: float = KEPT_SECONDS) -> Recording | None:
        """The frames of the last `seconds` on the source's clock; None before the first."""
        chunks = self._chunks.copy()
        if not chunks:
            return None
        start = chunks[-1].times[-1] - seconds
        whole = joined([chunk for chunk in chunks if chunk.times[-1] >= start])
        return whole.cut(whole.times >= start)

    def hand(self) -> tuple[np.ndarray, list[str]] | None:
        """Where the hand is, and notes on what it cannot show.

        The array is `(segments, 2, 3)`: each segment's start and end in metres from the wrist, with z up and
        x the way that the forearm pointed at first.
        """
        with self._posing:
            recent = self.recent(_CATCH_UP_SECONDS)
            if recent is None or (self._tracker is None and recent.rate_hz is None):
                return None
            self._tracker = tracker = self._tracker or PoseTracker(recent, None, None)
            if recent.times[-1] > self._posed_until:
                tracker.push(recent.cut(recent.times > self._posed_until))
                self._posed_until = recent.times[-1]
            orientations = tracker.pose().orientations
            if self._facing is None:
                heading = rotations.to_euler(orientations[skeleton.FOREARM])[2]
                self._facing = rotations.from_euler(np.array([0.0, 0.0, -heading]))
        ends = np.array(list(skeleton.segment_ends(orientations, left=tracker.layout.left).values()))
        return rotations.rotate(self._facing, ends - ends[skeleton.PALM, 0]), tracker.notes


def joined(chunks: list[Recording]) -> Recording:
    """Chunks that follow each other on one clock, as one recording."""
    times = np.concatenate([chunk.times for chunk in chunks])
    return chunks[0].with_frames(times, np.concatenate([chunk.values for chunk in chunks]))


def dead_sensors(recent: Recording) -> list[str]:
    """The sensors, or else the channels, that have been constant or missing throughout `recent`."""
    if recent.times[-1] - recent.times[0] < DEAD_SECONDS:
        return []
    is_alive = np.fmax.reduce(recent.values) > np.fmin.reduce(recent.values)
    alive: dict[str, bool] = {}
    for channel, changes in zip(recent.channels, is_alive.tolist(), strict=True):
        is_vector = bool(channel.axis) and channel.quantity != "angle"
        name = f"{channel.sensor} {channel.quantity}".strip() if is_vector else channel.name
        alive[name] = alive.get(name, False) or changes
    return [name for name, changes in alive.items() if not changes]
