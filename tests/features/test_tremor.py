import numpy as np
import pytest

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
