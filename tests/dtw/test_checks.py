import numpy as np
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.dtw.checks import empty_result
from glovelearn.dtw.distances import dtw_distances

GOOD = np.arange(10.0).reshape(5, 2)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (np.where(GOOD == 5, np.nan, GOOD), r"Y\[1\], frame 3: channel 'ch1' is missing"),
        (np.where(GOOD == 0, -np.inf, GOOD), r"Y\[1\], frame 1: channel 'ch0' is infinite"),
        (np.ma.masked_equal(GOOD, 5), "frame 3: channel 'ch1' is missing"),
        (Recording.from_array([[1, np.nan]], ["thumb", "ring"], source="a.csv"), "a.csv, frame 1: .*'ring'"),
        (GOOD[:0], r"Y\[1\]: the series is empty"),
        (GOOD.T, "5 channels, but the other series have 2"),
        (GOOD[None], r"shape \(1, 5, 2\)"),
        (3.0, r"shape \(\)"),
        (GOOD * 1j, "not real numbers"),
        ([["a", "b"]], "not real numbers"),
        ([[1, 2], [3]], "not a table of numbers"),
        (GOOD * 1e60, "does not fit in float32"),
    ],
)
def test_a_bad_series_is_named(series, message):
    with pytest.raises(GloveError, match=message):
        dtw_distances([GOOD], [GOOD, series])


@pytest.mark.parametrize(
    "options",
    [
        *({"window": window} for window in (-1, 0.1, "8", True)),
        *({"dtype": dtype} for dtype in (int, "float16", "wide", None)),
        *({"n_jobs": n_jobs} for n_jobs in (0, 1.5)),
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(GloveError, match=f"{next(iter(options))} must be"):
        dtw_distances([GOOD], **options)


def test_one_recording_is_not_mistaken_for_a_set():
    with pytest.raises(GloveError, match="expected several series"):
        dtw_distances(Recording.from_array(GOOD))


def test_a_result_beyond_memory_is_refused():
    with pytest.raises(GloveError, match="GB"):
        empty_result(10**7, 10**7, np.dtype(np.float32))
