"""What all outputs share."""

import json
from collections.abc import Sequence
from typing import Any, Self
from urllib.parse import quote

# As `live` prints it: source, start, end, label (None when rejected) and confidence.
EventMessage = dict[str, Any]
# source, time (s), orientations (sensor -> wxyz), angles (joint -> rad) and bends (finger -> 0 to 1).
PoseMessage = dict[str, Any]


class Output:
    """A receiver of events. A new kind writes `open` and `send_event`, and is registered by name.

    That is in the entry-point group `glovelearn.outputs`, or in `opening.OUTPUTS` if it is built in.
    The sending methods run in a thread of their own, so they may block. After an `OSError` an event is
    offered again, so raise that only when nothing was sent.

    Parameters
    ----------
    name : str
        What messages call it.

    Attributes
    ----------
    takes_poses : bool
        Whether it has `send_pose`.
    """

    takes_poses = False  # whether it has `send_pose`

    def __init__(self, name: str) -> None:
        self.name = name

    @classmethod
    def open(cls, address: str, labels: Sequence[str]) -> Self:
        """`address` is what follows the colon in `--send KIND:ADDRESS`. `labels` are the model's gestures."""
        raise NotImplementedError

    def send_event(self, event: EventMessage) -> None:
        raise NotImplementedError

    def send_pose(self, pose: PoseMessage) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Finish what is under way, within about a second, and free the connection."""


def as_json(message: dict[str, Any]) -> bytes:
    return json.dumps(message, allow_nan=False).encode()


def path_part(text: str) -> str:
    """Any text as one level of an OSC address or MQTT topic: slashes, wildcards and the like become %XX."""
    return quote(text, safe="")


def event_path(root: str, event: EventMessage) -> str:
    return f"{root}/rejected" if event["label"] is None else f"{root}/gesture/{path_part(event['label'])}"
