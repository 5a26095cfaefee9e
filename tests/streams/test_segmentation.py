import json
from dataclasses import replace

import numpy as np
import pytest

from glovelearn import GloveError, Recording
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.readers.writing import write_recording
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.streams import ARMBAND, armband_sequence, rest_recording
from glovelearn.streams.scoring import Interval, error_table, labelled_intervals, matches
from glovelearn.streams.segmentation.offline import find_segments, read_stream

PLANTED = [(3.0, 4.5), (8.0, 9.0), (13.0, 15.0)]
GYRO = sensor_channels("wrist", "gyr")
ELECTRODES = tuple(Channel(f"emg_{n}", quantity="emg") for n in range(4))


def planted(channels=GYRO, rate=100, spans=PLANTED, seconds=20, noise=0.02, strength=2.0):
    """Noise, and within `spans` a turn of the gyro or stronger noise on the electrodes."""
    times = np.arange(seconds * rate) / rate
    busy = np.any([(times >= start) & (times < end) for start, end in spans] or [times < 0], axis=0)
    values = np.random.default_rng(len(spans)).normal(size=(len(times), len(channels)))
    values *= np.reshape(noise, (-1, 1))
    if channels is ELECTRODES:
        values[busy] *= 12
    else:
        values[:, :2] += strength * busy[:, None] * np.c_[np.sin(9 * times), np.cos(9 * times)]
    return Recording(times, values, channels, labels=np.where(busy, "wave", "rest"))


def bounds(result):
    return np.array([segment[:2] for segment in result.segments])


@pytest.mark.parametrize("rate", [25, 100, 400])
def test_planted_movements_are_found_at_any_rate(rate):
    np.testing.assert_allclose(bounds(find_segments(planted(rate=rate))), PLANTED, atol=0.2)


@pytest.mark.parametrize("emg_filter", ["bandpass", "rectify"])
@pytest.mark.parametrize("emg_feature", ["sum", "weighted_sum", "channels"])
def test_a_contraction_runs_from_onset_to_release(emg_filter, emg_feature):
    stream, rest = (planted(ELECTRODES, 200, spans, noise=2) for spans in (PLANTED, []))
    found = find_segments(stream, rest, signal="emg", emg_filter=emg_filter, emg_feature=emg_feature)
    assert found.what == "contractions"
    np.testing.assert_allclose(bounds(found), PLANTED, atol=0.25)


def test_flex_counts_are_watched_too():
    stream = planted((Channel("flex_1", quantity="flex"), Channel("flex_2", quantity="flex")))
    found = find_segments(stream.with_values(np.round(500 + 60 * stream.values)))
    np.testing.assert_allclose(bounds(found), PLANTED, atol=0.25)


def test_holds_lie_between_the_movements():
    holds = bounds(find_segments(planted(), holds=True))
    np.testing.assert_allclose(holds, [(0, 3), (4.5, 8), (9, 13), (15, 20)], atol=0.2)


def test_two_sensors_at_their_own_rates_each_add_their_gestures():
    arm, hand = planted(rate=50, spans=PLANTED[:1]), planted(ELECTRODES, 200, [(8, 8.5)], noise=2)
    assert matches([PLANTED[0], (8, 8.8)], find_segments([arm, hand]).segments) == {0: 0, 1: 1}


def test_the_window_joins_what_a_short_pause_parts():
    stream = planted(spans=[(3, 4), (4.8, 6)])
    assert [len(find_segments(stream, window=window).segments) for window in (0.2, 1.0)] == [2, 1]


def test_rest_alone_holds_no_segment():
    assert find_segments(planted(spans=[])).segments == []


def test_thresholds_follow_a_rising_noise_floor():
    spans = [(10, 12), (50, 52), (90, 92)]
    stream = planted(ELECTRODES, 200, spans, 100, noise=np.linspace(2, 6.5, 20_000))
    rest = planted(ELECTRODES, 200, [], noise=2)
    scores = [
        error_table([(labelled_intervals(stream), find_segments(stream, rest, adaptive=adaptive).segments)])
        for adaptive in (True, False)
    ]
    assert scores[0]["f1"] == 1 > scores[1]["f1"]


def test_the_search_learns_to_pass_over_unlabelled_fidgeting():
    gestures, fidgets = planted(), planted(spans=[(6, 6.8), (17, 18)], strength=0.6)
    stream = gestures.with_values(gestures.values + fidgets.values)
    assert len(find_segments(stream).segments) == 5
    np.testing.assert_allclose(bounds(find_segments(stream, labelled=[stream])), PLANTED, atol=0.25)


def test_missing_readings_and_a_gap_in_the_clock_make_no_segment():
    stream = planted()
    values = stream.values.copy()
    values[600:640] = np.nan
    holed = replace(stream, values=values, times=stream.times + 5 * (stream.times > 18))
    np.testing.assert_allclose(bounds(find_segments(holed)), PLANTED, atol=0.2)


def test_the_error_table_counts_each_kind_of_fault():
    true = [Interval(n * 10, n * 10 + 4, label) for n, label in enumerate("abcde")]
    found = [(0, 4), (20, 21.5), (22.5, 24), (30, 44), (60, 61)]
    errors = error_table([(true, found)])
    assert [errors[key] for key in ("missed", "split", "merged", "false")] == [1, 1, 2, 1]
    assert errors["by_gesture"]["b"]["missed"] == errors["by_gesture"]["c"]["split"] == 1
    assert (errors["error"], errors["f1"]) == (1.0, 0.2)


def test_both_sensors_beat_either_on_a_simulated_sequence():
    options = SimulationOptions(**ARMBAND, repetitions=3)
    stream, rest = armband_sequence(options).recording, rest_recording(options).recording
    errors = {}
    for signal in ("imu", "emg", "both"):
        found = find_segments(stream, rest, signal=signal, emg_feature="variance").segments
        errors[signal] = error_table([(labelled_intervals(stream), found)])["error"]
    assert errors["both"] <= 0.03 < min(errors["imu"], errors["emg"])


def test_real_contractions_from_the_rest_file_alone(real_data):
    pairs = []
    for folder in sorted((real_data / "myo_readings").glob("*-?")):
        with pytest.warns(match="taken for labels"):
            rest, *streams = (read_stream(file, rate_hz=200) for file in sorted(folder.glob("*.txt")))
        pairs += [(labelled_intervals(x), find_segments(x, rest, signal="emg").segments) for x in streams]
    assert error_table(pairs)["f1"] >= 0.93


def test_a_signal_that_is_not_there_is_named():
    with pytest.raises(GloveError, match="has no EMG"):
        find_segments(planted(), signal="emg")


def test_the_command_prints_plots_and_overwrites_nothing(cli, tmp_path):
    write_recording(planted(), tmp_path / "stream.csv")
    found = json.loads(cli("segment", "stream.csv", "--out", "found.csv", "--json").stdout)
    np.testing.assert_allclose([(item["start"], item["end"]) for item in found], PLANTED, atol=0.2)
    assert (tmp_path / "found.png").read_bytes().startswith(b"\x89PNG")
    assert cli("segment", "stream.csv", "--out", "found.csv").exit_code == 2
    assert "event F1 1.00" in cli("segment", "stream.csv").stdout
