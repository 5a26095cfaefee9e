"""What cross-validation takes from the cache, and that nothing else changes for it."""

from dataclasses import replace

import numpy as np
import pytest

from glovelearn import Recording, dtw_distances, load_config
from glovelearn.compute import cache
from glovelearn.compute.cache import Memory, caching
from glovelearn.dtw.tiles import Method
from glovelearn.models import ridge
from glovelearn.models.distances import pairwise
from glovelearn.models.dtw_cache import SeriesPool, drawing_on, dtw_matrix
from glovelearn.models.folds import InnerFolds
from glovelearn.pipeline.cached_steps import through_steps
from glovelearn.signals.median import MedianFilter
from glovelearn.signals.scaling import Standardize
from glovelearn.study.evaluation import cross_validate, run_fold
from glovelearn.study.experiment import set_up
from glovelearn.study.report import report_html
from glovelearn.study.runs import refit


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A cache that stores everything, however cheap."""
    monkeypatch.setenv("GLOVELEARN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_SECONDS", -1)
    return tmp_path / "cache"


@pytest.fixture
def pairs(monkeypatch):
    """How many distances each DTW tile computes."""
    counts, tile = [], Method.tile

    def counted(self, queries, blocks, wanted, cancelled):
        counts.append(int(wanted.sum()))
        return tile(self, queries, blocks, wanted, cancelled)

    monkeypatch.setattr(Method, "tile", counted)
    return counts


def evaluated(config, *overrides):
    return cross_validate(set_up(load_config(config, overrides)))


def test_another_C_computes_no_distance_and_the_report_says_so(small_study, pairs):
    first = evaluated(small_study, "model.C=1")
    assert sum(pairs) == 4 * (36 * 35 / 2 + 12 * 36)
    pairs.clear()
    second = evaluated(small_study, "model.C=10")
    assert not pairs
    assert not first.metrics["cache_answered"] and "The cache answered" not in report_html(first)
    assert second.metrics["cache_answered"] and "The cache answered" in report_html(second)


def test_where_no_step_learns_folds_and_final_model_compute_each_distance_once(small_study, pairs):
    evaluation = evaluated(small_study, "steps=[{resample: {length: 16}}]")
    refit(evaluation.experiment)
    assert sum(pairs) == 48 * 47 / 2
    assert evaluation.metrics["cache_answered"]


def test_a_part_of_the_pool_is_the_distances_of_those_series():
    random = np.random.default_rng(0)
    series = [random.normal(size=(random.integers(8, 14), 4)) for _ in range(10)]
    train, test, stranger = series[:2:-1], series[:3], [series[0] + 1]
    with drawing_on(SeriesPool(series)):
        for X, Y in ((train, None), (test, train), (stranger, train)):
            np.testing.assert_allclose(dtw_matrix(X, Y, None), dtw_distances(X, Y), rtol=1e-4)


@pytest.mark.parametrize("model", ["{name: kernel_elm, kernel: dtw_rbf}", "{name: knn, metric: cityblock}"])
def test_cold_warm_and_no_cache_predict_alike(small_study, monkeypatch, model):
    runs = [evaluated(small_study, f"model={model}").predictions for _ in range(2)]
    monkeypatch.setenv("GLOVELEARN_CACHE", "off")
    plain = evaluated(small_study, f"model={model}").predictions
    for run in runs:
        np.testing.assert_array_equal(run["predicted"], plain["predicted"])
        np.testing.assert_allclose(run["confidence"], plain["confidence"], rtol=1e-9)


def test_a_fit_is_the_same_whatever_the_test_data_in_the_cache(small_study, monkeypatch):
    experiment = set_up(load_config(small_study))
    fold, samples = experiment.split.folds[0], list(experiment.dataset.samples)
    for row in fold.test:
        samples[row] = samples[row].with_values(samples[row].values * 50 + 9)
    altered = replace(experiment, dataset=replace(experiment.dataset, samples=samples))
    cross_validate(altered), refit(altered), run_fold(experiment, fold)
    with caching():
        warm = altered.fit(fold.train)
    monkeypatch.setenv("GLOVELEARN_CACHE", "off")
    plain = set_up(load_config(small_study)).fit(fold.train)
    np.testing.assert_allclose(warm.steps_[-1].scale_, plain.steps_[-1].scale_, rtol=1e-12)
    np.testing.assert_allclose(warm.model_.weights_, plain.model_.weights_, rtol=1e-9)


def test_predicting_never_touches_the_cache(cli, small_study, monkeypatch):
    cli("train", small_study, "--out", "out")
    monkeypatch.setattr(cache, "_code_digest", lambda: pytest.fail("a key was made"))
    assert cli("predict", "out/model.glove", "recordings/a/tap/0.csv").exit_code == 0


@pytest.mark.parametrize("metric", ["dtw", "cityblock"])
def test_a_model_may_write_in_the_matrix_that_it_gets(metric):
    X = np.arange(12.0).reshape(4, 3)
    with caching(Memory()):
        pairwise(metric, X)[:] = np.inf
        found = pairwise(metric, X)
    np.testing.assert_array_equal(found, pairwise(metric, X))


def takes():
    random = np.random.default_rng(0)
    return [
        Recording.from_array(
            random.normal(size=(length, 2)),
            ["flex_1", "flex_2"],
            rate_hz=50,
            source=f"é/{length}.csv",
            labels=np.array(["wave"] * length) if length == 9 else None,
            simulated=True,
            warnings=("assumed 50 Hz",),
        )
        for length in (9, 12, 7)
    ]


def test_a_step_s_output_comes_back_whole(monkeypatch):
    with caching():
        computed = through_steps([MedianFilter(3), Standardize()], takes(), fit=True)
        monkeypatch.setattr(MedianFilter, "apply", lambda *_: pytest.fail("computed again"))
        found = through_steps([MedianFilter(3), Standardize()], takes(), fit=True)
    for one, other in zip(computed, found, strict=True):
        for name in Recording.__dataclass_fields__:
            np.testing.assert_equal(getattr(one, name), getattr(other, name))


def test_other_settings_learned_state_or_samples_are_not_taken_for_a_hit():
    shifted = [take.with_values(take.values + 1e-9) for take in takes()]
    cases = [
        (MedianFilter(3).fit(takes()), takes()),
        (MedianFilter(5).fit(takes()), takes()),
        (MedianFilter(5).fit(takes()), shifted),
        (Standardize().fit(takes()), takes()),
        (Standardize().fit(takes()[:1]), takes()),
    ]
    for step, samples in cases:
        with caching():
            found = through_steps([step], samples)
        np.testing.assert_array_equal(found[1].values, step.transform(samples)[1].values)


def test_a_step_from_elsewhere_is_run_every_time(folder):
    class Mine(Standardize):
        pass

    with caching():
        assert len(through_steps([Mine(), MedianFilter(3)], takes(), fit=True)) == 3
    assert not folder.exists()


@pytest.mark.parametrize("method", ["ordinary", "rows"])
def test_one_decomposition_serves_every_C(monkeypatch, method):
    points = np.random.default_rng(0).normal(size=(30, 4))
    kernel, folds = points @ points.T, InnerFolds.of(np.arange(30) % 3, None, 5)
    expected = {C: ridge.solve_ridge(kernel, folds, method, C) for C in (0.1, 1, 10)}
    calls, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: calls.append(1) or eigh(matrix))
    with caching(Memory()), ridge.keeping_spectra(True):
        for C, solution in expected.items():
            np.testing.assert_allclose(ridge.solve_ridge(kernel, folds, method, C), solution, atol=1e-8)
        assert len(calls) == 1
        ridge.solve_ridge(2 * kernel, folds, method, 1)
    assert len(calls) == 2
