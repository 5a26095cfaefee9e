import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glovelearn.core.recording import Recording
from glovelearn.dtw import schedule, tiles
from glovelearn.dtw.distances import dtw_distances

TOLERANCE = {np.float32: 1e-4, np.float64: 1e-9}
# Few channels are subtracted and many are multiplied out; each count costs a compilation.
both_forms = pytest.mark.parametrize("channels", [2, 7])
both_dtypes = pytest.mark.parametrize("dtype", TOLERANCE)


def plain_dtw(x, y, window=None):
    """The textbook recurrence."""
    n, m = len(x), len(y)
    costs = ((x[:, None] - y[None]) ** 2).sum(axis=2)
    if window is not None:
        lead = np.arange(m) - np.arange(n)[:, None]
        costs[(lead > window + max(m - n, 0)) | (-lead > window + max(n - m, 0))] = np.inf
    total = [0.0] + [np.inf] * m
    for row in costs.tolist():
        above, total = total, [np.inf]
        for j, cost in enumerate(row):
            total.append(cost + min(above[j], above[j + 1], total[j]))
    return total[-1] ** 0.5


def plain_distances(X, Y, window=None):
    return np.array([[plain_dtw(x, y, window) for y in Y] for x in X])


def walks(count, channels, shortest=1, longest=30, seed=0):
    rng = np.random.default_rng(seed)
    lengths = rng.integers(shortest, longest + 1, count)
    return [rng.normal(size=(length, channels)).cumsum(axis=0) for length in lengths]


def assert_close(found, expected, dtype=np.float32):
    """Each distance against its own size, which is stricter than against the typical one."""
    assert found.dtype == dtype
    np.testing.assert_allclose(found, expected, rtol=TOLERANCE[dtype], atol=0)


TSLEARN = """
import pickle, sys
from tslearn.metrics import dtw

def distances(X, Y, window):
    band = {} if window is None else {"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": window}
    return [[dtw(x, y, **band) for y in Y] for x in X]

pickle.dump([distances(*case) for case in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
"""


