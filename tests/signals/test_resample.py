import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.signals.gaps import FillGaps
from glovelearn.signals.resample import Resample

PLAIN = (Channel("x"),)


def take(times, values, channels=PLAIN):
    return Recording(
        np.array(times, float), np.array(values, float).reshape(len(times), -1), channels, "t.csv"
    )


def run(step, recording):
    return step.fit_transform([recording])[0]


def test_values_follow_the_timestamps_and_not_the_row_numbers():
    random = np.random.default_rng(0)
    times, values = np.cumsum(random.uniform(0.005, 0.05, 80)), random.normal(size=80)
    result = run(Resample(rate_hz=50), take(times, values))
    assert np.allclose(np.diff(result.times), 0.02)
    assert np.allclose(result.values[:, 0], np.interp(result.times, times, values))


@given(st.integers(1, 300), st.integers(1, 80))
def test_a_ramp_stays_a_ramp_at_any_length(frames, length):
    result = run(Resample(length=length), Recording.from_array(np.arange(frames)))
    assert np.allclose(result.values[:, 0], np.linspace(0, frames - 1, length))


def test_quaternions_follow_slerp_whatever_their_signs():
    rotations, times = Rotation.random(8, random_state=1), np.arange(8) / 10
    quaternions = rotations.as_quat(scalar_first=True) * np.resize([1, -1, -1], 8)[:, None]
    result = run(Resample(length=50), take(times, quaternions, sensor_channels("palm", "quat")))
    found = Rotation.from_quat(result.values, scalar_first=True)
    assert (found.inv() * Slerp(times, rotations)(result.times)).magnitude().max() < 1e-7
    assert np.allclose(np.linalg.norm(result.values, axis=1), 1)


@pytest.mark.parametrize(("ends", "expected"), [((170, -160), (170, -175, -160)), ((350, 20), (350, 5, 20))])
def test_euler_angles_go_the_short_way_and_keep_their_range(ends, expected):
    yaw = sensor_channels("", "euler")[2:]
    result = run(Resample(length=3), take([0, 0.1], np.radians(ends), yaw))
    assert np.allclose(np.degrees(result.values[:, 0]), expected)


def test_frames_that_share_a_timestamp_are_all_used():
    result = run(Resample(), take(np.repeat(np.arange(10) / 100, 2), np.arange(20)))
    assert np.allclose(result.values[:, 0], np.arange(20))
    assert np.allclose(result.times, np.arange(20) / 200)


@pytest.mark.parametrize("settings", [{"rate_hz": 40}, {"length": 64}])
def test_nothing_is_invented_in_a_long_gap(settings):
    times = np.r_[np.arange(50), np.arange(300, 350)] / 50
    with pytest.warns(GloveWarning, match=r"t\.csv: the clock jumps by 5\.02 s"):
        result = run(Resample(**settings), take(times, times > 3))
    assert set(result.values[:, 0]) == {0, 1}
    assert not ((result.times > 0.99) & (result.times < 5.99)).any()
    assert len(result) == settings.get("length", 80)


@pytest.mark.filterwarnings("error")
def test_a_short_stall_is_bridged_quietly():
    times = np.r_[np.arange(50), np.arange(65, 100)] / 100
    assert np.allclose(run(Resample(rate_hz=100), take(times, times)).values[:, 0], np.arange(100) / 100)


def test_tremor_does_not_become_slow_motion_when_shortening():
    times = np.arange(1001) / 100
    tremor = take(times, np.sin(2 * np.pi * 10.2 * times))
    assert run(Resample(rate_hz=10, antialias=False), tremor).values.std() > 0.6
    assert run(Resample(rate_hz=10), tremor).values.std() < 0.05


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"length": 0}, "whole number"),
        ({"length": 8, "rate_hz": 5}, "both"),
        ({"rate_hz": -1}, "above 0"),
        ({"rate_hz": 50}, "data.rate_hz"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(GloveError, match=message):
        run(Resample(**settings), Recording.from_array(np.arange(9)))


def test_an_absurd_rate_is_refused_before_memory_is_taken():
    with pytest.raises(GloveError, match="limit"):
        run(Resample(rate_hz=1e12), take([0, 0.1], [0, 1]))


def test_dropouts_are_bridged_and_the_ends_held():
    values = [np.nan, 1, np.nan, np.nan, 7, np.nan]
    result = run(FillGaps(), take([0, 0.01, 0.02, 0.05, 0.07, 0.08], values))
    assert np.allclose(result.values[:, 0], [1, 1, 2, 5, 7, 7])


def test_a_quaternion_with_a_missing_part_is_bridged_as_a_rotation():
    truth = Rotation.from_rotvec(np.outer(np.arange(5), [0, 0.5, 0])).as_quat(scalar_first=True)
    damaged = truth * [[1], [1], [1], [-1], [-1]]
    damaged[1:3, 2] = np.nan
    result = run(FillGaps(), take(np.arange(5) / 50, damaged, sensor_channels("", "quat")))
    assert np.allclose(np.abs(np.sum(result.values * truth, axis=1)), 1)


def test_a_long_dropout_is_refused_with_its_place():
    values = np.arange(100.0)
    values[20:70] = np.nan
    recording = take(np.arange(100) / 50, values)
    with pytest.raises(GloveError, match=r"t\.csv, frames 21-70: channel 'x' is missing for 1 s"):
        run(FillGaps(), recording)
    assert np.allclose(run(FillGaps(max_gap=1), recording).values[:, 0], np.arange(100))
