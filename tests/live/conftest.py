import json
import os
import select
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

SHAPES = {"push": (1, 0), "<img src=x onerror=alert(1)>": (0, 1), "pull": (-1, -1)}


def _movement(label, generator, rest):
    bump = np.pad(np.sin(np.linspace(0, np.pi, generator.integers(40, 50))) ** 2, rest)
    counts = np.c_[np.outer(bump, SHAPES[label]) * (900, 200), np.zeros(len(bump))] + (0, 500, 2048)
    return np.rint(counts + generator.normal(0, 2, counts.shape)).astype(int)


class Glove:
    """Whole counts at 50 Hz under `header`, a model that scales them, and a stream of `labels`."""

    header = "millis,ax,flex_1,az"

    def __init__(self, folder):
        from glovelearn import train
        from glovelearn.core.files import safe_name

        generator = np.random.default_rng(0)
        for subject, label, take in product("abc", SHAPES, range(4)):
            file = folder / "takes" / subject / safe_name(label) / f"{take}.csv"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(self.text(self._stamped(_movement(label, generator, 10))))
        (folder / "glove.yaml").write_text(
            'data: {path: takes, pattern: "{subject}/{label}/*.csv", scale: {acc: 0.0047884}}\n'
            "steps: [{resample: {length: 16}}, standardize]\n"
            "model: {name: knn}\n"
            "tracking: {enabled: false}\n"
        )
        self.model = train(folder / "glove.yaml", out=folder / "run").folder / "model.glove"
        self.labels = list(SHAPES) * 2
        self.rows = self._stamped(np.concatenate([_movement(label, generator, 60) for label in self.labels]))
        self.stream = folder / "stream.csv"
        self.stream.write_text(self.text(self.rows))

    @staticmethod
    def _stamped(counts):
        return np.c_[5000 + 20 * np.arange(len(counts)), counts].tolist()

    def text(self, rows):
        return "".join(f"{line}\n" for line in [self.header, *(",".join(map(str, row)) for row in rows)])


@pytest.fixture(scope="session")
def glove(tmp_path_factory):
    return Glove(tmp_path_factory.mktemp("glove"))


class Cable:
    """A pseudo-terminal under a fixed name, which can be pulled out and plugged in again."""

    def __init__(self, path):
        self.path = path
        self.plug_in()

    def plug_in(self):
        import tty

        self._glove_end, self._port_end = os.openpty()
        tty.setraw(self._port_end)
        self.path.symlink_to(os.ttyname(self._port_end))

    def pull(self):
        if self.path.is_symlink():
            self.path.unlink()
            os.close(self._glove_end)
            os.close(self._port_end)

    def send(self, data):
        data = data if isinstance(data, bytes) else data.encode()
        while data:
            data = data[os.write(self._glove_end, data) :]


@pytest.fixture
def cable(tmp_path):
    pytest.importorskip("termios")
    pytest.importorskip("serial")
    cable = Cable(tmp_path / "ttyGLOVE")
    yield cable
    cable.pull()


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.01)

    return wait


@pytest.fixture
def started(tmp_path):
    """Start a command in its own process, with pipes; it is ended with the test."""
    processes = []

    def start(*arguments):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "glovelearn", *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture(scope="session")
def model(glove):
    from glovelearn import load_model

    return load_model(glove.model)


@pytest.fixture
def predicted(cli, glove):
    events = json.loads(cli("predict", glove.model, glove.stream, "--continuous", "--json").stdout)
    assert len(events) == len(glove.labels)
    assert {event["label"] for event in events} >= set(glove.labels)
    return events


class Reading:
    """A source that is read in a thread, for its chunks or for a model's events."""

    def __init__(self, source, model, wait):
        from glovelearn.live.session import live_events

        self.source, self._wait = source, wait
        self._result = ThreadPoolExecutor(1).submit(list, live_events(model, source) if model else source)

    def until(self, condition):
        self._wait(lambda: condition() or self._result.done())

    def after(self, frames):
        """What was read, once so many frames have come."""
        self.until(lambda: self.source.frames >= frames)
        self.source.stop()
        return self._result.result()

    def events_after(self, frames, like):
        return [event | {"source": like[0]["source"]} for event in self.after(frames)]


@pytest.fixture
def reading(until):
    sources = []

    def start(source, model=None):
        sources.append(source)
        return Reading(source, model, until)

    yield start
    for source in sources:
        source.stop()


@pytest.fixture
def send():
    """Send datagrams to a source of this test, slowly enough for the system's buffer."""
    with socket.socket(type=socket.SOCK_DGRAM) as sender:

        def to(source, datagrams):
            for number, datagram in enumerate(datagrams):
                data = datagram.encode() if isinstance(datagram, str) else datagram
                sender.sendto(data, ("127.0.0.1", source.port))
                while number % 50 == 49 and source._socket.fileno() >= 0 and _has_input(source._socket):
                    time.sleep(0.001)

        yield to


def _has_input(receiver):
    return bool(select.select([receiver], [], [], 0)[0])


@pytest.fixture(scope="session")
def lsl(tmp_path_factory):
    """pylsl with the product's settings for one computer, on ports and in a session of this test run."""
    pytest.importorskip("pylsl")
    from glovelearn.live.lsl_library import THIS_COMPUTER_ONLY, import_pylsl

    first = 20_000 + 10 * (os.getpid() % 1000)
    ports = f"[ports]\nMulticastPort = {first}\nBasePort = {first + 1}\nPortRange = 9\n"
    session = f"test{os.getpid()}"
    config = tmp_path_factory.mktemp("lsl") / "lsl_api.cfg"
    config.write_text(
        THIS_COMPUTER_ONLY.replace("[ports]\n", ports).replace("[lab]\n", f"[lab]\nSessionID = {session}\n")
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LSLAPICFG", str(config))
        pylsl = import_pylsl()
        # liblsl falls back to multicast if it cannot read its settings, so see that it did before searching.
        assert (
            pylsl.StreamOutlet(pylsl.StreamInfo("probe", source_id="probe")).get_info().session_id()
            == session
        )
        yield pylsl
