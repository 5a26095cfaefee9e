"""One JSON object a UDP datagram."""

import socket
from collections.abc import Sequence
from typing import Self

from glovelearn.live.addresses import Address, parse_address
from glovelearn.live.outputs.base import EventMessage, Output, PoseMessage, as_json


class UdpOutput(Output):
    takes_poses = True

    def __init__(self, address: Address) -> None:
        super().__init__(str(address))
        family, self._target = address.resolved(socket.SOCK_DGRAM)
        # Not connected: a connected socket would fail its next send after a receiver's absence.
        self._socket = socket.socket(family, socket.SOCK_DGRAM)

    @classmethod
    def open(cls, address: str, labels: Sequence[str]) -> Self:
        return cls(parse_address("udp", address))

    def send_event(self, event: EventMessage) -> None:
        self._send(as_json(event))

    def send_pose(self, pose: PoseMessage) -> None:
        self._send(as_json(pose))

    def close(self) -> None:
        self._socket.close()

    def _send(self, datagram: bytes) -> None:
        self._socket.sendto(datagram, self._target)
