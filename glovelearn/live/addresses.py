"""Network addresses as they are written after `--source` and `--send`."""

import errno
import ipaddress
import re
import socket
from dataclasses import dataclass, replace
from typing import Any

from glovelearn.core.errors import GloveError, warn

LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(
    r"(?://)?(?:(?:\[(?P<ipv6>[^\]]+)\]|(?P<host>[^:/\s\[\]@]*)):)?(?P<port>\d{1,5})(?P<path>/.*)?", re.ASCII
)
_HIGHEST_PORT = 65_535
_RECEIVE_BUFFER_BYTES = 1 << 22  # for what arrives while the model loads; the system may grant less


@dataclass(frozen=True)
class Address:
    kind: str  # such as "udp"
    host: str
    port: int
    path: str = ""  # an OSC address or an MQTT topic, with its first slash

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.kind}:{host}:{self.port}{self.path}"

    def resolved(self, socket_type: int) -> tuple[socket.AddressFamily, Any]:
        """The family and the socket address. IPv4 is preferred, as small boards know nothing else."""
        try:
            found = socket.getaddrinfo(self.host, self.port, type=socket_type)
        except (OSError, UnicodeError) as error:
            raise GloveError(
                "the host is not known.", self, "Check its name, or use its IP address."
            ) from error
        family, *_, target = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return family, target


def parse_address(kind: str, text: str, *, has_path: bool = False, listens: bool = False) -> Address:
    """`PORT` or `HOST:PORT`, and then `/PATH` if `has_path`. With no host it is this computer alone."""
    match = _ADDRESS.fullmatch(text)
    lowest = 0 if listens else 1  # 0 asks the system for a free port
    if not match or (match["path"] and not has_path) or not lowest <= int(match["port"]) <= _HIGHEST_PORT:
        raise GloveError(
            f"expected a port from 1 to {_HIGHEST_PORT}, or a host and a port.",
            f"{kind}:{text}",
            f"Write it like {kind}:9000 or {kind}:192.168.1.20:9000.",
        )
    host = match["ipv6"] or match["host"] or LOOPBACK
    return Address(kind, host, int(match["port"]), (match["path"] or "").rstrip("/"))


def listen(address: Address, socket_type: int) -> tuple[socket.socket, Address]:
    """A bound socket, and its address with the port that it got."""
    family, target = address.resolved(socket_type)
    try:
        if socket_type == socket.SOCK_STREAM:
            server = socket.create_server(target, family=family)
        else:
            server = _datagram_server(family, target)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise GloveError(
                "is in use.", address, "Close the other program, or choose another port."
            ) from error
        raise GloveError(
            f"cannot be listened on ({error.strerror}).",
            address,
            "Name an address of this computer, not the glove's, or 0.0.0.0 for all, and a port above 1023.",
        ) from error
    bound = replace(address, port=server.getsockname()[1])
    if not ipaddress.ip_address(target[0]).is_loopback:
        warn(f"{bound}: anyone on this network can send frames here; there is no password.")
    return server, bound


def _datagram_server(family: socket.AddressFamily, target: Any) -> socket.socket:
    server = socket.socket(family, socket.SOCK_DGRAM)
    try:
        server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        server.bind(target)
    except OSError:
        server.close()
        raise
    return server


def silence_fix(address: Address) -> str:
    """What to check when nothing arrives at an address that is listened on."""
    if address.host in (LOOPBACK, "localhost", "::1"):
        return f"Only this computer can send here. For a glove, write {replace(address, host='0.0.0.0')}."
    return "Check the address and the port that the glove sends to, and the firewall."
