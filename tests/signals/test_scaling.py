import numpy as np
import pytest
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.signals.scaling import MinMax, Standardize, SubtractStart

RANDOM = np.random.default_rng(0)
TRAIN = [RANDOM.normal([0, 1e4, -3], [1, 50, 0.01], (length, 3)) for length in RANDOM.integers(1, 9, 300)]
NEW = RANDOM.normal(5, 9, (7, 3))


@pytest.mark.parametrize(("ours", "peer"), [(Standardize, StandardScaler), (MinMax, MinMaxScaler)])
def test_series_and_vectors_scale_as_in_scikit_learn(ours, peer):
    frames = np.concatenate(TRAIN)
    expected = peer().fit(frames).transform(NEW)
    assert np.allclose(ours().fit(TRAIN).transform([NEW])[0], expected)
    assert np.allclose(ours().fit(frames).transform(NEW), expected)
    assert np.allclose(ours(per_take=True).fit(TRAIN).transform([NEW])[0], peer().fit_transform(NEW))


@pytest.mark.parametrize("step", [Standardize, MinMax])
def test_still_channels_do_not_blow_up(step):
    flex = [Channel(f"flex_{number}", quantity="flex") for number in (1, 2)]
    values = np.random.default_rng(1).normal([400, 400, 9.81, 0], [100, 1e-3, 1e-12, 0], (500, 4))
    fitted = step().fit([Recording.from_array(values, [*flex, "a", "b"])])
    assert np.abs(fitted.transform([values + 1])[0].values[:, 1:]).max() < 1.01


def test_scaled_channels_claim_no_physical_meaning():
    take = Recording.from_array(np.eye(7), sensor_channels("palm", "quat") + sensor_channels("palm", "acc"))
    scaled = Standardize().fit_transform([take])[0]
    assert scaled.names == take.names
    assert {(channel.quantity, channel.unit) for channel in scaled.channels} == {("", "")}


def test_directions_keep_their_proportions():
    channels = [Channel(name, quantity="direction") for name in "abc"]
    values = np.outer([-1, 1], [0.5, 0.05, 0.2])
    scaled = Standardize().fit_transform([Recording.from_array(values, channels)])[0]
    assert np.allclose(scaled.values, values / 0.5)


def test_the_start_is_subtracted_from_the_named_channels():
    take = Recording.from_array([[5, 1], [7, 2]], ["a", "b"])
    assert SubtractStart("a").fit_transform([take])[0].values.tolist() == [[0, 1], [2, 2]]
