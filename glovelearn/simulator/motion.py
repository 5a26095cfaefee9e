"""Movement as a sum of minimum-jerk strokes between poses."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

REST = "rest"


class Motion:
    """A script of strokes and pauses, written in order and then read at any times."""

    def __init__(self, pose: np.ndarray) -> None:
        self.pose = pose  # (18, 3), where the strokes so far end
        self.seconds = 0.0
        self._first_pose = pose
        self._strokes: list[tuple[float, float, np.ndarray]] = []
        self._spans: list[tuple[float, float, str]] = []

    def wait(self, seconds: float) -> None:
        self.seconds += seconds

    def move(self, target: np.ndarray, seconds: float, overlap: float = 0.0) -> None:
        """Go to `target`. The share `overlap` of the stroke blends with the one before."""
        start = self.seconds - overlap * seconds
        self.seconds = start + seconds
        self._strokes.append((start, self.seconds, target - self.pose))
        self.pose = target

    @contextmanager
    def labelled(self, label: str) -> Iterator[None]:
        start = self.seconds
        yield
        self._spans.append((start, self.seconds, label))

    def poses(self, times: np.ndarray) -> np.ndarray:
        """`(frames, 18, 3)` at rising `times`."""
        poses = np.empty((len(times), *self.pose.shape))
        settled, filled = self._first_pose, 0
        under_way = []
        for start, end, change in sorted(self._strokes, key=lambda stroke: stroke[1]):
            first, last = np.searchsorted(times, (start, end))
            poses[filled:last] = settled
            settled, filled = settled + change, last
            under_way.append((first, last, (times[first:last] - start) / (end - start), change))
        poses[filled:] = settled
        for first, last, phase, change in under_way:
            poses[first:last] += (phase**3 * (10 - 15 * phase + 6 * phase**2))[:, None, None] * change
        return poses

    def labels(self, times: np.ndarray) -> np.ndarray:
        names = np.array([REST, *(label for _, _, label in self._spans)])
        span_of_frame = np.zeros(len(times), dtype=int)
        for number, (start, end, _) in enumerate(self._spans, 1):
            span_of_frame[slice(*np.searchsorted(times, (start, end)))] = number
        return names[span_of_frame]
