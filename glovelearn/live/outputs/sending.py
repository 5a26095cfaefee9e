"""A queue and a thread for each output, so that a dead or slow receiver delays nothing else."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Self

from glovelearn.core.errors import warn
from glovelearn.core.recording import Recording
from glovelearn.live.outputs.base import EventMessage, Output, PoseMessage
from glovelearn.live.outputs.poses import PoseStream

STALE_SECONDS = 10.0  # a robot should not obey a gesture that its wearer has long forgotten
_MOST_WAITING = 10_000
_RETRY_SECONDS = 0.05
_COMPLAINT_SECONDS = 2.0  # a connection that is still being made is no fault
_CLOSING_SECONDS = 3.0


class _Sender:
    """Events go out in order, each once. Of the poses, only the newest waits."""

    def __init__(self, output: Output) -> None:
        self.output = output
        self.offered = self.sent = 0
        self._events: deque[tuple[float, EventMessage]] = deque(maxlen=_MOST_WAITING)
        self._poses: deque[PoseMessage] = deque(maxlen=1)
        self._news = threading.Event()
        self._deadline: float | None = None
        self._failing_since: float | None = None
        self._has_warned = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def offer_event(self, event: EventMessage) -> None:
        self.offered += 1
        if self._thread.is_alive():
            self._events.append((time.monotonic(), dict(event)))
            self._news.set()

    def offer_pose(self, pose: PoseMessage) -> None:
        if self.output.takes_poses:
            self._poses.append(pose)
            self._news.set()

    def finish_by(self, deadline: float) -> None:
        self._deadline = deadline
        self._news.set()

    def join(self, deadline: float) -> None:
        self._thread.join(max(deadline - time.monotonic(), 0))

    def _run(self) -> None:
        try:
            while self._deadline is None or self._events or self._poses:
                self._news.wait()
                self._news.clear()
                while self._events:
                    self._send_event(*self._events.popleft())
                if self._poses:
                    self._send_pose(self._poses.popleft())
        except Exception as error:  # an output's fault must not end recognition
            warn(f"{self.output.name} has stopped ({error!r}); recognition goes on.")
        finally:
            self.output.close()

    def _send_event(self, offered: float, event: EventMessage) -> None:
        while time.monotonic() < min(offered + STALE_SECONDS, self._deadline or float("inf")):
            try:
                self.output.send_event(event)
            except OSError as error:
                self._note_failure(error)
                time.sleep(_RETRY_SECONDS)
            else:
                self.sent += 1
                self._failing_since, self._has_warned = None, False
                return

    def _send_pose(self, pose: PoseMessage) -> None:
        try:
            self.output.send_pose(pose)
        except OSError as error:
            self._note_failure(error)
        else:
            self._failing_since, self._has_warned = None, False

    def _note_failure(self, error: OSError) -> None:
        self._failing_since = self._failing_since or time.monotonic()
        if not self._has_warned and time.monotonic() - self._failing_since > _COMPLAINT_SECONDS:
            self._has_warned = True
            warn(
                f"{self.output.name}: cannot send ({error.strerror or error}). Recognition goes on, and each"
                f" event waits for {STALE_SECONDS:g} s."
            )


class Outputs:
    """Several outputs as one, for the length of a `with` block. Only `close` ever waits for a receiver."""

    def __init__(self, outputs: Sequence[Output], poses: PoseStream | None = None) -> None:
        self._senders = [_Sender(output) for output in outputs]
        self._poses = poses
        if poses:
            poses.start(self._offer_pose)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, event: EventMessage) -> None:
        """Hand over one event, as `live_events` yields it."""
        for sender in self._senders:
            sender.offer_event(event)

    def follow(self, chunk: Recording) -> None:
        """Hand over the source's next frames, from which poses are made if they were asked for."""
        if self._poses:
            self._poses.push(chunk)

    def close(self) -> None:
        """Send what still waits, for a few seconds at most."""
        if self._poses:
            self._poses.close()
        deadline = time.monotonic() + _CLOSING_SECONDS
        for sender in self._senders:
            sender.finish_by(deadline)
        for sender in self._senders:
            sender.join(deadline + _CLOSING_SECONDS)

    def summary(self) -> str:
        """A line for each output."""
        return "\n".join(
            f"{sender.output.name}: events sent: {sender.sent:,} of {sender.offered:,}."
            for sender in self._senders
        )

    def _offer_pose(self, pose: PoseMessage) -> None:
        for sender in self._senders:
            sender.offer_pose(pose)
