"""`glovelearn export` to C, as a user meets it."""

import json
import re
import subprocess

import numpy as np
import pytest

from glovelearn import load_model, save_model
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording
from glovelearn.export.c import text
from glovelearn.export.c.toolchain import STRICT
from glovelearn.export.exporting import export_model
from glovelearn.models.kernel_elm import KernelELMClassifier
from glovelearn.pipeline.recogniser import Recogniser

AWKWARD = ['say "hi"\\', "a/b */ int x; /*", "안녕\n1", "what??/", "%s\u202e", "{{ 7 * 7 }}"]
ARDUINO = """
#include <math.h>
#include <iostream>
enum { LOW, HIGH, INPUT_PULLUP };
static int readings, held;
static unsigned long now;
float next_reading() { float value; std::cin >> value; readings++; return value; }
int digitalRead(int) { return readings < held ? LOW : HIGH; }
void pinMode(int, int) {}
void delay(int) {}
unsigned long micros() { return now += 500; }
struct {
  void begin(int) {}
  template <class T> void print(T text) { std::cout << text; }
  template <class T> void println(T text) { std::cout << text << std::endl; }
} Serial;
#include "sketch.ino"
int main() { std::cin >> held; setup(); loop(); loop(); }
"""


def built(folder, main, *sources):
    (folder / "main.c").write_text(
        f'#include <math.h>\n#include <stdio.h>\n#include "{sources[0][:-1]}h"\n{main}'
    )
    subprocess.run(["gcc", *STRICT, "main.c", *sources, "-lm"], cwd=folder, check=True)
    return subprocess.run([folder / "a.out"], stdout=subprocess.PIPE, check=True).stdout.decode()


@pytest.fixture
def model_file(train, tmp_path):
    steps = ["relative_orientation", {"resample": {"length": 4}}, "standardize"]
    save_model(train(steps, {"name": "kernel_elm", "C": 10, "gamma": 0.005}), tmp_path / "model.glove")
    return tmp_path / "model.glove"


def test_train_then_export_and_test(cli, small_study, gcc):
    assert cli("train", small_study, "--out", "run", "--set", "data.subjects=[a, b, c]").exit_code == 0
    arguments = "export", "run", "--format", "c", "--out", "firmware", "--test", small_study
    result = cli(*arguments, "--set", "data.subjects=[d]", "--json")
    report = json.loads(result.stdout)
    assert report["files"] == ["firmware/glove.h", "firmware/glove.c", "firmware/firmware.ino"]
    assert report["check"]["same_label"] == report["check"]["samples"] > 12
    assert report["test"]["samples"] == 12
    assert report["test"]["accuracy"] == report["test"]["accuracy_before"] == 1
    assert not report["test"]["includes_training"]

    assert "--overwrite" in cli(*arguments).stderr
    again = cli(*arguments, "--overwrite")
    assert "some from training" in again.stdout
    assert re.search(r"Flash: [\d.]+ KB. RAM: [\d.]+ KB", again.stdout)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--format", "onxx", "--out", "x"], "Did you mean 'onnx'"),
        (["--format", "onnx", "--out", "x", "--max-kb", 9], "--max-kb: is for C"),
        (["--format", "c", "--out", "x", "--max-kb", "nan"], "positive number"),
        (["--format", "c", "--out", "x", "--max-kb", 0], "positive number"),
        (["--format", "c", "--out", '3"d.c'], "cannot start C identifiers"),
        (["--format", "c", "--out", "x", "--set", "seed=1"], "Add --test"),
        (["--format", "onnx", "--out", "model.glove", "--overwrite"], "name of a model file"),
    ],
)
def test_mistakes_write_nothing(cli, model_file, tmp_path, arguments, message):
    before = model_file.read_bytes()
    result = cli("export", model_file, *arguments)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [model_file])
    assert message in result.stderr
    assert model_file.read_bytes() == before


