import threading
from types import SimpleNamespace

import numpy as np
import pytest

from glovelearn import GloveError, GloveWarning, Recording
from glovelearn.live.sources import rate, serial_port
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.opening import open_source

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")


def ramp(first, stop):
    return "".join(f"{1000 + 20 * frame},{frame},-{frame}.5\r\n" for frame in range(first, stop))


def test_a_port_survives_garbage_and_a_pulled_cable(cable, until):
    source, chunks = open_source(str(cable.path)), []
    reader = threading.Thread(target=lambda: chunks.extend(source), daemon=True)
    reader.start()
    noise = bytes(np.random.default_rng(0).integers(128, 256, 70_000).tolist())
    cable.send(b"\x00\xfe\xff\nMPU6050 found!\nmillis,flex_1,flex_2\n" + ramp(0, 200).encode())
    cable.send(noise + b"\n5000,17\n" + ramp(200, 450).encode() + b"10000,450,-4")
    until(lambda: source.frames == 450)
    cable.pull()
    cable.plug_in()
    until(lambda: source.reconnections == 1)
    cable.send("MPU6050 found!\nmillis,flex_1,flex_2\n" + ramp(0, 50))
    until(lambda: source.frames == 500)
    source.stop()
    reader.join()
    frames = [*range(450), *range(50)]
    assert np.concatenate(chunks).tolist() == [[frame, -frame - 0.5] for frame in frames]
    steps = np.diff(np.concatenate([chunk.times for chunk in chunks]))
    np.testing.assert_allclose(np.delete(steps, 449), 0.02, atol=1e-9)
    assert steps[449] > 0.02
    assert source.skipped_lines == 6
    assert chunks[0].names == ["flex_1", "flex_2"]


def test_a_port_that_vanishes_while_it_is_set_up_is_tried_again(cable, reading, monkeypatch):
    import termios

    source = open_source(str(cable.path))
    stream = reading(source)
    cable.send("millis,flex_1,flex_2\n" + ramp(0, 400))
    stream.until(lambda: source.frames == 400)
    faults, real_flush = [termios.error(5, "Input/output error")] * 2, termios.tcflush

    def flush(*arguments):
        if faults:
            raise faults.pop()
        real_flush(*arguments)

    monkeypatch.setattr(termios, "tcflush", flush)
    cable.pull()
    cable.plug_in()
    stream.until(lambda: source.reconnections)
    cable.send(ramp(400, 420))
    assert (sum(map(len, stream.after(420))), faults) == (420, [])


def test_a_slow_glove_is_heard_before_a_whole_opening_has_come(cable):
    source = open_source(f"serial:{cable.path}")
    cable.send(ramp(0, 20))
    assert len(next(iter(source))) == 20


def test_a_port_in_use_is_named_as_such(cable):
    first = open_source(str(cable.path))
    with pytest.raises(GloveError, match="is in use"):
        open_source(first.name)


def test_ports_are_listed_and_the_only_device_is_taken(cable, cli, monkeypatch):
    port = {"port": str(cable.path), "description": "Arduino Uno", "serial_number": None}
    built_in = {"port": "built-in", "description": "n/a", "serial_number": None}
    monkeypatch.setattr(serial_port, "list_ports", lambda: [built_in, port])
    assert "Arduino Uno" in cli("live", "--list-ports").stdout
    assert open_source("serial").name == str(cable.path)
    with pytest.raises(GloveError, match=r"no such port.\nThe ports are: built-in, "):
        open_source(f"{cable.path}2")
    monkeypatch.setattr(serial_port, "list_ports", lambda: [port, port])
    with pytest.raises(GloveError, match="several serial ports"):
        open_source("serial")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bluetooth", "unknown source"),
        (__file__, "replay:"),
        ("udp", "expected a port"),
        ("udp:70000", "expected a port"),
        ("udp:9000/glove", "expected a port"),
        ("tcp:glove", "like tcp:9000"),
        ("http://glove/", "unknown source"),
        ([], "no source"),
        ("replay:", "file is missing"),
        ("replay:absent.csv", "does not exist"),
        ("simulator:swipes", "KEY=VALUE"),
        ("simulator:layuot=wrist", "layout"),
    ],
)
def test_a_wrong_source_is_explained(text, message):
    with pytest.raises(GloveError, match=message):
        open_source(text)


class Clockless(Source):
    """Frames at 80 Hz by a clock that only the test moves."""

    is_live = True

    def __init__(self, monkeypatch):
        super().__init__("port")
        monkeypatch.setattr(rate, "time", SimpleNamespace(monotonic=lambda: 1 + self.frames / 80))

    def _chunks(self):
        whole = Recording.from_array(np.zeros(400))
        return (whole.cut(slice(first, first + 4)) for first in range(0, 400, 4))


def test_the_rate_of_lines_without_a_clock_is_measured(monkeypatch):
    with pytest.warns(GloveWarning, match="80 Hz"):
        assert list(rate.with_clock(Clockless(monkeypatch)))[-1].rate_hz == pytest.approx(80)
    with pytest.warns(GloveWarning, match="about 80 Hz.*model's 50 Hz"):
        assert sum(map(len, rate.at_training_rate(Clockless(monkeypatch), 50))) == 400
