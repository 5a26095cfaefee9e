"""A serial port, over USB or Bluetooth, that is opened again when it comes back."""

import errno
import time
from collections.abc import Iterator, Sequence
from typing import Any, Self

from glovelearn.core.errors import GloveError, import_extra, listing
from glovelearn.core.recording import Channel
from glovelearn.live.sources.base import TICK_SECONDS
from glovelearn.live.sources.reconnecting import ReconnectingSource
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.options import ReadOptions

try:
    import termios

    # pyserial lets termios.error through when a device vanishes as it is set up, and that is no OSError.
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError, termios.error)
except ImportError:  # Windows
    _PORT_ERRORS = (OSError,)

_GATHERING_SECONDS = 0.002  # else a fast consumer would be handed the bytes one by one


def list_ports() -> list[dict[str, Any]]:
    import_extra("serial", "live")
    from serial.tools.list_ports import comports

    return [
        {"port": port.device, "description": port.description, "serial_number": port.serial_number}
        for port in sorted(comports())
    ]


def only_port() -> str:
    """The glove's port where there is no doubt. Built-in ports have no description."""
    ports = [item["port"] for item in list_ports() if item["description"] != "n/a"]
    if len(ports) != 1:
        raise GloveError(
            f"there are several serial ports: {listing(ports)}." if ports else "no serial device was found.",
            fix="Name the glove's port with --source. With no hardware, try --source simulator.",
        )
    return ports[0]


class SerialPort(ReconnectingSource):
    link_errors = _PORT_ERRORS

    def __init__(self, port: str, baud: int, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__(port, options, expected)
        self.silence_fix = f"Check that the glove sends at {baud} baud, or pass --baud."
        self._serial, self._baud = import_extra("serial", "live"), baud
        known = {item["port"]: item["serial_number"] for item in list_ports()}
        self._serial_number = known.get(port)
        refusals: tuple[type[Exception], ...] = (*_PORT_ERRORS, ValueError, OverflowError)
        try:
            self._port = self._opened(port)
        except refusals as error:
            raise _not_opened(error, port, list(known)) from error

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        return cls(address or only_port(), settings.baud, settings.options, settings.expected)

    def close(self) -> None:
        self._port.close()

    def _opened(self, port: str) -> Any:
        return self._serial.Serial(port, self._baud, timeout=TICK_SECONDS, exclusive=True)

    def _read(self) -> Iterator[bytes]:
        with self._port as port:
            while not self._over:
                yield port.read(max(1, port.in_waiting))
                time.sleep(_GATHERING_SECONDS)

    def _reconnect(self) -> bool:
        """A USB device that is plugged in again may get another name, but keeps its serial number."""
        names = [self.name]
        if self._serial_number:
            names = [item["port"] for item in list_ports() if item["serial_number"] == self._serial_number]
        if names:
            self._port = self._opened(self.name if self.name in names else names[0])
        return bool(names)


def _not_opened(error: Exception, port: str, ports: list[str]) -> GloveError:
    code = getattr(error, "errno", None)
    if code == errno.EACCES:
        return GloveError("may not be opened.", port, "On Linux, join the group dialout and log in again.")
    if code in (errno.EBUSY, errno.EAGAIN):
        return GloveError("is in use.", port, "Close the serial monitor, or whatever else has it open.")
    return GloveError(
        "there is no such port."
        if code == errno.ENOENT
        else f"could not be opened as a serial port ({error}).",
        port,
        f"The ports are: {listing(ports) or 'none'}. docs/live.md lists the other sources.",
    )
