import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from glovelearn import GloveError, GloveWarning, Recording, read
from glovelearn.core.recording import sensor_channels
from glovelearn.core.rotations import angle_between, relative, sensor_orientations
from glovelearn.core.units import GRAVITY
from glovelearn.orientation.calibration.alignment import aligned
from glovelearn.orientation.calibration.fit import fit_calibration
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.simulator.datasets import SimulationOptions, simulated_glove
from glovelearn.simulator.sessions import calibration_session, flat_hand

WRIST = SimulationOptions(layout="wrist", level="raw")
FACES = np.vstack([np.eye(3), -np.eye(3)])


def in_unit(recording, values, unit):
    return recording.with_values(values, [replace(item, unit=unit) for item in recording.channels])


def positions(ups, gain=(1, 1, 1), offset=(0.3, -0.2, 0.4)):
    truth = np.repeat(GRAVITY * np.array(ups) / np.linalg.norm(ups, axis=1, keepdims=True), 200, axis=0)
    values = np.random.default_rng(0).normal(truth * gain + offset, 0.02)
    return Recording.from_array(values, sensor_channels("", "acc"), rate_hz=100, source="box.csv")


def sweep(keep=lambda field: field[:, 0] < np.inf):
    random = np.random.default_rng(0)
    field = Rotation.random(1500, random).apply([48, 0, 0])
    values = random.normal(field[keep(field)] + [60, -70, 400], 0.4)
    return Recording.from_array(values, sensor_channels("", "mag"), source="sweep.csv")


