import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from glovelearn import GloveError, KNNClassifier, Recogniser, load_model, save_model
from glovelearn.core.units import GRAVITY
from glovelearn.features.statistics import Statistics
from glovelearn.orientation.calibration.fit import fit_calibration
from glovelearn.orientation.calibration.model import load_calibration, save_calibration
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.readers.writing import write_recording
from glovelearn.simulator.datasets import SimulationOptions, simulate_dataset
from glovelearn.simulator.sessions import calibration_session, flat_hand
from glovelearn.study.config import load_config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

WRIST = SimulationOptions(layout="wrist", level="raw", gestures="swipes", subjects=1, repetitions=3)


def in_counts(recording):
    channels = [replace(item, unit="counts") for item in recording.channels]
    return recording.with_values(np.round(recording.values * np.repeat([208, 939, 6.7], 3)), channels)


@pytest.fixture(scope="module")
def session():
    return in_counts(calibration_session(WRIST))


@pytest.fixture
def file(session, tmp_path):
    save_calibration(fit_calibration([session]), tmp_path / "glove.json")
    return tmp_path / "glove.json"


def test_counts_become_si_in_any_chunks_and_no_reading_stays_none(session, file):
    values = session.values[:200].copy()
    values[5, 6:], values[6, 6:] = 0, np.nan
    rest = session.with_frames(session.times[:200], values)
    step = Calibrate(str(file)).fit([rest])
    whole = step.apply(rest)
    assert [item.unit for item in whole.channels[::3]] == ["m/s^2", "rad/s", "uT"]
    assert np.linalg.norm(whole.values[:, :3], axis=1).mean() == pytest.approx(GRAVITY, rel=0.001)
    np.testing.assert_equal(whole.values[5:7, 6:], values[5:7, 6:])
    frames = [step.stream().push(rest.cut(slice(at, at + 1))).values for at in range(200)]
    np.testing.assert_equal(np.concatenate(frames), whole.values)


def test_a_model_predicts_from_counts_without_the_calibration_file(file, tmp_path):
    dataset = simulate_dataset(WRIST)
    takes = [in_counts(take) for take in dataset.samples]
    steps = [Calibrate(str(file)), Fuse(layout="wrist"), Statistics()]
    trained = Recogniser(steps, KNNClassifier()).fit(takes, dataset.labels)
    save_model(trained, tmp_path / "m.glove")
    file.unlink()
    assert np.array_equal(load_model(tmp_path / "m.glove").model_input(takes), trained.model_input(takes))


def test_other_units_sensors_or_gloves_are_refused(session, file):
    with pytest.raises(GloveError, match="session was in counts"):
        Calibrate(str(file)).fit([calibration_session(WRIST)])
    with pytest.raises(GloveError, match="for the sensors wrist"):
        Calibrate(str(file)).fit([flat_hand(SimulationOptions(level="raw"))])
    with pytest.raises(GloveError, match="your glove's calibration file"):
        Calibrate(simulation={"layout": "wrist"}).fit([replace(session, simulated=False)])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "[]", "not a calibration file"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "Update glovelearn"),
        (lambda text: text.replace('"scale": [', '"scale": [1,'), "sensors.wrist.acc.scale"),
    ],
)
def test_a_bad_file_is_named(file, damage, message):
    file.write_text(damage(file.read_text()))
    with pytest.raises(GloveError, match=f"(?s)glove.json.*{message}"):
        load_calibration(file)


def test_the_command_fits_plots_and_aligns_afresh(cli, session, tmp_path):
    write_recording(session, tmp_path / "session.csv")
    write_recording(in_counts(flat_hand(WRIST)), tmp_path / "flat.csv")
    first = cli("calibrate", "session.csv")
    assert "gravity within" in first.stdout
    assert "warning" not in first.stderr
    assert (tmp_path / "glove.png").read_bytes().startswith(b"\x89PNG")
    assert "already exists" in cli("calibrate", "session.csv").stderr
    result = cli(
        "calibrate", "glove.json", "--flat", "flat.csv", "--layout", "wrist", "--out", "b.json", "--json"
    )
    sensor = json.loads(result.stdout)["sensors"]["wrist"]
    assert sensor["acc"]["scale"] == load_calibration(tmp_path / "glove.json").sensors["wrist"].acc.scale
    assert 0.99 < sensor["alignment"][0] < 1


def test_a_refused_session_writes_nothing(cli, session, tmp_path):
    write_recording(session.cut(slice(900)), tmp_path / "short.csv")
    result = cli("calibrate", "short.csv")
    assert result.exit_code == 2
    assert "short.csv, sensor wrist: found 4 different still positions" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["short.csv"]


@pytest.mark.slow
def test_fangs_chain_recognises_simulated_postures_from_raw_readings():
    experiment = set_up(load_config(Path(__file__).parents[3] / "configs" / "fang_raw.yaml"))
    assert len(experiment.dataset.channels) == 18 * 9
    assert cross_validate(experiment).metrics["accuracy"] > 0.9
