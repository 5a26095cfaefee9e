import warnings

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.spatial.transform import Rotation
from vqf import VQF

from glovelearn import GloveError, GloveWarning, estimate_orientation
from glovelearn.core.rotations import angle_between
from glovelearn.orientation.fusion.unit_checks import check_units

FIELD, UP = [0, 21.0, -43.0], [0, 0, 9.80665]
METHODS = [{}, {"method": "ekf"}, {"method": "ekf", "gated": False}, {"method": "madgwick"}]
every_method = pytest.mark.parametrize("options", METHODS, ids=["vqf", "ekf", "plain_ekf", "madgwick"])
pytestmark = pytest.mark.filterwarnings("error::glovelearn.GloveWarning")


def tumble(times):
    """Gyro, accelerometer, magnetometer and truth of a sensor that swings about all axes."""
    phases = np.outer(times, [1.1, 0.8, 1.7]) + np.array([1, 2, 0.5])
    truth = Rotation.from_euler("ZYX", np.sin(phases) * [1.5, 0.8, 1.2])
    gyr = np.vstack([np.zeros(3), (truth[:-1].inv() * truth[1:]).as_rotvec() / np.diff(times)[:, None]])
    return gyr, truth.inv().apply(UP), truth.inv().apply(FIELD), truth.as_quat(scalar_first=True)


def worst_degrees(estimate, truth):
    return np.degrees(angle_between(estimate, truth)).max()


def own_error(options, gyr, step):
    """Degrees by which a filter's published equations miss perfect readings."""
    if options.get("method") == "madgwick":
        # It compares each frame with the estimate of the frame before, so it leads by a frame and a step.
        return np.degrees((np.linalg.norm(gyr, axis=1).max() + 2 * 0.12) * step)
    # The VQF library itself is off by a trace that grows with the step.
    return 1e-3 if options else step


@every_method
def test_the_same_turn_at_50_100_and_200_hz_is_right_from_the_first_frame(options):
    for rate in (50, 100, 200):
        *readings, truth = tumble(np.arange(6 * rate) / rate)
        estimate = estimate_orientation(*readings, rate_hz=rate, **options)
        assert worst_degrees(estimate, truth) < own_error(options, readings[0], 1 / rate)


def test_the_default_is_the_vqf_library():
    random = np.random.default_rng(0)
    readings = [random.normal(part, 0.05) for part in tumble(np.arange(500) / 50)[:3]]
    theirs = VQF(1 / 50).updateBatch(*readings)["quat9D"]
    assert worst_degrees(estimate_orientation(*readings, rate_hz=50), theirs) < 1e-3


@every_method
def test_uneven_timestamps_are_used(options):
    times = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.009, 1000))
    *readings, truth = tumble(times)
    estimate = estimate_orientation(*readings, rate_hz=200, times=times, **options)
    assert worst_degrees(estimate, truth) < own_error(options, readings[0], 0.009)


def test_timestamps_that_come_in_bursts_count_as_even():
    *readings, truth = tumble(np.arange(600) / 100)
    stamps = np.arange(600) // 6 * 0.06
    assert worst_degrees(estimate_orientation(*readings, rate_hz=100, times=stamps), truth) < 0.01


@pytest.mark.parametrize("options", METHODS[:3])
@pytest.mark.parametrize("between", ["nan", "zero", "repeat"])
def test_a_slower_magnetometer_does_not_lag(options, between):
    gyr, acc, mag, truth = tumble(np.arange(600) / 100)
    slow = np.repeat(mag[::10], 10, axis=0)
    if between != "repeat":
        slow[np.arange(600) % 10 != 0] = np.nan if between == "nan" else 0
    assert worst_degrees(estimate_orientation(gyr, acc, slow, rate_hz=100, **options), truth) < 0.01


@every_method
def test_a_magnetometer_that_starts_late_sets_the_heading_at_once(options):
    gyr, acc, mag, truth = tumble(np.arange(400) / 200)
    mag[:15] = np.nan
    assert worst_degrees(estimate_orientation(gyr, acc, mag, rate_hz=200, **options)[15:], truth[15:]) < 1


@every_method
def test_six_axes_give_the_tilt_and_the_turn_since_the_start(options):
    gyr, acc, _, truth = tumble(np.arange(1000) / 200)
    estimate = Rotation.from_quat(estimate_orientation(gyr, acc, rate_hz=200, **options), scalar_first=True)
    error = estimate * Rotation.from_quat(truth, scalar_first=True).inv()
    assert np.abs(error.apply([0, 0, 1]) - [0, 0, 1]).max() < 0.02
    assert np.degrees((error * error[0].inv()).magnitude()).max() < 1.5


