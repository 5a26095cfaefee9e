import numpy as np
import pandas as pd
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.readers.loading import read, read_takes

FRAMES = np.arange(200)
DATES = pd.date_range("2024-03-01 23:59:58", periods=200, freq="20ms")


def with_value(ticks, frame, value):
    return np.where(frame == FRAMES, value, ticks)


@pytest.fixture
def clocked(saved):
    def save(ticks, name="time"):
        return saved(f"a,{name}\n" + "".join(f"{frame % 3},{tick}\n" for frame, tick in enumerate(ticks)))

    return save


CLOCKS = {
    "s": 3 + FRAMES * 0.02,
    "ms": 5000 + FRAMES * 20,
    "us": 2_000_000_000 + FRAMES * 20_000,
    "unix s": 1.7e9 + FRAMES * 0.02,
    "unix ms": 1_700_000_000_000 + FRAMES * 20,
    "unix ns": 1_700_000_000_000_000_000 + FRAMES * 20_000_000,
    "16-bit wrap": (64_000 + FRAMES * 20) % 2**16,
    "signed wrap": (31_000 + FRAMES * 20 + 2**15) % 2**16 - 2**15,
    "32-bit wrap": (2**32 - 1_000_001 + FRAMES * 20_000) % 2**32,
    "ms of the second": FRAMES * 20 % 1000,
    "stray zero": with_value(5000 + FRAMES * 20, 70, 0),
    "stray zero first": with_value(50_000 + FRAMES * 20, 0, 0),
    "stray zero last": with_value(5000 + FRAMES * 20, 199, 0),
    "missing": with_value((5000 + FRAMES * 20).astype(str), 70, ""),
    "pairs share a stamp": FRAMES // 2 * 40,
    "whole unix seconds": 1_700_000_000 + (FRAMES + 30) // 50,
    "iso": DATES.strftime("%Y-%m-%dT%H:%M:%S.%f+02:00"),
    "day first": DATES.strftime("%d/%m/%Y %H:%M:%S.%f"),
    "month first": DATES.strftime("%m/%d/%Y %H:%M:%S.%f"),
    "time of day": DATES.strftime("%H:%M:%S.%f"),
    "spreadsheet days": 45_000 + FRAMES * 0.02 / 86_400,
}


@pytest.mark.parametrize("kind", CLOCKS)
def test_every_clock_gives_50_hz(clocked, kind):
    recording = read(clocked(CLOCKS[kind]))
    assert recording.timed and recording.names == ["a"]
    np.testing.assert_allclose(recording.times, FRAMES * 0.02, atol=2e-6)


@pytest.mark.parametrize("name", ["time_ms", "Timestamp (ms)", "t[ms]", "millis", "timeMs", "elapsed_ms"])
def test_a_unit_in_the_name_is_no_assumption(clocked, name):
    recording = read(clocked(FRAMES * 1000, name))
    assert recording.rate_hz == pytest.approx(1) and recording.warnings == ()


def test_an_assumed_unit_is_said_and_can_be_set(clocked):
    path = clocked(FRAMES * 20)
    assert "'time' is in ms" in read(path).warnings[0]
    assert read(path, time_unit="us").rate_hz == pytest.approx(50_000)


def test_a_count_in_ones_is_no_clock_until_a_setting_says_so(clocked):
    path = clocked(FRAMES)
    assert not read(path).timed and "data.time_unit" in read(path).warnings[0]
    assert read(path, time_unit="ms").rate_hz == pytest.approx(1000)
    for rate in (200, 1000):
        assert read(path, rate_hz=rate).rate_hz == pytest.approx(rate)


def test_time_running_backwards_is_kept_and_named(clocked):
    recording = read(clocked(with_value(5000 + FRAMES * 20, 70, 6000), "time_ms"))
    assert recording.times[70] == pytest.approx(1)
    assert recording.warnings == ("line 72: time runs backwards (1 in all).",)


def test_a_clock_may_start_again_with_each_take(saved):
    path = saved("take,time_ms,a\n" + "".join(f"{take},{20 * i},1\n" for take in range(3) for i in range(9)))
    for take in read_takes(path):
        np.testing.assert_allclose(take.times, np.arange(9) * 0.02)
        assert take.warnings == ()


def test_timestamps_win_over_a_stated_rate_and_say_so(clocked):
    path = clocked(FRAMES * 20, "time_ms")
    assert "in place of the stated 100 Hz" in read(path, rate_hz=100).warnings[0]
    assert read(path, rate_hz=100, time_column="none").rate_hz == pytest.approx(100)


def test_bad_times_are_refused(clocked):
    with pytest.raises(GloveError, match="line 72: 'soon'"):
        read(clocked(with_value(CLOCKS["iso"], 70, "soon")))
    with pytest.raises(GloveError, match="no column 'clok'"):
        read(clocked(FRAMES, "clock_a"), time_column="clok")
