"""The Arduino library. Its sketches run against a stand-in for the Arduino core and an MPU-6050."""

import subprocess
import zipfile

import numpy as np
import pytest

from glovelearn import StreamingRecogniser, read
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.export.exporting import export_model
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.recogniser import Recogniser

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")

# Each frame on stdin is five flex counts, and the IMU's seven words.
CORE = """
#pragma once
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
enum { A0, A1, A2, A3, A4 };
static unsigned long now;
inline int next_count() { int value; if (scanf("%d", &value) != 1) exit(0); return value; }
inline int analogRead(int) { return next_count(); }
inline unsigned long micros() { return now; }
inline unsigned long millis() { return now / 1000; }
static struct {
  void begin(int) {}
  void print(const char *text) { printf("%s", text); }
  void print(char letter) { putchar(letter); }
  void print(unsigned long number) { printf("%lu", number); }
  void print(float number, int decimals = 2) { printf("%.*f", decimals, number); }
  template <class T> void println(T value) { print(value); println(); }
  void println() { puts(""); }
} Serial;
static struct {
  int word, reads;
  void begin() {}
  void setClock(long) {}
  void beginTransmission(uint8_t) {}
  void write(uint8_t) {}
  int endTransmission(bool = true) { return 0; }
  int requestFrom(uint8_t, uint8_t count) { return count; }
  int read() { return (reads++ % 2 ? word : (word = next_count()) >> 8) & 0xFF; }
} Wire;
"""
MAIN = '#include <Arduino.h>\n#include "{}.ino"\nint main() {{ for (setup();; now += 1000) loop(); }}'
# The counts in one m/s² and in one rad/s, from the MPU-6050's data sheet.
COUNTS = np.array([1] * 5 + [4096 / 9.80665] * 3 + [1] + [16.4 * 180 / np.pi] * 3)
# Not in the sketch's order, and with a sensor left out.
CHANNELS = (
    *sensor_channels("", "gyr"),
    *(Channel(f"flex_{finger}", quantity="flex") for finger in ("ring", "thumb")),
    *sensor_channels("", "acc"),
)
COLUMNS = [9, 10, 11, 3, 0, 5, 6, 7]


def counts_of(label, random):
    phase = np.linspace(0, np.pi, random.integers(45, 55))[:, None]
    swing = np.sin(phase) * np.sin(np.random.default_rng(label).uniform(1, 5, 12) * phase)
    return (np.r_[[500] * 5, 0, 0, 4096, [0] * 4] + 400 * swing + random.normal(0, 3, swing.shape)).astype(
        int
    )


def as_recording(counts):
    return Recording(np.arange(len(counts)) / 50, (counts / COUNTS)[:, COLUMNS], CHANNELS)


@pytest.fixture(scope="module")
def model():
    random, labels = np.random.default_rng(0), np.arange(16) % 2
    steps, decoding = [build_step({"resample": {"length": 4}}, 0)], {"effort": 0.5, "hidden": 32}
    recogniser = Recogniser(steps, build_model({"name": "lda"}, 0), decoding=decoding)
    takes = [as_recording(counts_of(label, random)) for label in labels]
    return recogniser.fit(takes, np.array(["wave", "point"])[labels])


def printed_by(library, sketch, counts):
    folder = library / "examples" / sketch
    (folder / "Arduino.h").write_text(CORE)
    (folder / "Wire.h").write_text("")
    (folder / "main.cpp").write_text(MAIN.format(sketch))
    subprocess.run(["gcc", "-c", "../../src/glove.c"], cwd=folder, check=True)
    subprocess.run(
        ["g++", "-Wall", "-Werror", "-I.", "-I../../src", "main.cpp", "glove.o"], cwd=folder, check=True
    )
    given = " ".join(map(str, counts.ravel()))
    return subprocess.run(
        ["./a.out"], cwd=folder, input=given, capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.slow
def test_both_sketches(gcc, model, tmp_path):
    report = export_model(model, "arduino", tmp_path / "My signs.zip")
    assert report["files"] == [str(tmp_path / "My signs.zip")]
    zipfile.ZipFile(tmp_path / "My signs.zip").extractall(tmp_path)
    library = tmp_path / "My_signs"
    assert "name=My_signs" in (library / "library.properties").read_text().splitlines()
    random = np.random.default_rng(1)
    counts = np.concatenate([counts_of(label, random) for label in (0, 1, 1, 0, 1)])

    (tmp_path / "sent.csv").write_text(printed_by(library, "Record", counts))
    sent = read(tmp_path / "sent.csv")
    assert sent.rate_hz == pytest.approx(50)
    np.testing.assert_allclose(sent.arranged_as(CHANNELS).values, as_recording(counts).values, atol=1e-3)

    labels = [line.split()[0] for line in printed_by(library, "Recognise", counts).splitlines()]
    assert labels == [event.label for event in StreamingRecogniser(model).push(as_recording(counts))]
    assert labels[:4] == ["wave", "point", "point", "wave"]
