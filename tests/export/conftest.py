import shutil
import subprocess

import numpy as np
import pytest

from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.core.rotations import from_rotation_vector, to_euler
from glovelearn.export.c.source import c_program
from glovelearn.export.c.toolchain import STRICT
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.recogniser import Recogniser

CHANNELS = (
    *(Channel(f"flex_{finger}", quantity="flex") for finger in range(3)),
    *sensor_channels("forearm", "quat"),
    *sensor_channels("palm", "quat"),
    *sensor_channels("index_proximal", "euler"),
    *sensor_channels("index_distal", "euler"),
    *sensor_channels("palm", "acc"),
)
PRINT_INPUT = """
#include <stdio.h>
#include "glove.c"
int main(void)
{
    static float times[9999], frames[9999 * GLOVE_CHANNELS];
    for (int count; fread(&count, 4, 1, stdin) == 1; puts("")) {
        if (!fread(times, 4, count, stdin) || !fread(frames, 4, count * GLOVE_CHANNELS, stdin)) return 1;
        if (glove_predict(frames, times, count, NULL) == GLOVE_BAD_INPUT) continue;
        for (int frame = 0; frame < input.frames; frame++) {
            const float *values = gl_frame(&input, frame);
            for (int c = 0; c < input.width; c++) printf("%.9g ", values[c]);
        }
    }
    return 0;
}
"""


@pytest.fixture
def gcc():
    if not shutil.which("gcc"):
        pytest.skip("gcc is not installed")


@pytest.fixture
def arm_gcc(gcc):
    if not shutil.which("arm-none-eabi-gcc"):
        pytest.skip("arm-none-eabi-gcc is not installed")


@pytest.fixture
def emulator(arm_gcc):
    if not shutil.which("qemu-system-arm"):
        pytest.skip("qemu-system-arm is not installed")


@pytest.fixture(autouse=True)
def _emulates_only_when_asked(request, monkeypatch):
    """Counting instructions costs each export two more builds."""
    if "emulator" not in request.fixturenames:
        monkeypatch.setattr("glovelearn.export.c.toolchain.can_emulate", lambda: False)


@pytest.fixture
def sanitizers(gcc):
    return "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"


@pytest.fixture
def inputs_in_c(sanitizers, tmp_path):
    """What the C gives its model of each take, as one row; an empty one for a take that it refuses."""

    def computed(recogniser, takes):
        for name, text in (c_program(recogniser).files() | {"main.c": PRINT_INPUT}).items():
            (tmp_path / name).write_text(text)
        subprocess.run(["gcc", *STRICT, "-pedantic", *sanitizers, "main.c", "-lm"], cwd=tmp_path, check=True)
        numbers = [np.r_[take.times, take.values.ravel()].astype(np.float32).tobytes() for take in takes]
        given = b"".join(
            np.int32(len(take)).tobytes() + own for take, own in zip(takes, numbers, strict=True)
        )
        done = subprocess.run([tmp_path / "a.out"], input=given, stdout=subprocess.PIPE, check=True)
        return [np.array(line.split(), float) for line in done.stdout.splitlines()]

    return computed


@pytest.fixture(scope="session")
def make_take():
    """Takes with what trips a port: uneven times, sign flips, angles that wrap, spikes and a dead sensor."""

    def make(label, frames, seed, *, timed=True):
        random = np.random.default_rng([label, frames, seed])
        phase = np.linspace(0, 1, frames)[:, None]

        def moving(count, size):
            rates = np.random.default_rng([label, count]).uniform(2, 7, count)
            return size * (np.sin(rates * phase + rates) + random.normal(0, 0.4, count))

        flex = np.c_[500 + moving(2, 90).round() + 300 * (random.random((frames, 2)) < 0.05), [7] * frames]
        quaternions = [from_rotation_vector(moving(3, size)) for size in (0.5, 0.9)]
        quaternions = [q * random.choice([-1, 1], (frames, 1)) for q in quaternions]
        eulers = [to_euler(from_rotation_vector(moving(3, 0.3) + np.array([0, 0, yaw]))) for yaw in (3.1, 0)]
        eulers[1] %= 2 * np.pi
        values = np.hstack([flex, *quaternions, *eulers, moving(3, 4) + random.normal(0, 0.3, (frames, 3))])
        times = (np.arange(frames) + timed * random.uniform(0, 0.5, frames)) / 50
        return Recording(times, values.astype(np.float32).astype(float), CHANNELS)

    return make


@pytest.fixture(scope="session")
def train(make_take):
    """Fits a recogniser on three movements, from steps and a model as a config writes them."""

    def fitted(steps, model, *, labels=("a", "b", "c"), frames=None, each=8, wearers=False, **options):
        takes = [make_take(label, frames or 20 + n % 9, n) for label in range(3) for n in range(each)]
        recogniser = Recogniser([build_step(step, 0) for step in steps], build_model(model, 0), **options)
        return recogniser.fit(takes, np.repeat(labels, each), np.tile(range(each), 3) if wearers else None)

    return fitted
