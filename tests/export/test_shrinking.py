import subprocess

import numpy as np
import pytest

from glovelearn import load_model, save_model
from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.export.c.sizes import table_bytes
from glovelearn.export.c.source import c_program
from glovelearn.export.exporting import export_model

SERIES = ["relative_orientation", {"resample": {"length": 16}}, "standardize"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("steps", "model"),
    [
        (SERIES, {"name": "kernel_elm", "kernel": "dtw_rbf"}),
        (["relative_orientation", "standardize"], {"name": "svm", "kernel": "dtw_rbf"}),
        (SERIES, {"name": "kernel_elm", "kernel": "laplacian"}),
    ],
)
def test_a_kernel_model_is_shrunk_from_its_file(arm_gcc, train, make_take, tmp_path, steps, model):
    save_model(train(steps, model, each=30), tmp_path / "model.glove")
    labels = np.arange(60) % 3
    unseen = Dataset(
        [make_take(label, 25, 500 + n) for n, label in enumerate(labels)], np.array([*"abc"])[labels]
    )
    report = export_model(tmp_path / "model.glove", "c", tmp_path / "out", max_kb=32, test=unseen)

    assert table_bytes(c_program(load_model(tmp_path / "model.glove"))) > 2 * 32 * 1024
    assert 3 <= report["shrunk"]["references"] < report["shrunk"]["references_before"]
    assert report["shrunk"]["accuracy"] > 0.9
    assert report["test"]["accuracy"] > 0.9
    assert report["test"]["accuracy_before"] == np.mean(
        load_model(tmp_path / "model.glove").predict(unseen.samples) == unseen.labels
    )
    assert report["check"]["same_label"] == report["check"]["samples"]
    # Another build than the export's own: for speed, with the floating-point unit and the full C library.
    (tmp_path / "main.c").write_text(
        '#include "out/glove.h"\nint main(void) { return glove_predict(0, 0, 0, 0); }'
    )
    flags = (
        "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 --specs=nosys.specs -Wl,--gc-sections"
    )
    subprocess.run(
        ["arm-none-eabi-gcc", *flags.split(), "main.c", "out/glove.c", "-lm"], cwd=tmp_path, check=True
    )
    sizes = subprocess.run(["arm-none-eabi-size"], cwd=tmp_path, capture_output=True, check=True).stdout
    code, data = map(int, sizes.splitlines()[1].split()[:2])
    assert 26 * 1024 < code + data <= 32 * 1024
    assert report["size"]["flash_bytes"] == pytest.approx(code + data, rel=0.15)


def test_without_the_cross_compiler_the_estimate_is_held(train, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.warns(match="not checked"):
        report = export_model(train(SERIES, {"name": "kernel_elm"}), "c", tmp_path / "out", max_kb=40)
    assert not report["size"]["measured"]
    assert report["size"]["flash_bytes"] <= 40 * 1024
    assert report["shrunk"]["references"] < 24


def test_a_model_that_fits_is_left_alone(gcc, train, tmp_path):
    assert export_model(train(SERIES, {"name": "svm"}), "c", tmp_path / "out", max_kb=200)["shrunk"] is None


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"name": "kernel_elm"}, r"too little.* need \d+ KB"),
        ({"name": "elm", "n_hidden": 20}, "Lower n_hidden"),
    ],
)
def test_a_budget_that_cannot_be_met_is_refused(train, tmp_path, model, message):
    with pytest.raises(GloveError, match=message):
        export_model(train(SERIES, model), "c", tmp_path / "out", max_kb=4)
    assert not (tmp_path / "out").exists()
