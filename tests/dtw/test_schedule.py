import multiprocessing
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

from glovelearn.dtw import schedule
from glovelearn.dtw.distances import dtw_distances
from glovelearn.dtw.references import References

SERIES = np.random.default_rng(0).normal(size=(40, 12, 7))


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(schedule, "BRIEF_WORK", 0)
    monkeypatch.setattr(schedule, "PANEL_BLOCKS", 2)
    monkeypatch.setattr(schedule, "TILE_PAIRS", 200)


@pytest.mark.parametrize(("Y", "pairs"), [(None, 40 * 39 / 2), (SERIES[:9], 40 * 9)])
def test_progress_ends_at_its_total(monkeypatch, small_tiles, Y, pairs):
    totals, steps = [], []

    @contextmanager
    def recorded(title, total):
        totals.append(total)
        yield steps.append

    monkeypatch.setattr(schedule, "progress", recorded)
    dtw_distances(SERIES, Y)
    assert len(steps) > 1
    assert totals == [sum(steps)] == [pairs]


def test_callers_may_share_references_between_threads(small_tiles):
    references = References(SERIES)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(references.distances, np.split(SERIES, 4)))
    assert (np.vstack(parts) == references.distances(SERIES)).all()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_works_in_a_forked_child(small_tiles):
    expected = dtw_distances(SERIES)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert (pool.apply_async(dtw_distances, [SERIES]).get(60) == expected).all()


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_an_interrupt_stops_the_work_inside_one_pair():
    dtw_distances(SERIES[..., :2], dtype=np.float64)  # Compiled first, so that the signal finds it running.
    hours_of_work = np.random.default_rng(0).normal(size=(2, 1_000_000, 2))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(1, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            dtw_distances(hours_of_work)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("dtw")]


def test_working_memory_does_not_grow_with_the_sets(monkeypatch):
    monkeypatch.setattr(schedule, "PANEL_VALUES", 2**16)
    monkeypatch.setattr(schedule, "TILE_VALUES", 2**15)
    many = np.random.default_rng(0).normal(size=(600, 1000, 7))
    dtw_distances(SERIES)
    for X, Y in ((many, many[:5, :3]), (many[:2, :3] + 1, many)):
        tracemalloc.start()
        dtw_distances(X, Y, n_jobs=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < many.nbytes / 5
