import os
import subprocess
import sys
import time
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
