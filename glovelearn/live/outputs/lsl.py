"""Markers on the Lab Streaming Layer (LSL), to be recorded beside other instruments."""

import time
from collections.abc import Sequence
from typing import Any, Self

from glovelearn.live.lsl_library import import_pylsl
from glovelearn.live.outputs.base import EventMessage, Output, PoseMessage

_LINGER_SECONDS = 0.3  # liblsl drops what it has not yet sent when an outlet closes


class LslOutput(Output):
    """A marker is the label, stamped when it was decided. Poses are a second stream, `NAME-pose`."""

    takes_poses = True

    def __init__(self, stream: str) -> None:
        super().__init__(f"lsl:{stream}")
        self._lsl, self._stream = import_pylsl(), stream
        self._markers = self._lsl.StreamOutlet(self._described(stream, "Markers", ["gesture"], "string"))
        self._poses: Any = None
        self._pose_names: list[str] = []

    @classmethod
    def open(cls, address: str, labels: Sequence[str]) -> Self:
        return cls(address or "glovelearn")

    def send_event(self, event: EventMessage) -> None:
        self._markers.push_sample([event["label"] or ""])

    def send_pose(self, pose: PoseMessage) -> None:
        values = {
            f"{sensor}_quat_{axis}": value
            for sensor, turn in pose["orientations"].items()
            for axis, value in zip("wxyz", turn, strict=True)
        }
        values |= pose["angles"] | {f"{finger}_bend": share for finger, share in pose["bends"].items()}
        # A stream's channels are fixed, so one that gains a sensor starts again.
        if not values.keys() <= set(self._pose_names):
            self._pose_names = list(values)
            described = self._described(f"{self._stream}-pose", "MoCap", self._pose_names, "float32")
            self._poses = self._lsl.StreamOutlet(described)
        if values:
            self._poses.push_sample([values.get(name, float("nan")) for name in self._pose_names])

    def close(self) -> None:
        if self._markers is not None and self._markers.have_consumers():
            time.sleep(_LINGER_SECONDS)
        self._markers = self._poses = None

    def _described(self, name: str, kind: str, labels: list[str], value_type: str) -> Any:
        # By its source id, a recorder finds the stream again after a restart.
        description = self._lsl.StreamInfo(
            name, kind, len(labels), self._lsl.IRREGULAR_RATE, value_type, f"glovelearn:{name}"
        )
        description.set_channel_labels(labels)
        return description
