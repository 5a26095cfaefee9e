"""A serial port, over USB or Bluetooth, that is opened again when it comes back."""

import errno
import time
from collections.abc import Iterator, Sequence
from typing import Any

from glovelearn.core.errors import GloveError, import_extra, listing, warn
from glovelearn.core.recording import Channel
from glovelearn.live.sources.base import TICK_SECONDS
from glovelearn.live.sources.text import TextSource
from glovelearn.readers.options import ReadOptions

_RETRY_SECONDS = 0.25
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


class SerialPort(TextSource):
    def __init__(self, port: str, baud: int, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__(port, options, expected)
        self.silence_fix = f"Check that the glove sends at {baud} baud, or pass --baud."
        self._serial, self._baud = import_extra("serial", "live"), baud
        known = {item["port"]: item["serial_number"] for item in list_ports()}
        self._serial_number = known.get(port)
        try:
            self._port = self._opened(port)
        except (OSError, ValueError, OverflowError) as error:
            raise _not_opened(error, port, list(known)) from error

    def _opened(self, port: str) -> Any:
        return self._serial.Serial(port, self._baud, timeout=TICK_SECONDS, exclusive=True)

    def _blocks(self) -> Iterator[bytes | float]:
        while True:
            try:
                with self._port as port:
                    while not self._over:
                        yield port.read(max(1, port.in_waiting))
                        time.sleep(_GATHERING_SECONDS)
                return
            except OSError:
                lost = time.monotonic()
            warn(
                f"{self.name}: the connection was lost at {time.strftime('%X')}. Waiting for it to come back."
            )
            while not self._reopen():
                time.sleep(_RETRY_SECONDS)
                if self._over:
                    return
            warn(f"{self.name}: connected again at {time.strftime('%X')}.")
            yield time.monotonic() - lost

    def _reopen(self) -> bool:
        """A USB device that is plugged in again may get another name, but keeps its serial number."""
        names = [self.name]
        if self._serial_number:
            names = [item["port"] for item in list_ports() if item["serial_number"] == self._serial_number]
        try:
            self._port = self._opened(self.name if self.name in names else names[0])
        except (OSError, IndexError):
            return False
        return True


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
        f"The ports are: {listing(ports) or 'none'}. Other sources are stdin, replay:FILE and simulator.",
    )
