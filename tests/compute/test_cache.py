import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from glovelearn.compute import cache
from glovelearn.compute.cache import Memory, cached, caching, content_key, hit_count, joined
from glovelearn.compute.cache_folder import CacheFolder
from glovelearn.core.errors import GloveError, GloveWarning, warn


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GLOVELEARN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_SECONDS", 0.001)
    return tmp_path / "cache"


class Costly:
    """A computation that takes long enough to be stored, and counts its calls."""

    def __init__(self, seed=0, size=50):
        self.value, self.calls = np.random.default_rng(seed).random(size), 0

    def compute(self):
        self.calls += 1
        time.sleep(0.002)
        return self.value

    def __call__(self, memory=None):
        with caching(memory):
            return cached(content_key([self.value]), self.compute)


def test_a_hit_is_not_computed_and_is_counted(folder):
    costly, before = Costly(), hit_count()
    for hits in range(3):
        np.testing.assert_array_equal(costly(), costly.value)
        assert hit_count() == before + hits
    assert costly.calls == 1


def test_a_hit_repeats_the_warnings(folder):
    def compute():
        warn("the gyro reads too little")
        return Costly().compute()

    for function in (compute, None):
        with caching(), pytest.warns(GloveWarning, match="gyro"):
            cached(content_key(["warns"]), function)


def test_keys_tell_apart_what_has_the_same_bytes():
    values = np.arange(12.0)
    parts = [[values], [values.reshape(3, 4)], [values.view(int)], [values.reshape(3, 4).T], ["ab", "c"]]
    parts += [["a", "bc"], joined([values[:5], values[5:]]), joined([values[:6], values[6:]])]
    assert len({content_key(each) for each in parts}) == len(parts)


def test_no_damage_to_an_entry_gives_a_wrong_value(folder):
    costly = Costly(size=4)
    costly()
    (file,) = folder.iterdir()
    whole = file.read_bytes()
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in range(0, len(whole), 3)]
    for damaged in [b"", whole[:-1], whole[:200], whole.replace(b"(4,)", b"(3,)", 1), *flipped]:
        file.write_bytes(damaged)
        np.testing.assert_array_equal(costly(), costly.value)
    file.write_bytes(b"junk")
    before = costly.calls
    costly(), costly()
    assert costly.calls == before + 1


def test_an_entry_under_another_name_is_not_used(folder):
    first, second = Costly(1), Costly(2)
    first(), second()
    one, other = folder.iterdir()
    one.write_bytes(other.read_bytes())
    for costly in (first, second):
        np.testing.assert_array_equal(costly(), costly.value)


def test_the_least_recently_used_go_first_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setenv("GLOVELEARN_CACHE_GB", "0.00003")
    folder.mkdir()
    (folder / "thesis.npz").write_bytes(bytes(100_000))
    abandoned = folder / f"glovelearn-{'0' * 32}.draft"
    abandoned.touch()
    favourite, others = Costly(size=1000), [Costly(seed, 1000) for seed in range(1, 7)]
    for costly in others:
        for file in folder.iterdir():  # file times are too coarse to order calls this close
            os.utime(file, (0, min(file.stat().st_mtime, time.time()) - 4000))
        favourite(), costly()
        assert sum(file.stat().st_size for file in folder.glob("glovelearn-*")) <= 30_000
    others[0]()
    assert (favourite.calls, others[0].calls) == (1, 2)
    assert (folder / "thesis.npz").exists()
    assert not abandoned.exists()


def test_workers_that_write_and_trim_at_once_all_get_their_own_values(folder, monkeypatch):
    monkeypatch.setenv("GLOVELEARN_CACHE_GB", "0.00003")
    jobs = [Costly(seed % 5, 1000) for seed in range(80)]
    with ThreadPoolExecutor(4) as pool:
        for job, result in zip(jobs, pool.map(Costly.__call__, jobs), strict=True):
            np.testing.assert_array_equal(result, job.value)
    assert not list(folder.glob("*.draft"))


def test_an_unwritable_or_full_cache_is_no_error(folder, monkeypatch):
    costly = Costly()
    folder.write_text("a file is in the way")
    np.testing.assert_array_equal(costly(), costly.value)
    folder.unlink()

    def full(file, *_, **__):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", full)
    np.testing.assert_array_equal(costly(), costly.value)
    assert not list(folder.iterdir())


def test_switched_off_only_memory_is_used(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GLOVELEARN_CACHE", "off")
    costly, memory = Costly(), Memory()
    costly(), costly(memory), costly(memory)
    assert costly.calls == 2
    assert not list(tmp_path.iterdir())


def test_what_is_quicker_to_compute_than_to_store_is_not_stored(folder, monkeypatch):
    monkeypatch.setattr(cache, "LEAST_SECONDS", 500)
    Costly()()
    assert not folder.exists()


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(cache, "MEMORY_BYTES", 100)
    memory = Memory()
    for key, size in {"a": 40, "b": 40, "huge": 90, "c": 40}.items():
        memory.put(key, key, size)
        memory.get("a")
    assert [memory.get(key) for key in ("a", "b", "huge", "c")] == ["a", None, None, "c"]


def test_the_place_and_size_come_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.delenv("GLOVELEARN_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert CacheFolder.from_environment() == CacheFolder(tmp_path / "glovelearn", 2e9)
    monkeypatch.setenv("GLOVELEARN_CACHE_GB", "plenty")
    with pytest.raises(GloveError, match="GLOVELEARN_CACHE_GB: 'plenty' is not a size"):
        CacheFolder.from_environment()