@pytest.mark.filterwarnings("error::glovelearn.GloveWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("gains", "zero"), [((1, 1, 1), 0), ((83, 939, 6.7), 2048)], ids=["si", "counts"])
def test_planted_errors_are_recovered(seed, gains, zero):
    session, planted = calibration_session(WRIST, seed), simulated_glove(WRIST, seed).errors
    if zero:
        session = in_unit(session, np.round(session.values * np.repeat(gains, 3) + zero), "counts")
    sensor = fit_calibration([session]).sensors["wrist"]
    for (quantity, tolerance), gain in zip(
        {"acc": 0.01, "gyr": 0.001, "mag": 0.2}.items(), gains, strict=True
    ):
        triad, errors = getattr(sensor, quantity), planted[quantity]
        assert (np.array(triad.offset) - zero) / gain == pytest.approx(errors.offset[0], abs=tolerance)
        # No session shows how the chip is turned in its case, nor the true strength of the field.
        left = np.linalg.svd(triad.correction @ errors.matrix[0] * gain, compute_uv=False)
        assert left / (left.mean() if quantity == "mag" else 1) == pytest.approx(1, abs=0.006)


def test_a_session_in_several_files_with_holes_and_a_glitch():
    session = calibration_session(WRIST)
    values = session.values.copy()
    values[np.arange(len(values)) % 4 > 0, 6:] = np.nan
    values[::97, :3] = 0
    values[-400, 6] = 4900
    messy = session.with_values(values)
    found = fit_calibration([messy.cut(slice(3200)), messy.cut(slice(3200, None))]).sensors["wrist"]
    clean = fit_calibration([session]).sensors["wrist"]
    assert found.acc.offset == pytest.approx(clean.acc.offset, abs=0.005)
    assert found.mag.offset == pytest.approx(clean.mag.offset, abs=0.2)


def test_a_rest_gives_the_bias_and_leaves_gravity_in():
    rest = calibration_session(WRIST).cut(slice(240))
    with pytest.warns(GloveWarning) as caught:
        sensor = fit_calibration([rest]).sensors["wrist"]
    assert "offsets only" in str(caught[0].message)
    assert sensor.mag is None
    assert sensor.gyr.offset == pytest.approx(simulated_glove(WRIST).errors["gyr"].offset[0], abs=0.001)
    assert np.linalg.norm(sensor.acc.corrected(rest.values[:, :3]).mean(axis=0)) == pytest.approx(
        GRAVITY, 1e-3
    )


def test_a_level_rest_gives_the_whole_offset():
    with pytest.warns(GloveWarning, match="offsets only"):
        sensor = fit_calibration([positions([[0, 0, 1]])], level=True).sensors[""]
    assert sensor.acc.offset == pytest.approx([0.3, -0.2, 0.4], abs=0.01)


def test_six_positions_need_not_be_square():
    crooked = Rotation.from_rotvec(np.random.default_rng(1).normal(0, 0.2, (6, 3))).apply(FACES)
    triad = fit_calibration([positions(crooked, gain=(1.03, 0.98, 1))]).sensors[""].acc
    assert triad.scale == pytest.approx([1.03, 0.98, 1], abs=0.002)
    with pytest.raises(GloveError, match="Leave out --level"):
        fit_calibration([positions(crooked)], level=True)


@pytest.mark.parametrize(
    ("ups", "message"),
    [
        (FACES[:5], "found 5 different still positions.*up: -z"),
        (np.tile(FACES[:3], (3, 1)), "found 3 different.*-x, -y, -z"),
        ([[np.cos(angle), np.sin(angle), 0] for angle in np.arange(8) * np.pi / 4], r"found 8.*\+z, -z"),
    ],
)
def test_too_few_positions_are_refused_with_what_is_missing(ups, message):
    with pytest.raises(GloveError, match=f"box.csv: {message}") as caught:
        fit_calibration([positions(ups)])
    assert "six sides" in caught.value.fix


def test_a_glove_that_never_rests_is_refused():
    with pytest.raises(GloveError, match="no period"):
        fit_calibration([calibration_session(WRIST).cut(slice(3300, -100))], mag="none")


@pytest.mark.parametrize("method", ["ellipsoid", "minmax"])
def test_hard_iron_by_both_methods(method):
    assert fit_calibration([sweep()], mag=method).sensors[""].mag.offset == pytest.approx(
        [60, -70, 400], abs=0.7
    )


@pytest.mark.parametrize("method", ["ellipsoid", "minmax"])
@pytest.mark.parametrize(
    "recording",
    [
        sweep(lambda field: field[:, 2] > 10),
        sweep(lambda field: np.abs(field[:, 2]) < 5),
        sweep().with_values(np.random.default_rng(0).normal([20, 0, -40], 0.5, (1500, 3))),
        sweep().with_values(np.ones((1500, 3))),
    ],
    ids=["cap", "ring", "still", "stuck"],
)
def test_a_poor_sweep_is_refused(recording, method):
    with pytest.raises(GloveError, match=r"(?s)sweep.csv: .*figures of eight"):
        fit_calibration([recording], mag=method)


def test_a_magnetometer_with_other_axes_is_turned():
    session = calibration_session(WRIST)
    swapped = session.values[:, [0, 1, 2, 3, 4, 5, 7, 6, 8]] * [1, 1, 1, 1, 1, 1, 1, 1, -1]
    with pytest.warns(GloveWarning, match="axes are not the accelerometer's"):
        turned = fit_calibration([session.with_values(swapped)]).sensors["wrist"].mag
    straight = fit_calibration([session]).sensors["wrist"].mag
    assert np.allclose(turned.corrected(swapped[:, 6:]), straight.corrected(session.values[:, 6:]), atol=0.3)


def test_a_magnetometer_soldered_crooked_is_straightened():
    session, planted = calibration_session(WRIST), simulated_glove(WRIST).errors
    crooked = Rotation.from_rotvec([1.5, -1, 2], degrees=True).as_matrix()
    values = np.hstack([session.values[:, :6], session.values[:, 6:] @ crooked.T])
    sensor = fit_calibration([session.with_values(values)]).sensors["wrist"]
    acc = Rotation.from_matrix(sensor.acc.correction @ planted["acc"].matrix[0])
    mag = Rotation.from_matrix(sensor.mag.correction @ crooked @ planted["mag"].matrix[0])
    assert np.degrees((acc.inv() * mag).magnitude()) < 0.15


def test_a_unit_stated_wrongly_is_named():
    session = calibration_session(WRIST)
    with pytest.warns(GloveWarning, match="said to be in rad/s.*deg/s"):
        fit_calibration([session.with_values(session.values * np.repeat([1, 57.3, 1], 3))])


def test_a_flat_hand_straightens_crooked_sensors():
    options, names = SimulationOptions(level="raw"), ["palm*", "thumb_distal*", "index_middle*"]
    layout, flat = simulated_glove(options).layout, flat_hand(options).select(names)
    calibration = fit_calibration([calibration_session(options).select(names)])
    targets = layout.flat_orientations()

    def worst_degrees(calibration):
        found = sensor_orientations(
            Fuse().fit_transform([Calibrate.applying(calibration, flat).apply(flat)])[0]
        )
        pairs = [[relative(pose["palm"], pose[name]) for pose in (found, targets)] for name in found]
        return np.degrees(max(angle_between(seen[-1], wanted) for seen, wanted in pairs))

    with pytest.warns(GloveWarning, match="not aligned"):
        assert worst_degrees(aligned(calibration, flat, layout)) < 0.5 < 5 < worst_degrees(calibration)
    with pytest.raises(GloveError, match="palm down"):
        aligned(calibration, flat.with_values(-flat.values), layout)


@pytest.mark.parametrize("calibrated", [False, True])
def test_a_flat_hand_gives_the_gyro_bias_of_the_day(calibrated):
    glove, flat, shift = simulated_glove(WRIST), flat_hand(WRIST), np.repeat([0, 0.02, 0], 3)
    calibration = fit_calibration([calibration_session(WRIST)]) if calibrated else None
    gyro = aligned(calibration, flat.with_values(flat.values + shift), glove.layout).sensors["wrist"].gyr
    assert gyro.offset == pytest.approx(glove.errors["gyr"].offset[0] + 0.02, abs=0.001)
    assert gyro.method == ("tilts" if calibrated else "bias")


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize("level", [False, True])
def test_real_sessions_give_gravity_in_every_marked_position(real_data, level):
    import pandas as pd

    folder = real_data / "calib_imucal"
    axes, faces = ["acc_x", "acc_y", "acc_z"], [f"{axis}_{side}" for axis in "xyz" for side in "pa"]
    bounds = json.loads((folder / "example_ferraris_session_list.json").read_text())
    table = pd.read_csv(folder / "example_ferraris_session.csv")[axes]
    marked = {
        ("example_ferraris_session.csv", 102.4): [
            table[slice(*bounds[face].values())].mean() for face in faces
        ],
        ("annotated_session.csv", 204.8): pd.read_csv(folder / "annotated_session.csv")
        .groupby("part")[axes]
        .mean()
        .loc[faces],
    }
    for (name, rate), means in marked.items():
        sensor = fit_calibration([read(folder / name, rate_hz=rate)], level=level).sensors[""]
        assert np.linalg.norm(sensor.acc.corrected(np.array(means)), axis=1) == pytest.approx(
            GRAVITY, rel=0.005
        )
        assert (sensor.gyr.method == "full turns") == level


def test_the_real_sweep(real_data):
    path = real_data / "calib_tyrex" / "calib_mag_Nexus5_d1" / "magnetometer.txt"
    recording = read(path, columns=["time", "mag_x", "mag_y", "mag_z", "a", "b", "c"])
    triad = fit_calibration([recording]).sensors[""].mag
    assert np.linalg.norm(np.subtract(triad.offset, [58.3, -73.6, 412.3])) < 1
