import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from glovelearn import GloveError, GloveWarning, read
from glovelearn.core.rotations import angle_between, relative, sensor_orientations
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.readers.writing import write_recording
from glovelearn.simulator.datasets import SimulationOptions, simulate_takes
from glovelearn.simulator.sessions import calibration_session

RAW = {"level": "raw", "calibrated": True}


@pytest.fixture(scope="module")
def takes():
    return [item.take for item in simulate_takes(SimulationOptions(subjects=1, repetitions=1, **RAW))]


def wrist_session(rate_hz=50):
    session = calibration_session(SimulationOptions(layout="wrist", rate_hz=rate_hz, **RAW))
    return session.cut(slice(4 * rate_hz, 24 * rate_hz))


@pytest.mark.filterwarnings("error::glovelearn.GloveWarning")
@pytest.mark.parametrize("method", ["vqf", "ekf", "madgwick"])
def test_short_takes_are_converged_throughout(takes, method):
    fused = Fuse(method).fit_transform([take.recording for take in takes])
    errors = [
        angle_between(estimate, take.orientations[name])
        for take, recording in zip(takes, fused, strict=True)
        for name, estimate in sensor_orientations(recording).items()
    ]
    assert np.degrees(np.median(np.concatenate(errors))) < 6


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize("method", ["vqf", "ekf", "madgwick"])
@pytest.mark.parametrize("trained_rate", [50, 200])
def test_any_chunking_gives_the_same_frames(method, trained_rate):
    random = np.random.default_rng(0)
    session = calibration_session(SimulationOptions(**RAW)).cut(slice(230, 630))
    session = session.select(["palm*", "index*_acc_*", "index*_gyr_*"])
    values, times = session.values.copy(), session.times + 3.0 * (np.arange(400) > 300)
    values[random.random(values.shape) < 0.02] = np.nan
    values[100:140, -6:] = 0
    messy = session.with_frames(times, values)
    training = session.with_frames(session.times * 50 / trained_rate, session.values)
    step = Fuse(method, layout="fang18").fit([training])
    whole = step.apply(messy).values
    assert np.isfinite(whole).all()
    for cuts in (range(401), [0, *np.sort(random.integers(0, 400, 60)), 400]):
        stream = step.stream()
        parts = [stream.push(messy.cut(slice(first, end))).values for first, end in pairwise(cuts)]
        assert np.array_equal(np.concatenate(parts), whole)


def test_a_stream_at_another_rate_than_the_training_data_is_fused_as_at_its_own():
    slow, fast = wrist_session(50), wrist_session(200)
    own, other = (Fuse(keep_raw=False).fit([training]).apply(fast).values for training in (fast, slow))
    assert np.degrees(angle_between(own, other))[64:].max() < 0.05


def test_a_layout_ties_six_axis_fingers_to_the_palm(takes):
    take = takes[0]
    six_axis = take.recording.select(["palm*", "index*_acc_*", "index*_gyr_*"])
    truth = relative(take.orientations["palm"], take.orientations["index_middle"])

    def error(**settings):
        found = sensor_orientations(Fuse(**settings).fit_transform([six_axis])[0])
        return np.degrees(angle_between(relative(found["palm"], found["index_middle"]), truth)).mean()

    assert error(layout="fang18") < 20 < 60 < error()


def test_channels_with_and_without_the_raw_readings():
    session, quaternion = wrist_session(), [f"wrist_quat_{axis}" for axis in "wxyz"]
    once = Fuse().fit_transform([session])[0]
    assert once.names == session.names + quaternion
    assert np.array_equal(Fuse().fit_transform([once])[0].values, once.values)
    assert Fuse(keep_raw=False).fit_transform([session])[0].names == quaternion


def test_what_cannot_be_fused_is_named():
    session = wrist_session()
    counts = session.with_values(session.values, [replace(item, unit="counts") for item in session.channels])
    for recording, message in [
        (counts, "is in counts"),
        (session.select("*acc*"), "three gyro"),
        (replace(session, timed=False), "sampling rate"),
        (replace(session, times=session.times * 1000), "time_unit"),
    ]:
        with pytest.raises(GloveError, match=message):
            Fuse().fit([recording])
    with pytest.raises(GloveError, match="in the layout 'fang18'"):
        Fuse(layout="fang18").fit([session])


def test_a_stream_in_wrong_units_is_refused():
    session = wrist_session()
    stream = Fuse().fit([session]).stream()
    with pytest.raises(GloveError, match="accelerometer of wrist"):
        stream.push(session.with_values(session.values / 9.81))


def test_hard_iron_is_warned_of():
    session = wrist_session()
    with pytest.warns(GloveWarning, match="Calibrate the magnetometers"):
        Fuse().fit([session.with_values(session.values + np.repeat([0, 0, 15], 3))])


def test_a_dropout_names_file_and_sensor():
    session = wrist_session()
    values = session.values.copy()
    values[100:] = np.nan
    with pytest.warns(GloveWarning, match="calibration: wrist dropped out"):
        Fuse().fit_transform([session.with_values(values)])


def test_the_command_writes_orientations_and_a_plot(cli, tmp_path):
    session = wrist_session()
    write_recording(session, tmp_path / "raw.csv")
    result = cli("fuse", "raw.csv", "--method", "ekf", "--json")
    assert json.loads(result.stdout)["sensors"] == ["wrist"]
    written = read(tmp_path / "raw_fused.csv")
    assert written.simulated
    assert np.allclose(written.values, Fuse("ekf").fit_transform([session])[0].values, atol=1e-5)
    assert (tmp_path / "raw_fused.png").read_bytes().startswith(b"\x89PNG")
    assert "already exists" in cli("fuse", "raw.csv").stderr


def test_the_command_on_a_real_file_in_degrees(cli, real_data):
    arguments = ["fuse", real_data / "calib_imucal" / "example_ferraris_session.csv", "--rate", 102.4]
    refused = cli(*arguments)
    assert refused.exit_code == 2
    assert "looks like deg/s" in refused.stderr
    assert cli(*arguments, "--set", "units.gyr=deg/s").exit_code == 0
