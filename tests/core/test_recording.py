import numpy as np
import pytest

from glovelearn import Channel, Dataset, GloveError, Recording


def take(names, source):
    return Recording.from_array([[ord(name) for name in names]], list(names), source=source)


def test_rate_ignores_pauses_and_bursts():
    paused = np.r_[np.arange(150), 600 + np.arange(150)] / 100
    bursts = np.repeat(np.arange(200) / 100, 2)
    for times, rate in ((paused, 100), (bursts, 200)):
        assert Recording(times, times[:, None], (Channel("a"),)).rate_hz == pytest.approx(rate, rel=0.01)
    assert Recording.from_array(np.zeros(5)).rate_hz is None


def test_a_data_set_matches_columns_by_name():
    dataset = Dataset([take("ab", "one"), take("ba", "two")], ["x", "y"])
    assert dataset.samples[1].values.tolist() == [[97, 98]]


@pytest.mark.parametrize(("names", "message"), [("ac", "two: lacks.*: b"), ("abc", "two: has channels.*: c")])
def test_differing_channels_are_named(names, message):
    with pytest.raises(GloveError, match=message):
        Dataset([take("ab", "one"), take(names, "two")], ["x", "y"])


def test_an_empty_sample_is_named():
    with pytest.raises(GloveError, match="two: the sample is empty"):
        Dataset([take("ab", "one"), take("ab", "two").cut(slice(0))], ["x", "y"])


def test_names_match_across_case_and_spacing():
    recording = Recording.from_array([[1, 2]], ["Acc Y", "ACC_X"])
    assert recording.arranged_as([Channel("acc_x"), Channel("acc_y")]).values.tolist() == [[2, 1]]


def test_other_units_are_refused():
    counts = Recording.from_array([1.0], [Channel("ax", unit="counts")])
    with pytest.raises(GloveError, match="in counts, but in m/s"):
        counts.arranged_as([Channel("ax", unit="m/s^2")])
