import numpy as np
import pytest

from glovelearn import GloveWarning, dtw_distances
from glovelearn.dtw import kernel


def unbuildable(function):
    raise RuntimeError("no such target")


@pytest.mark.parametrize("window", [None, 0, 3])
@pytest.mark.parametrize(("channels", "dtype", "error"), [(2, np.float32, 1e-4), (7, np.float64, 1e-9)])
def test_plain_numba_takes_over_and_gives_the_same_distances(channels, dtype, error, window, monkeypatch):
    random = np.random.default_rng(channels)
    series = [1000 + random.normal(size=(frames, channels)) for frames in [1, 2, *random.integers(3, 40, 35)]]
    series += [series[5], series[6] + 1e-7]  # so close that they are computed again, exactly

    def distances():
        options = {"window": window, "dtype": dtype}
        return np.vstack([dtw_distances(series, **options), dtw_distances(series[:9], series, **options)])

    expected = distances()
    monkeypatch.setattr(kernel, "compile_function", unbuildable)
    monkeypatch.setattr(kernel, "_compiled_if_possible", kernel._compiled_if_possible.__wrapped__)
    with pytest.warns(GloveWarning, match="no such target"):
        np.testing.assert_allclose(distances(), expected, rtol=error)
