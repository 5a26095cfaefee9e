"""From the text after `--source` to a source."""

import re
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.plugins import load_subclass, plugin_names
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.merged import Merged, settings_of_part
from glovelearn.live.sources.settings import DEFAULT_BAUD, SourceSettings

# The word before the colon -> a subclass of `Source`, which is imported when it is used.
SOURCES = {
    "serial": "glovelearn.live.sources.serial_port:SerialPort",
    "ble": "glovelearn.live.sources.ble:BluetoothUart",
    "udp": "glovelearn.live.sources.udp:UdpSource",
    "tcp": "glovelearn.live.sources.tcp:TcpClient",
    "tcp-listen": "glovelearn.live.sources.tcp:TcpServer",
    "osc": "glovelearn.live.sources.osc:OscSource",
    "lsl": "glovelearn.live.sources.lsl:LslSource",
    "stdin": "glovelearn.live.sources.standard_input:StandardInput",
    "replay": "glovelearn.live.sources.replay:Replay",
    "simulator": "glovelearn.live.sources.simulated:Simulator",
}
_SPELLINGS = {"-": "stdin", "sim": "simulator", "simulate": "simulator", "simulated": "simulator"}
_NAMED = re.compile(r"([^\W\d]\w*)=(.+)", re.DOTALL)


def open_source(
    text: str | Sequence[str],
    model: Any = None,
    *,
    baud: int = DEFAULT_BAUD,
    speed: float | None = None,
    subject: str | None = None,
    **reading: Any,
) -> Source:
    """Open a glove, a file or the simulator.

    Parameters
    ----------
    text
        A port's name, or `KIND[:ADDRESS]` with a kind from `SOURCES`, such as `udp:9000`. Several are merged.
        `left=udp:9000` puts `left_` before the names of that source's channels.
    model
        A `Recogniser`. Lines and files are read as its training files were.
    baud
        The speed of a serial port.
    speed
        A file or the simulator plays at so many times real time, or else at once.
    subject
        Whom the simulator plays.
    **reading
        Keys of the config's `data` section, which replace the model's.

    Returns
    -------
    Source
        Iterate over it for chunks of frames, or give it to `live_events`.
    """
    expected, trained = (tuple(model.channels_), model.reading or {}) if model else ((), {})
    settings = SourceSettings(model, expected, trained, reading, baud, speed, subject)
    parts = [_split_name(part) for part in ([text] if isinstance(text, str) else text)]
    if not parts:
        raise GloveError("no source is named.", fix=_choices())
    if len(parts) == 1 and not parts[0][0]:
        return _open_one(parts[0][1], settings)
    opened: list[tuple[str, Source]] = []
    try:
        for name, part in parts:
            opened.append((name, _open_one(part, settings_of_part(settings, name))))
        return Merged(opened, settings)
    except BaseException:
        for _, source in opened:
            source.close()
        raise


def _split_name(text: str) -> tuple[str, str]:
    match = _NAMED.fullmatch(text)
    return (match[1], match[2]) if match and not Path(text).exists() else ("", text)


def _open_one(text: str, settings: SourceSettings) -> Source:
    kind, _, address = text.partition(":")
    kind = _SPELLINGS.get(kind, kind)
    if kind not in SOURCES:
        if kind in plugin_names("sources"):
            return load_subclass("sources", kind, Source).open(address, settings)
        if Path(text).is_file():
            raise GloveError("is a file, not a port.", text, f"Write --source replay:{text}")
        is_port = re.search(r"[/\\]|^COM\d+$", text, re.IGNORECASE) and "://" not in text
        if not is_port and not (text and Path(text).exists()):
            raise GloveError(f"unknown source {text!r}.", fix=_choices())
        kind, address = "serial", text
    return resolve_name(SOURCES[kind]).open(address, settings)


def _choices() -> str:
    kinds = [*SOURCES, *plugin_names("sources")]
    return f"Choose from: a port such as /dev/ttyUSB0 or COM3, {listing(kinds, 40)}."