def test_agrees_with_tslearn_on_unequal_lengths_and_large_offsets():
    cases = [
        (*([walk + 10_000 for walk in walks(count, channels, seed=count)] for count in (5, 19)), window)
        for channels in (2, 7)
        for window in (None, 0, 3)
    ]
    # Interpreted, tslearn does these in a second; compiling it takes twenty.
    oracle = subprocess.check_output(
        [sys.executable, "-c", TSLEARN],
        input=pickle.dumps(cases),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    for (X, Y, window), expected in zip(cases, pickle.loads(oracle), strict=True):
        for dtype in TOLERANCE:
            assert_close(dtw_distances(X, Y, window=window, dtype=dtype), expected, dtype)


@given(
    seed=st.integers(0, 10**6),
    channels=st.sampled_from([2, 7]),
    shortest=st.integers(1, 20),
    spread=st.sampled_from([0, 2, 25]),
    window=st.sampled_from([None, 0, 1, 5, 10**12]),
    count=st.integers(1, 20),
)
def test_agrees_with_the_plain_recurrence(seed, channels, shortest, spread, window, count):
    X, Y = walks(4, channels, seed=seed), walks(count, channels, shortest, shortest + spread, seed + 1)
    for dtype in TOLERANCE:
        assert_close(dtw_distances(X, Y, window=window, dtype=dtype), plain_distances(X, Y, window), dtype)


@both_forms
@pytest.mark.parametrize("window", [None, 12])
def test_stopping_early_never_misses_a_path_far_from_the_diagonal(channels, window):
    rng = np.random.default_rng(0)
    steps = [rng.normal(0, 0.3, (24, channels)) + 3 * (np.arange(24) >= at)[:, None] for at in range(1, 24)]
    expected = plain_distances(steps, steps, window)
    assert_close(dtw_distances(steps, window=window), expected)
    # Alone in its block, a reference has no neighbour to keep a sweep going.
    for column, step in enumerate(steps):
        assert_close(dtw_distances(steps[::7], [step], window=window)[:, 0], expected[::7, column])


def test_planted_distances():
    assert dtw_distances([[0, 1, 1, 1], [0, 0, 0, 1], [0, 0, 0, 0]], dtype=float).tolist() == [
        [0, 0, 3**0.5],
        [0, 0, 1],
        [3**0.5, 1, 0],
    ]
    assert dtw_distances([[0, 1, 1, 1]], [[0, 0, 0, 1]], window=1, dtype=float) == 1


@both_forms
@pytest.mark.parametrize("window", [None, 2])
def test_a_set_against_itself_is_symmetric_with_a_zero_diagonal(channels, window):
    X = walks(40, channels, longest=12)
    found = dtw_distances(X, window=window)
    assert (found == found.T).all()
    assert_close(found, plain_distances(X, X, window))


@both_forms
@both_dtypes
def test_duplicates_are_at_zero_and_near_duplicates_keep_their_digits(channels, dtype):
    X = [walk * 100 + 10_000 for walk in walks(6, channels, shortest=10)]
    Y = [x + np.sin(x) * size for x in X for size in (0, 1e-7, 1e-3, 1, 10, 30)]
    found = dtw_distances(X, Y, dtype=dtype)
    assert (found[np.arange(6), np.arange(6) * 6] == 0).all()
    assert_close(found, plain_distances(X, Y), dtype)


@both_forms
@both_dtypes
def test_distant_clusters_unequal_channels_and_a_wild_series(channels, dtype):
    scales = np.logspace(-6, 4, channels)
    X = [walk * scales + 1e7 * (index % 2) for index, walk in enumerate(walks(18, channels, longest=10))]
    X[0] = X[0] * 1e25
    X[1] = X[1] * 1e-25
    assert_close(dtw_distances(X, dtype=dtype), plain_distances(X, X), dtype)


@both_forms
@pytest.mark.parametrize(
    ("dtype", "size"), [(np.float32, 1e-30), (np.float32, 1e30), (np.float64, 1e-305), (np.float64, 1e305)]
)
def test_extreme_magnitudes(channels, dtype, size):
    X = walks(5, channels) * 2
    assert_close(dtw_distances([x * size for x in X], dtype=dtype), plain_distances(X, X) * size, dtype)


@both_forms
def test_tiny_series_among_ordinary_ones(channels):
    still = [np.zeros((9, channels))] * 9
    X = [*still, *walks(3, channels), *(walk * 1e-22 for walk in walks(3, channels))]
    assert_close(dtw_distances(X), plain_distances(X, X))


def test_long_sums_do_not_drift():
    long, short = np.full((20_000, 2), 0.1), walks(5, 2)
    expected = plain_distances([long], short[:1])[0, 0]
    assert dtw_distances([long], short)[0, 0] == pytest.approx(expected, rel=1e-6)
    assert dtw_distances([long], [long * 4], window=5)[0, 0] == pytest.approx(0.3 * 200, rel=1e-6)


def test_every_kind_of_input_gives_the_same_distances():
    counts = np.random.default_rng(0).integers(0, 250, (6, 9, 2))
    expected = plain_distances(counts, counts)
    for X in (
        counts.astype(np.uint8),
        counts.astype(np.float32),
        np.asfortranarray(counts),
        counts.tolist(),
        (Recording.from_array(values) for values in counts),
    ):
        assert_close(dtw_distances(X), expected)
    assert_close(dtw_distances(counts[..., 0]), plain_distances(counts[..., :1], counts[..., :1]))
    assert dtw_distances([], counts).shape == (0, 6)
    assert dtw_distances(counts, []).shape == (6, 0)


@pytest.mark.parametrize("symmetric", [False, True])
def test_threads_tiles_and_panels_do_not_change_a_bit(monkeypatch, symmetric):
    X, Y = walks(70, 7), None if symmetric else walks(50, 7, seed=1)
    whole = dtw_distances(X, Y, n_jobs=1)
    monkeypatch.setattr(schedule, "PANEL_BLOCKS", 2)
    monkeypatch.setattr(schedule, "TILE_PAIRS", 100)
    assert (dtw_distances(X, Y, n_jobs=2) == whole).all()


def test_a_query_does_not_depend_on_its_batch():
    X, Y = walks(9, 7), walks(20, 7, seed=1)
    assert (dtw_distances([X[3], X[0] * 1e9], Y)[0] == dtw_distances(X, Y)[3]).all()


def test_few_references_against_many_queries():
    X, Y = walks(35, 7), walks(2, 7, seed=1)
    assert_close(dtw_distances(X, Y, window=3), plain_distances(X, Y, 3))


def test_the_wider_blocks_of_avx512(monkeypatch):
    monkeypatch.setattr(tiles, "vector_bytes", lambda: 128)
    X = walks(40, 7, longest=10)
    assert_close(dtw_distances(X, window=2), plain_distances(X, X, 2))
