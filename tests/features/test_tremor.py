import numpy as np
import pytest
from scipy.spatial.distance import cosine

from glovelearn import GloveError, Recording
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.features.tremor import Tremor

CHANNELS = (Channel("flex_1", quantity="flex"), *sensor_channels("palm", "gyr"))


@pytest.mark.parametrize("unit", [1, 57.3])
def test_planted_shares_in_any_unit_and_thirds_without_movement(unit):
    wave = np.sin(np.arange(50))[:, None] * [9, 1, 2, 5] * unit + 7
    takes = [Recording.from_array(values, CHANNELS) for values in (wave, wave[:1])]
    shaking, single = Tremor().fit_transform(takes)
    np.testing.assert_allclose(shaking.values, np.c_[wave, np.tile([1 / 8, 2 / 8, 5 / 8], (50, 1))])
    np.testing.assert_allclose(single.values[0, 4:], 1 / 3)


def test_a_glove_without_an_imu_is_told_so():
    with pytest.raises(GloveError, match="no gyro or accelerometer among flex_1"):
        Tremor().fit([Recording.from_array(np.ones((5, 1)), CHANNELS[:1])])


def test_correlations_are_the_cosines_between_the_axes_changes():
    values = np.random.default_rng(0).normal(size=(50, 4)) @ np.triu(np.ones((4, 4))) * [1, 1, 1, 0]
    (result,) = Tremor(correlations=True).fit_transform([Recording.from_array(values, CHANNELS)])
    expected = 1 - cosine(np.diff(values[:, 1]), np.diff(values[:, 2]))
    np.testing.assert_allclose(result.values[0, 7:], [expected, 0, 0])
    assert result.names[7] == "palm_gyr_x_with_palm_gyr_y"
