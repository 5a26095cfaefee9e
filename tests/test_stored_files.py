"""Files of released formats, written by the product from simulated data. They are never made again."""

import json
from pathlib import Path

import numpy as np
import pytest

from glovelearn import adapt, export_model, load_model, read, save_model
from glovelearn.signals.calibration.step import Calibrate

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