@every_method
@pytest.mark.parametrize("up", [1, -1])
@pytest.mark.parametrize("field", [None, FIELD, [0, 0, -50.0]])
def test_a_zero_gyro_and_a_level_accelerometer_stay_put(options, up, field):
    acc, mag = np.tile(UP, (300, 1)) * up, field and np.tile(field, (300, 1))
    estimate = estimate_orientation(np.zeros((300, 3)), acc, mag, rate_hz=100, **options)
    assert np.allclose(Rotation.from_quat(estimate, scalar_first=True).apply(acc), UP)
    assert worst_degrees(estimate, estimate[0]) < 1e-4


@every_method
@pytest.mark.parametrize("filler", [0, np.nan])
def test_a_sensor_that_drops_out_is_named_held_and_recovers(options, filler):
    *readings, truth = tumble(np.arange(1000) / 200)
    pair = [np.stack([part, part], axis=1) for part in readings]
    for part in pair:
        part[300:600, 1] = filler
    with pytest.warns(GloveWarning, match=r"sensor 1 dropped out at 1\.(49|50) s") as caught:
        estimate = estimate_orientation(*pair, rate_hz=200, **options)
    assert len(caught) == 1
    assert worst_degrees(estimate[330:600, 1], estimate[330, 1]) < 1e-5
    assert worst_degrees(estimate[600:, 1], truth[600:]) < 1
    assert np.array_equal(estimate[:, 0], estimate_orientation(*readings, rate_hz=200, **options))


def test_six_axes_keep_their_heading_over_a_pause():
    gyr, acc = np.zeros((200, 3)), np.tile(UP, (200, 1))
    gyr[1:51, 2] = np.pi
    times = np.arange(200) / 100 + 5 * (np.arange(200) >= 100)
    estimate = estimate_orientation(gyr, acc, rate_hz=100, times=times)
    assert np.allclose(estimate[-1], [0.5**0.5, 0, 0, 0.5**0.5])


@every_method
@pytest.mark.parametrize(("lost", "word"), [(1, "accelerometer"), (2, "magnetometer")])
def test_a_part_that_reads_zero_throughout_is_named(options, lost, word):
    readings = list(tumble(np.arange(300) / 100)[:3])
    readings[lost] = np.zeros((300, 3))
    with pytest.warns(GloveWarning, match=f"no {word} readings"):
        assert np.isfinite(estimate_orientation(*readings, rate_hz=100, **options)).all()


def test_one_frame_without_a_reading_is_not_silently_level():
    with pytest.warns(GloveWarning, match="taken to be level"):
        estimate_orientation(np.zeros((1, 3)), np.zeros((1, 3)), rate_hz=100)


@every_method
def test_any_pattern_of_holes_gives_unit_quaternions(options):
    random = np.random.default_rng(1)
    for _ in range(30):
        readings = tumble(np.arange(200) / 50)[:3]
        for part in readings * 3:
            first = random.integers(-20, 200)
            part[max(first, 0) : first + random.integers(1, 60)] = random.choice([0, np.nan])
        with warnings.catch_warnings(action="ignore"):
            estimate = estimate_orientation(*readings, rate_hz=50, **options)
        assert np.allclose(np.linalg.norm(estimate, axis=1), 1)


def test_gating_keeps_a_passing_magnet_out():
    gyr, acc, mag, truth = tumble(np.arange(3000) / 100)
    mag[2000:2500] += Rotation.from_quat(truth[2000:2500], scalar_first=True).inv().apply([25, 0, 0])
    gated, plain = (
        worst_degrees(estimate_orientation(gyr, acc, mag, rate_hz=100, method="ekf", gated=gated), truth)
        for gated in (True, False)
    )
    assert gated < 1 < 10 < plain


