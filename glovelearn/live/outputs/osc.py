"""Open Sound Control (OSC): a message for each event, and a bundle for each pose."""

import re
from collections.abc import Sequence
from typing import Any, Self

from glovelearn.core.errors import GloveError, import_extra
from glovelearn.live.addresses import Address, parse_address
from glovelearn.live.outputs.base import EventMessage, PoseMessage, event_path, path_part
from glovelearn.live.outputs.udp import UdpOutput


class OscOutput(UdpOutput):
    def __init__(self, address: Address) -> None:
        import_extra("pythonosc", "live")
        if re.search(r"[^!-~]|[#*,?\[\]{}]|//", address.path):
            raise GloveError(
                "is not an OSC address.", address, "Use letters, digits and /, as in /glove/left."
            )
        super().__init__(address)
        self._root = address.path or "/glove"

    @classmethod
    def open(cls, address: str, labels: Sequence[str]) -> Self:
        return cls(parse_address("osc", address, has_path=True))

    def send_event(self, event: EventMessage) -> None:
        # A zero byte would end an OSC string early.
        label = [] if event["label"] is None else [event["label"].replace("\0", "%00")]
        numbers = [float(event[key]) for key in ("confidence", "start", "end")]
        self._send(_message(event_path(self._root, event), [*label, *numbers]).dgram)

    def send_pose(self, pose: PoseMessage) -> None:
        from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder

        bundle = OscBundleBuilder(IMMEDIATELY)
        for group in ("orientations", "angles", "bends"):
            for name, value in pose[group].items():
                values = value if isinstance(value, list) else [value]
                bundle.add_content(_message(f"{self._root}/{group}/{path_part(name)}", values))
        self._send(bundle.build().dgram)


def _message(address: str, values: list[Any]) -> Any:
    from pythonosc.osc_message_builder import OscMessageBuilder

    message = OscMessageBuilder(address)
    for value in values:
        message.add_arg(value)
    return message.build()
