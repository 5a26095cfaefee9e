"""The real bleak over a stand-in back end, with no radio."""

import asyncio
from functools import partial

import pytest

from glovelearn import GloveError
from glovelearn.live.counts import Counts
from glovelearn.live.sources import ble
from glovelearn.live.sources.opening import open_source

bleak = pytest.importorskip("bleak")
from bleak.backends.characteristic import BleakGATTCharacteristic  # noqa: E402
from bleak.backends.client import BaseBleakClient  # noqa: E402
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner  # noqa: E402
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")

# As Nordic publishes them.
SERVICE, TX = "6E400001-B5A3-F393-E0A9-E50E24DCCA9E".lower(), "6E400003-B5A3-F393-E0A9-E50E24DCCA9E".lower()
NOTIFICATION_BYTES = 20


class Air:
    """`devices` maps a name to its services. Each connection sends the next of `texts`, and all but the last
    then break; None stands for one that fails.
    """

    def __init__(self):
        self.devices, self.texts, self.connected, self.is_on = (
            {"Glove L": [SERVICE], "Kettle": []},
            [],
            0,
            True,
        )


class Scanner(BaseBleakScanner):
    def __init__(self, callback, service_uuids, mode, *, air, **_):
        super().__init__(callback, service_uuids)
        self.air = air

    async def start(self):
        if not self.air.is_on:
            raise bleak.exc.BleakError("No powered Bluetooth adapters found.")
        for number, (name, services) in enumerate(self.air.devices.items()):
            heard, address = (
                AdvertisementData(name, {}, {}, services, None, -50, ()),
                f"AA:00:00:00:00:0{number}",
            )
            device = self.create_or_update_device(address, address, name, services, heard)
            asyncio.get_running_loop().call_soon(self.call_detection_callbacks, device, heard)

    async def stop(self):
        pass


class Client(BaseBleakClient):
    is_connected, mtu_size = False, NOTIFICATION_BYTES + 3
    pair = unpair = read_gatt_char = read_gatt_descriptor = None
    write_gatt_char = write_gatt_descriptor = stop_notify = None

    def __init__(self, device, *, air, **options):
        super().__init__(device, **options)
        self.air, self.offered = air, device.details

    async def connect(self, pair, **_):
        self.text = self.air.texts.pop(0)
        if self.text is None:
            raise TimeoutError
        self.is_connected, self.services = True, BleakGATTServiceCollection()
        self.air.connected += 1
        for uuid in self.offered:
            self.services.add_service(service := BleakGATTService(None, 1, uuid))
            self.services.add_characteristic(
                BleakGATTCharacteristic(None, 2, TX, ["notify"], lambda: 20, service)
            )

    async def disconnect(self):
        self.air.connected -= self.is_connected
        self.is_connected = False

    async def start_notify(self, characteristic, callback, **_):
        loop, data = asyncio.get_running_loop(), bytearray(self.text.encode())
        for first in range(0, len(data), NOTIFICATION_BYTES):
            loop.call_soon(callback, data[first : first + NOTIFICATION_BYTES])
        if self.air.texts:
            loop.call_soon(self._disconnected_callback)


@pytest.fixture
def air(monkeypatch):
    air = Air()
    monkeypatch.setattr(
        bleak, "get_platform_scanner_backend_type", lambda: (partial(Scanner, air=air), "test")
    )
    monkeypatch.setattr(bleak, "get_platform_client_backend_type", lambda: (partial(Client, air=air), "test"))
    monkeypatch.setattr(ble, "_SCAN_SECONDS", 0.3)
    monkeypatch.setattr(ble, "_SURVEY_SECONDS", 0.1)
    return air


@pytest.mark.parametrize("text", ["ble", "ble:glove l"])
def test_bluetooth_gives_the_events_of_predict_across_a_reconnection(
    air, glove, model, predicted, reading, text
):
    air.texts = [glove.text(glove.rows[:500]) + "15000,1", None, glove.text(glove.rows[500:])]
    source = open_source(text, model)
    assert reading(source, model).events_after(len(glove.rows), predicted) == predicted
    assert (source.name, source.reconnections, source.counts) == ("ble:Glove L", 1, Counts(skipped=1))
    assert air.connected == 0


def test_it_opens_by_address_inside_a_running_loop_as_in_a_notebook(air):
    async def cell():
        return open_source("ble:AA:00:00:00:00:00")

    air.texts = [""]
    source = asyncio.run(cell())
    assert air.connected == 1
    source.close()
    assert air.connected == 0


@pytest.mark.parametrize(
    ("text", "change", "message"),
    [
        ("ble:Glove R", {}, "no such device"),
        ("ble:Kettle", {"texts": [""]}, "has no Nordic UART service"),
        ("ble", {"devices": {"L": [SERVICE], "R": [SERVICE]}}, r"several devices(.|\n)*L \(AA.*R \(AA"),
        ("ble", {"devices": {"Kettle": []}}, r"no device(.|\n)*Kettle"),
        ("ble", {"is_on": False}, r"No powered(.|\n)*Switch Bluetooth on"),
        ("ble", {"texts": [None]}, "TimeoutError"),
    ],
)
def test_each_failure_is_explained(air, text, change, message):
    vars(air).update(change)
    with pytest.raises(GloveError, match=message):
        open_source(text)
    assert air.connected == 0
