import pickle

import numpy as np
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.dtw.distances import dtw_distances
from glovelearn.dtw.references import References


@pytest.fixture
def series():
    rng = np.random.default_rng(0)
    return [rng.normal(size=(length, 7)) for length in rng.integers(5, 20, 30)]


@pytest.mark.parametrize("options", [{}, {"window": 2, "dtype": np.float64}])
def test_gives_the_same_bits_as_dtw_distances_even_after_pickling(series, options):
    references = References(series[3:], **options)
    expected = dtw_distances(series[:5], series[3:], **options)
    for prepared in (references, pickle.loads(pickle.dumps(references))):
        found = prepared.distances(series[:5])
        assert found.dtype == expected.dtype
        assert (found == expected).all()


def test_later_changes_to_the_series_do_not_reach_it(series):
    references, original = References(series), series[0].copy()
    series[0] += 1
    assert references.distances([original])[0, 0] == 0


def test_refuses_no_references_and_other_channels(series):
    with pytest.raises(GloveError, match="no reference series"):
        References([])
    with pytest.raises(GloveError, match=r"queries\[0\]: 2 channels, but the other series have 7"):
        References(series).distances([np.ones((4, 2))])
    assert References(series).distances([]).shape == (0, 30)
