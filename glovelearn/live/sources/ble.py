"""Bluetooth Low Energy, with the Nordic UART service that most boards offer."""

import asyncio
import contextlib
from collections.abc import Coroutine, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self, TypeVar

from glovelearn.core.errors import GloveError, import_extra, listing
from glovelearn.core.recording import Channel
from glovelearn.live.lines.framing import PacketFraming
from glovelearn.live.sources.base import TICK_SECONDS
from glovelearn.live.sources.reconnecting import ReconnectingSource
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.options import ReadOptions

UART_SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e"
UART_TX = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"  # named from the board's side: it notifies with its output
_SCAN_SECONDS = 10.0
_SURVEY_SECONDS = 3.0  # to hear every device, when none is named

Result = TypeVar("Result")


class BluetoothUart(ReconnectingSource):
    """`wanted` is a device's name or address; with none, the only device that has the service is taken.

    bleak's event loop runs only while this class waits for it, so everything happens in one order.
    """

    in_packets = True  # the radio loses nothing, but a board drops notifications when its buffer is full
    silence_fix = "Check that the glove writes its lines to the UART service."

    def __init__(self, wanted: str, options: ReadOptions, expected: Sequence[Channel]) -> None:
        self._bleak = import_extra("bleak", "live")
        self.link_errors = (OSError, EOFError, self._bleak.exc.BleakError)
        self._loop = asyncio.new_event_loop()
        self._framing = PacketFraming()
        self._client: Any = None
        try:
            device = self._run_apart(self._first_connection(wanted))
        except (GloveError, *self.link_errors) as error:
            self.close()
            if isinstance(error, GloveError):
                raise
            raise GloveError(
                f"Bluetooth failed ({str(error) or type(error).__name__}).",
                f"ble:{wanted}".rstrip(":"),
                "Switch Bluetooth on, and close other programs that are connected to the glove.",
            ) from error
        super().__init__(f"ble:{device.name or device.address}", options, expected)
        self._address = device.address

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        return cls(address, settings.options, settings.expected)

    def close(self) -> None:
        if not self._loop.is_closed():
            self._run_apart(self._disconnect())
            self._loop.close()

    def _as_text(self, block: bytes) -> bytes:
        text = self._framing.push(block)
        self._decoder.split_lines = self._framing.splits_lines
        return text

    def _blocks(self) -> Iterator[bytes | float]:
        with contextlib.closing(self):
            yield from super()._blocks()

    def _read(self) -> Iterator[bytes]:
        while not self._over:
            try:
                packet = self._loop.run_until_complete(asyncio.wait_for(self._packets.get(), TICK_SECONDS))
            except TimeoutError:
                continue
            if packet is None:
                return
            yield packet

    def _reconnect(self) -> bool:
        return self._loop.run_until_complete(self._connect_again())

    def _run_apart(self, work: Coroutine[Any, Any, Result]) -> Result:
        """In a thread of its own, since the caller's may be running a loop already, as a notebook's is."""
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(self._loop.run_until_complete, work).result()

    async def _first_connection(self, wanted: str) -> Any:
        device = await (self._find(wanted, _SCAN_SECONDS) if wanted else self._only_device())
        if device is None:
            raise GloveError(
                "no such device was heard.",
                f"ble:{wanted}",
                "Switch the glove on, and disconnect it from other programs. Plain ble finds any glove.",
            )
        await self._connect(device)
        return device

    async def _connect_again(self) -> bool:
        await self._disconnect()
        device = await self._find(self._address, _SURVEY_SECONDS)
        if device is not None:
            await self._connect(device)
        return device is not None

    async def _find(self, wanted: str, seconds: float) -> Any:
        def matches(device: Any, advertisement: Any) -> bool:
            names = (device.address, device.name, advertisement.local_name)
            return wanted.casefold() in (name.casefold() for name in names if name)

        return await self._bleak.BleakScanner.find_device_by_filter(matches, timeout=seconds)

    async def _only_device(self) -> Any:
        heard = (await self._bleak.BleakScanner.discover(_SURVEY_SECONDS, return_adv=True)).values()
        gloves = [device for device, advertisement in heard if UART_SERVICE in advertisement.service_uuids]
        if len(gloves) == 1:
            return gloves[0]
        devices = gloves or [device for device, _ in heard if device.name]
        names = listing(f"{device.name} ({device.address})" for device in devices)
        raise GloveError(
            f"{'several devices announce' if gloves else 'no device announces'} the Nordic UART service.",
            "ble",
            f"Write ble:NAME or ble:ADDRESS. These were heard: {names or 'none'}.",
        )

    async def _connect(self, device: Any) -> None:
        packets: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._packets = packets
        self._client = self._bleak.BleakClient(device, lambda _: packets.put_nowait(None))
        await self._client.connect()
        if self._client.services.get_characteristic(UART_TX) is None:
            fix = "Have the glove's firmware send its lines through that service."
            raise GloveError("has no Nordic UART service.", f"ble:{device.name or device.address}", fix)
        await self._client.start_notify(UART_TX, lambda _, data: packets.put_nowait(bytes(data)))

    async def _disconnect(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with contextlib.suppress(*self.link_errors):
                await client.disconnect()
