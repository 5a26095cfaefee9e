"""The sources that a project may read: gloves, the simulator, and its own files."""

import re
from pathlib import Path

from glovelearn.core.errors import GloveError, listing
from glovelearn.project.folder import Project

_SERIAL_PORT = re.compile(r"/dev/(tty|cu\.|rfcomm|pts/|serial/by-(id|path)/)[\w.:-]+|COM\d+", re.IGNORECASE)
_NAMED = re.compile(r"(\w+=)?(.*)", re.DOTALL)
_NETWORK_KINDS = ("ble", "udp", "tcp", "tcp-listen", "osc", "lsl")
_PLAIN_SETTINGS = re.compile(r"(\w+=(\w+|\d*\.\d+)(,|$))*")  # so that no layout file is named


def confined_source(project: Project, text: str) -> str:
    """`text` for `open_source`, with a file counted from the project's folder. It opens no file outside."""
    name, source = _NAMED.findall(text.strip())[0]
    kind, _, address = source.partition(":")
    if kind == "replay" and address:
        return f"{name}replay:{project.inside(Path(address))}"
    is_simulator = kind == "simulator" and _PLAIN_SETTINGS.fullmatch(address)
    is_port = source == "serial" or _SERIAL_PORT.fullmatch(source.removeprefix("serial:"))
    if not (is_simulator or is_port or kind in _NETWORK_KINDS):
        raise GloveError(
            f"{text[:80]!r} is not a source that can be used here.",
            fix=f"Choose from: a port such as /dev/ttyUSB0, {listing(_NETWORK_KINDS)}, replay, simulator.",
        )
    return name + source
