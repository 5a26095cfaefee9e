import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.core.rotations import angle_between, from_rotation_vector
from glovelearn.signals.continuity import QuaternionContinuity
from glovelearn.signals.filters import Butterworth, EMGEnvelope, Notch
from glovelearn.signals.median import MedianFilter
from glovelearn.signals.select import Select

RATE = 1000
TIMES = np.arange(4 * RATE) / RATE
INNER = slice(RATE, -RATE)


def sine(hz):
    return np.sin(2 * np.pi * hz * TIMES)


def run(step, values, channels=None, rate_hz=RATE):
    return step.fit_transform([Recording.from_array(values, channels, rate_hz=rate_hz)])[0].values


@given(st.integers(3, 40), st.integers(0, 99))
def test_the_fast_median_is_scipys(frames, seed):
    values = np.random.default_rng(seed).integers(0, 9, (frames, 3))
    assert np.array_equal(run(MedianFilter(), values), ndimage.median_filter(values, (5, 1), mode="mirror"))


@pytest.mark.parametrize("width", [3, 5, 9])
def test_spikes_go_from_the_named_channels_only(width):
    values = np.zeros((20, 2))
    values[[0, 10, 19]] = 500
    result = run(MedianFilter(width, channels="FLEX*"), values, ["flex_1", "emg"])
    assert not result[:, 0].any()
    assert np.array_equal(result[:, 1], values[:, 1])


@pytest.mark.parametrize(
    ("step", "kept"),
    [
        (Butterworth(lowpass_hz=5), [1]),
        (Butterworth(highpass_hz=10), [50, 300]),
        (Butterworth(highpass_hz=10, lowpass_hz=130), [50]),
        (Notch(), [1, 300]),
    ],
)
def test_filters_keep_their_band_without_delay(step, kept):
    result = run(step, sine(1) + sine(50) + sine(300))[:, 0]
    assert np.abs(result - sum(map(sine, kept)))[INNER].max() < 0.01


def test_the_envelope_follows_a_planted_amplitude():
    amplitude = 30 + 20 * sine(0.5)
    values = np.c_[512 + amplitude * sine(97), TIMES]
    result = run(EMGEnvelope(), values, [Channel("emg", quantity="emg"), Channel("flex", quantity="flex")])
    assert np.allclose(result[INNER, 0], 2 / np.pi * amplitude[INNER], rtol=0.02)
    assert np.allclose(result[:, 0], 2 / np.pi * amplitude, rtol=0.15)
    assert np.array_equal(result[:, 1], TIMES)


def test_a_low_pass_does_not_smear_sign_flips_or_wraps():
    yaw = 2.5 + 0.4 * TIMES
    truth = from_rotation_vector(np.outer(yaw, [0, 0, 1]))
    wrapped = np.angle(np.exp(1j * yaw))
    channels = sensor_channels("a", "quat") + sensor_channels("b", "euler")[2:]
    result = run(Butterworth(), np.c_[truth * np.where(sine(2) > 0, 1, -1)[:, None], wrapped], channels)
    assert angle_between(result[:, :4], truth).max() < 1e-3
    assert np.abs(np.angle(np.exp(1j * (result[:, 4] - yaw)))).max() < 1e-3
    assert np.abs(result[:, 4]).max() < 3.142


def test_a_filter_does_not_reach_across_a_gap():
    times = np.r_[np.arange(100), np.arange(900, 1000)] / 100
    take = Recording(times, (times[:, None] > 5) * 1.0, (Channel("x"),))
    assert np.allclose(Butterworth().fit_transform([take])[0].values, take.values)


@pytest.mark.parametrize("step", [MedianFilter(), MedianFilter(9), Butterworth(), Notch(), EMGEnvelope()])
@pytest.mark.parametrize("frames", [1, 2, 3, 10])
def test_takes_shorter_than_the_filter_work(step, frames):
    result = run(step, np.random.default_rng(0).normal(size=(frames, 2)))
    assert result.shape == (frames, 2)
    assert np.isfinite(result).all()


@pytest.mark.parametrize(
    ("step", "rate_hz", "message"),
    [
        (Notch(), 100, "below 50 Hz"),
        (Butterworth(), None, "data.rate_hz"),
        (Butterworth(lowpass_hz=2, highpass_hz=9), 100, "nothing would pass"),
        (MedianFilter(4), 100, "odd"),
        (MedianFilter(channels="flex*"), 100, "no channel matches"),
        (QuaternionContinuity(), 100, "no orientation"),
        (Select(exclude="*"), 100, "no channel is left"),
    ],
)
def test_settings_that_cannot_work_are_named(step, rate_hz, message):
    with pytest.raises(GloveError, match=message):
        run(step, np.zeros(50), rate_hz=rate_hz)


def test_continuity_undoes_any_signs_and_wraps():
    angle = np.linspace(0, 9, 60)
    truth = from_rotation_vector(np.outer(angle, [0, 1, 0]))
    signs = np.r_[-1, np.random.default_rng(0).choice([-1, 1], 59)][:, None]
    channels = sensor_channels("a", "quat") + sensor_channels("b", "euler")[2:]
    result = run(QuaternionContinuity(), np.c_[truth * signs, np.angle(np.exp(1j * angle))], channels)
    assert np.allclose(result, np.c_[truth, angle])


def test_select_keeps_and_excludes():
    step = Select(["flex*", "acc"], exclude="flex_2")
    assert run(step, [[1, 2, 3, 4]], ["flex_1", "flex_2", "emg", "acc"]).tolist() == [[1, 4]]