def test_the_plain_ekf_is_the_papers_four_state_filter():
    """Equations 6 to 16 of Fang et al. (2017), with a numerical Jacobian."""
    random, step = np.random.default_rng(2), 0.01
    gyr, acc, mag, _ = tumble(np.arange(300) * step)
    gyr, acc[1:], mag[1:] = gyr + 0.02, random.normal(acc[1:], 0.05), random.normal(mag[1:], 0.3)
    ours = estimate_orientation(gyr, acc, mag, rate_hz=100, method="ekf", gated=False)

    def right_product(w, x, y, z):
        return np.array([[w, -x, -y, -z], [x, w, z, -y], [y, -z, w, x], [z, y, -x, w]])

    def expected(q):
        return Rotation.from_quat(q, scalar_first=True).inv().apply([UP, FIELD]).ravel()

    q = ours[0]
    covariance = 1e4 / 4 * (np.eye(4) - np.outer(q, q))
    noise = np.diag(np.repeat([3 * UP[2], 9 * FIELD[1]], 3) ** 2 / step)
    for frame in range(1, 300):
        transition = right_product(*Rotation.from_rotvec(gyr[frame] * step).as_quat(scalar_first=True))
        q = transition @ q
        covariance = transition @ covariance @ transition.T + step / 4 * (np.eye(4) - np.outer(q, q))
        jacobian = np.array([expected(q + d) - expected(q - d) for d in 1e-6 * np.eye(4)]).T / 2e-6
        gain = covariance @ jacobian.T @ np.linalg.inv(jacobian @ covariance @ jacobian.T + noise)
        q = q + gain @ (np.append(acc[frame], mag[frame]) - expected(q))
        q, covariance = q / np.linalg.norm(q), covariance - gain @ jacobian @ covariance
        assert worst_degrees(ours[frame], q) < 0.05


@pytest.mark.parametrize(
    ("factors", "speed", "message"),
    [
        ((57.3, 1, 1), 1, "gyro.*deg/s"),
        ((57.3, 1, 1), 0.1, "gyro.*deg/s"),
        ((939, 1, 1), 1, "gyro.*raw counts"),
        ((1, 1 / 9.81, 1), 1, "accelerometer.*like g"),
        ((1, 102, 1), 1, "accelerometer.*mg"),
        ((1, 1670, 1), 1, "accelerometer.*raw counts"),
    ],
)
def test_wrong_units_are_refused_by_name(factors, speed, message):
    gyr, acc, mag, _ = tumble(np.arange(500) / 100 * speed)
    with pytest.raises(GloveError, match=message):
        estimate_orientation(gyr * speed * factors[0], acc * factors[1], mag * factors[2], rate_hz=100)


@pytest.mark.parametrize(
    ("factors", "message"), [((1, 1, 0.01), "gauss"), ((1, 1, 1000), "nT"), ((1 / 57.3, 1, 1), "too little")]
)
def test_doubtful_units_are_warned_of(factors, message):
    readings = tumble(np.arange(500) / 100)[:3]
    with pytest.warns(GloveWarning, match=message):
        estimate_orientation(
            *(part * size for part, size in zip(readings, factors, strict=True)), rate_hz=100
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "madgwik"}, "Did you mean 'madgwick'"),
        ({"beta": 0.1}, "vqf has no option 'beta'"),
        ({"tau_acc": -1}, "positive"),
        ({"rate_hz": 0.01}, "frames per second"),
        ({"times": np.arange(50) * 10.0}, "in seconds"),
        ({"mag": np.ones((5, 3))}, r"mag \(5, 3\)"),
        ({"gyr": np.full((50, 3), np.inf)}, "infinite"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(GloveError, match=message):
        estimate_orientation(**{"gyr": np.zeros((50, 3)), "acc": [UP] * 50, "rate_hz": 100} | change)


def test_errors_on_the_broad_trials(real_data):
    errors = []
    for path in sorted((real_data / "broad").glob("*.mat")):
        trial = loadmat(path, squeeze_me=True)
        readings = trial["imu_gyr"], trial["imu_acc"], trial["imu_mag"]
        for options in ({}, {"method": "ekf"}, {"method": "madgwick", "beta": 0.12}):
            estimate = estimate_orientation(*readings, rate_hz=trial["sampling_rate"], **options)
            angles = angle_between(estimate, trial["opt_quat"])[trial["movement"] > 0]
            errors.append(np.degrees(np.sqrt(np.nanmean(angles**2))))
    default, ekf, madgwick = np.reshape(errors, (7, 3)).T
    assert default.mean() < 2.3
    assert ekf.mean() < 4.5
    assert madgwick == pytest.approx([1.67, 4.51, 3.91, 8.14, 2.00, 5.95, 10.21], abs=0.02)


@pytest.mark.filterwarnings("error")
def test_infinite_readings_do_not_disturb_the_check_of_units():
    gyr, acc, mag, _ = tumble(np.arange(500) / 100)
    readings = np.hstack([gyr * 57.3, acc, mag])[:, None]
    readings[::50, :, 3:] = np.inf
    with pytest.raises(GloveError, match=r"gyro.*deg/s"):
        check_units(readings, 100, [""])