def test_text_stays_text_and_bad_input_is_told(gcc, tmp_path):
    channels = [Channel(name, unit="*/") for name in AWKWARD]
    rows = [Recording.from_array(row[None], channels) for row in np.eye(6).repeat(2, axis=0)]
    recogniser = Recogniser([], KernelELMClassifier(), kind="static", name=AWKWARD[1])
    export_model(recogniser.fit(rows, np.repeat(AWKWARD, 2)), "c", tmp_path / "signs.c")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["signs.c", "signs.h"]
    assert "안녕" in (tmp_path / "signs.c").read_text("utf-8")
    main = """int main(void) {
        float row[2 * SIGNS_CHANNELS] = {0};
        for (int k = 0; k < 6; row[k++] = 0) {
            row[k] = 1;
            printf("%s|", signs_labels[signs_predict(row, NULL, 1, NULL)]);
        }
        printf("%d ", signs_predict(NULL, NULL, 1, NULL));
        for (int n = -1; n < 3; n += 1 + !n) printf("%d ", signs_predict(row, NULL, n, NULL));
        row[0] = 50;
        printf("%d ", signs_predict(row, NULL, 1, NULL));
        row[0] = NAN;
        printf("%d", signs_predict(row, NULL, 1, NULL));
    }"""
    assert built(tmp_path, main, "signs.c").split("|") == [*AWKWARD, "-2 -2 -2 -2 -1 -2"]


def test_the_source_needs_only_libm_and_holds_only_what_it_uses(gcc, model_file, tmp_path):
    export_model(model_file, "c", tmp_path / "out")
    subprocess.run(
        ["gcc", *STRICT, "-Os", "-fno-stack-protector", "-c", "out/glove.c"], cwd=tmp_path, check=True
    )
    needed = subprocess.run(["nm", "-u", "glove.o"], cwd=tmp_path, capture_output=True, text=True, check=True)
    libm = {"expf", "logf", "sqrtf", "sinf", "cosf", "sincosf"}
    assert {"expf"} <= set(needed.stdout.split()[1::2]) <= libm
    held = subprocess.run(["nm", "glove.o"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "gl_resample_read" in held
    assert not re.search("median|fuse|dtw|forest", held)
    assert re.search(r"19  palm_acc_z \(m/s\^2\)", (tmp_path / "out/glove.h").read_text())
    main = """int main(void) {
        float frames[3 * GLOVE_CHANNELS] = {0}, times[3] = {0, 1, 1};
        printf("%d %d", glove_predict(frames, times, 2, NULL), glove_predict(frames, times, 3, NULL));
    }"""
    assert built(tmp_path / "out", main, "glove.c") == "-1 -2"


def test_the_arduino_example_labels_a_press(gcc, model_file, make_take, tmp_path):
    folder, take = tmp_path / "sketch", make_take(1, 25, 77, timed=False)
    export_model(model_file, "c", folder)
    sketch = folder / "sketch.ino"
    sketch.write_text(sketch.read_text().replace("= NAN;", "= next_reading();"))
    (folder / "board.cpp").write_text(ARDUINO)
    subprocess.run(["gcc", "-c", "glove.c"], cwd=folder, check=True)
    subprocess.run(["g++", "-Wall", "-Werror", "board.cpp", "glove.o"], cwd=folder, check=True)
    readings = " ".join(map(str, [take.values.size, *take.values.ravel()]))
    printed = subprocess.run([folder / "a.out"], input=readings, capture_output=True, text=True, check=True)
    (decision,), (label, confidence) = load_model(model_file).decide([take]), printed.stdout.split()
    assert label == decision.label == "b"
    assert float(confidence) == pytest.approx(decision.confidence, abs=1e-3)


def test_an_export_that_differs_is_not_written(gcc, model_file, tmp_path, monkeypatch):
    constants = text._constants
    monkeypatch.setattr(
        text, "_constants", lambda values, kind: constants(np.roll(values, values.size > 60), kind)
    )
    with pytest.raises(GloveError, match="differs from the Python model"):
        export_model(model_file, "c", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_without_compilers_it_says_so(cli, model_file, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = cli("export", model_file, "--format", "c", "--out", "out")
    assert result.exit_code == 0
    assert "not checked" in result.stderr
    assert "estimated" in result.stdout
