import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.recording import Recording, sensor_channels
from glovelearn.core.rotations import angle_between, conjugate, from_rotation_vector, multiply
from glovelearn.motion.measurement import measure_motion
from glovelearn.motion.report import write_motion
from glovelearn.orientation.calibration.fit import fit_calibration
from glovelearn.orientation.calibration.model import save_calibration
from glovelearn.readers.loading import read
from glovelearn.readers.writing import write_recording
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.sessions import calibration_session, flat_hand
from glovelearn.simulator.streams import gesture_stream

TIMES = np.arange(0, 4, 0.01)


@pytest.fixture
def layout(tmp_path):
    path = tmp_path / "finger.yaml"
    path.write_text(
        "sensors: {palm: {segment: palm}, base: {segment: index_proximal}, mid: {segment: index_middle}}\n"
        "joints: {mcp: {parent: palm, child: base, kind: saddle}, '<b>$pip': {parent: base, child: mid}}\n"
    )
    return str(path)


def swinging(mid_heading=0.0):
    """The middle joint between 10 and 110 degrees, once in two seconds."""
    bend = np.radians(60 - 50 * np.cos(np.pi * TIMES))[:, None] * [0, 1, 0]
    still = from_rotation_vector(0 * bend)
    mid = multiply(from_rotation_vector(np.array([0, 0, mid_heading])), from_rotation_vector(bend))
    channels = [item for name in ("palm", "base", "mid") for item in sensor_channels(name, "quat")]
    return Recording.from_array(np.hstack([still, still, mid]), channels, rate_hz=100, source="swing.csv")


def assert_the_swing(row):
    assert (row.min_deg, row.max_deg, row.range_deg) == pytest.approx((10, 110, 100), abs=0.5)
    assert row.peak_velocity_deg_s == pytest.approx(50 * np.pi, rel=0.1)


def test_spikes_and_dropouts_do_not_set_the_range(layout):
    recording = swinging()
    recording.values[[0, 100, 399], 8:] = [0.3, 0, -0.9, 0.3]
    recording.values[220:240, 8:] = 0
    with pytest.warns(GloveWarning, match="20 frames lack a sensor"):
        motion = measure_motion(recording, layout)
    assert_the_swing(motion.ranges()[-1])
    assert np.isnan(motion.angles.values[220:240, -1]).all()


def test_orientations_made_without_magnetometers_are_tied_together(layout):
    assert_the_swing(measure_motion(swinging(mid_heading=2.5), layout, magnetometer=False).ranges()[-1])


def test_without_a_clock_there_are_ranges_but_no_velocities(layout):
    with pytest.warns(GloveWarning, match="no velocities"):
        row = measure_motion(replace(swinging(), timed=False), layout).ranges()[-1]
    assert row.range_deg == pytest.approx(100, abs=0.5)
    assert np.isnan(row.peak_velocity_deg_s)


@pytest.mark.parametrize("level", ["orientation", "raw"])
def test_a_flat_hand_removes_the_error_of_crooked_sensors(layout, tmp_path, level):
    options, calibration = SimulationOptions(layout=layout, level=level, repetitions=1), None
    if level == "raw":
        calibration = tmp_path / "glove.json"
        save_calibration(fit_calibration([calibration_session(options)]), calibration)
    take = gesture_stream(options, "static")

    def error(flat):
        found = measure_motion(take.recording, layout, calibration=calibration, flat=flat).angles
        misses = found.select("*flexion").values - take.true_angles().select("*flexion").values
        return np.degrees(np.sqrt(np.mean(misses**2)))

    assert error(flat_hand(options)) < 1.5
    assert error(None) > 2.5


def test_a_swaying_hand_does_not_drift_and_a_dropout_is_no_bend(layout):
    take = gesture_stream(
        SimulationOptions(layout=layout, level="raw", calibrated=True, repetitions=1), "static"
    )
    found = measure_motion(take.recording, layout).orientations.values[100:, :4]
    errors = multiply(found, conjugate(take.orientations["palm"][100:]))
    assert np.degrees(angle_between(errors, errors[0])).max() < 1
    take.recording.values[200:400, -9:] = 0
    with pytest.warns(GloveWarning, match="mid dropped out|200 frames lack"):
        angles = measure_motion(take.recording, layout).angles.values
    assert np.flatnonzero(np.isnan(angles[:, -1])).tolist() == list(range(200, 400))


def test_the_page_tells_of_uncalibrated_magnetometers(layout, tmp_path):
    with pytest.warns(GloveWarning, match="Calibrate the magnetometers"):
        motion = measure_motion(flat_hand(SimulationOptions(layout=layout, level="raw")), layout)
    write_motion(motion, tmp_path / "out")
    assert "Calibrate the magnetometers" in (tmp_path / "out" / "report.html").read_text()


def test_what_cannot_be_measured_is_explained(layout):
    with pytest.raises(GloveError, match="does not lie still"):
        measure_motion(swinging(), layout, flat=swinging())
    with pytest.raises(GloveError, match="mid is 110° from where"):
        measure_motion(swinging(), layout, flat=swinging().cut(slice(99, 102)))
    with pytest.raises(GloveError, match="none of its sensors"):
        measure_motion(swinging(), "wrist")
    with pytest.raises(GloveError, match="neither orientations nor"):
        measure_motion(Recording.from_array(np.ones((5, 1)), ["flex"]))


def test_the_command_writes_angles_ranges_and_a_page(cli, layout):
    write_recording(replace(swinging(), simulated=True), "swing.csv")
    result = json.loads(cli("angles", "swing.csv", "--layout", layout, "--json").stdout)
    assert result["joints"][-1]["range_deg"] == pytest.approx(100, abs=0.5)
    out = Path("swing_angles")
    rows = list(csv.DictReader((out / "range_of_motion.csv").read_text().splitlines()))
    assert float(rows[-1]["max_deg"]) == result["joints"][-1]["max_deg"]
    assert read(out / "angles.csv").values.shape == (400, 6)
    page = (out / "report.html").read_text()
    assert all(words in page for words in ("not a medical device", "is simulated", "&lt;b&gt;$pip"))
    assert page.count("data:image/png") == 3
    assert cli("angles", "swing.csv", "--layout", layout).exit_code == 2


@pytest.mark.slow
@pytest.mark.parametrize("attitude", [(0, 0, 210), (45, -30, -20), (90, 0, 160)])
def test_lins_protocol(tmp_path, monkeypatch, attitude):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "experiments")
    from reproduce_lin import VARIANTS, Rig

    nine, six = Rig(tmp_path, 0).errors(attitude, [VARIANTS["nine axes"], VARIANTS["six-axis fingers"]])
    assert (nine < [1, 2, 2]).all()
    assert (six < 5).all()
