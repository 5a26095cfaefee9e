"""Files of released formats, written by the product from simulated data. They are never made again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from glovelearn import (
    GloveWarning,
    StreamingRecogniser,
    adapt,
    export_model,
    load_model,
    read,
    save_model,
    sweep,
)
from glovelearn.orientation.calibration.step import Calibrate

V1 = Path(__file__).parent / "fixtures" / "v1"
# The confidence that each gave the recording when it was written.
MODELS = {"model.glove": 0.92164, "auto.glove": 0.93293}


def test_the_recording_reads_whole():
    take = read(V1 / "recording.csv")
    table = np.loadtxt(V1 / "recording.csv", delimiter=",", skiprows=2)
    np.testing.assert_allclose(np.c_[take.times, take.values], table, rtol=1e-6)
    assert take.simulated
    assert [channel.unit for channel in take.channels[::3]] == ["m/s^2", "rad/s", "uT"]


def test_the_calibration_undoes_its_sensor_model():
    take = read(V1 / "recording.csv")
    (true,) = Calibrate(file=str(V1 / "calibration.json")).fit_transform([take])
    sensor = json.loads((V1 / "calibration.json").read_text())["sensors"]["wrist"]
    for at, quantity in zip((0, 3, 6), ("acc", "gyr", "mag"), strict=True):
        scale, axes, offset = (np.array(sensor[quantity][key]) for key in ("scale", "axes", "offset"))
        read_again = scale * (true.values[:, at : at + 3] @ axes.T) + offset
        np.testing.assert_allclose(read_again, take.values[:, at : at + 3], atol=1e-4)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_decides_as_it_did(cli, name):
    (answer,) = json.loads(cli("predict", V1 / name, V1 / "recording.csv", "--json").stdout)
    assert (answer["label"], answer["confidence"]) == ("up", pytest.approx(MODELS[name], abs=1e-3))


@pytest.mark.parametrize("name", MODELS)
def test_a_model_can_be_adapted_and_saved_again(name, tmp_path):
    take = read(V1 / "recording.csv")
    backwards = take.with_values(take.values[::-1] * np.repeat([1, -3, 1], 3))
    save_model(adapt(load_model(V1 / name), [backwards], ["new"]), tmp_path / name)
    assert load_model(tmp_path / name).predict([take, backwards]).tolist() == ["up", "new"]


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
def test_a_model_can_be_exported(tmp_path):
    export_model(load_model(V1 / "auto.glove"), "c", tmp_path / "firmware")
    assert '"down"' in (tmp_path / "firmware" / "glove.c").read_text()


PARTS = V1 / "parts"
EXPECTED = json.loads((PARTS / "expected.json").read_text())


def approximately(rows):
    return [
        [pytest.approx(item, abs=2e-3) if isinstance(item, float) else item for item in row] for row in rows
    ]


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize("saved_again", [False, True])
@pytest.mark.parametrize("name", EXPECTED)
def test_every_step_and_model_labels_takes_and_streams_as_it_did(name, saved_again, tmp_path):
    model = load_model(PARTS / f"{name}.glove")
    if saved_again:
        save_model(model, tmp_path / "again.glove")
        model = load_model(tmp_path / "again.glove")
    takes, live = read(PARTS / "takes.csv"), StreamingRecogniser(model)
    decisions = model.decide([takes.cut(slice(at, at + 30)) for at in range(0, len(takes), 30)])
    assert list(map(list, decisions)) == approximately(EXPECTED[name]["decisions"])
    events = live.push(read(PARTS / "stream.csv")) + live.flush()
    found = [[event.start, event.end, event.label, event.confidence] for event in events]
    assert found == approximately(EXPECTED[name]["events"])


def test_a_sweep_resumes(tmp_path):
    shutil.copytree(PARTS / "study", tmp_path / "study")
    with pytest.warns(GloveWarning):
        result = sweep(PARTS / "study.yaml", tmp_path / "study", trials=3)
    assert (result.resumed, len(result.trials)) == (2, 3)


@pytest.mark.parametrize("name", ["split_clock.csv", "nested.json"])
def test_a_model_still_gets_the_columns_that_are_now_regrouped(cli, tmp_path, name):
    folder = V1 / "columns"
    model, expected = (
        (folder / name).with_suffix(".glove"),
        json.loads((folder / "expected.json").read_text()),
    )
    assert read(folder / name).names != [channel.name for channel in load_model(model).channels_]
    save_model(load_model(model), tmp_path / "again.glove")
    for file in (model, tmp_path / "again.glove"):
        answers = json.loads(cli("predict", file, folder / name, "--json").stdout)
        assert [[item["label"], item["confidence"]] for item in answers] == approximately(expected[name])
