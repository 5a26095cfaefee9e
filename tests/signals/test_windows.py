import numpy as np
import pytest

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording
from glovelearn.core.settings import validated
from glovelearn.signals.windows import Windows, cut_windows, windowed


def counting(frames, rate_hz=50, start=0):
    return Recording.from_array(start + np.arange(frames), rate_hz=rate_hz)


def test_windows_have_their_length_and_hop():
    windows = cut_windows(counting(130), Windows(seconds=1, overlap=0.6))
    assert [(len(item), item.values[0, 0]) for item in windows] == [(50, start) for start in range(0, 81, 20)]


def test_no_window_spans_a_gap():
    times = np.r_[np.arange(25), np.arange(400, 425)] / 50
    windows = cut_windows(Recording(times, times[:, None], (Channel("x"),)), Windows(frames=10, overlap=0))
    assert [round(item.times[0] * 50) for item in windows] == [0, 10, 400, 410]


def test_a_short_take_gives_itself():
    take = counting(7)
    assert cut_windows(take, Windows(seconds=1)) == [take]


def test_windows_remember_their_take_and_share_one_length():
    dataset = Dataset([counting(200, 49.6), counting(100, 50.6)], ["a", "b"], subjects=["x", "y"])
    result = windowed(dataset, Windows(seconds=1, overlap=0))
    assert len({len(sample) for sample in result.samples}) == 1
    assert set(zip(result.labels, result.subjects, result.takes, strict=True)) == {
        ("a", "x", "0"),
        ("b", "y", "1"),
    }


def test_blocks_share_no_frame():
    dataset = Dataset([counting(100), counting(100, start=100)], ["a", "b"])
    result = windowed(dataset, Windows(frames=10, overlap=0.8, blocks=4))
    takes_of_frame = {}
    for sample, take in zip(result.samples, result.takes, strict=True):
        for frame in sample.values[:, 0]:
            takes_of_frame.setdefault(frame, set()).add(take)
    assert len(set(result.takes)) == 8
    assert max(map(len, takes_of_frame.values())) == 1


@pytest.mark.parametrize("settings", [{}, {"seconds": 1, "frames": 9}, {"frames": 9, "overlap": 1}])
def test_unclear_settings_are_refused(settings):
    with pytest.raises(GloveError):
        validated(Windows, settings)
