import tracemalloc

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge
from sklearn.metrics.pairwise import sigmoid_kernel

from glovelearn import (
    ELMClassifier,
    GloveError,
    GloveWarning,
    KernelELMClassifier,
    SVMClassifier,
    dtw_distances,
)
from glovelearn.models.folds import InnerFolds
from glovelearn.models.low_rank import LandmarkRidge, choose_landmarks
from glovelearn.models.ridge import Spectrum

X, y = make_classification(90, 6, n_informative=4, n_classes=3, random_state=0)
TARGETS = np.eye(3)[y]
NEW = np.random.default_rng(1).normal(size=(15, 6))


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr("glovelearn.models.folds.BATCH", 16)


def chequerboard(count, seed):
    points = np.random.default_rng(seed).uniform(0, 4, (count, 2))
    return points, points.astype(int).sum(axis=1) % 2


@pytest.mark.parametrize("kernel", ["rbf", "laplacian", "polynomial"])
def test_it_is_ridge_on_scikit_learns_nystroem_features(kernel):
    groups = np.arange(len(X)) % 2
    model = KernelELMClassifier(kernel, C=5, gamma=0.1, landmarks=20).fit(X, y, groups)
    features = Nystroem(kernel, gamma=0.1, n_components=20, random_state=0).fit(model.references()).transform
    peer = Ridge(1 / 5, fit_intercept=False)
    expected = peer.fit(features(X), TARGETS).predict(features(NEW))
    np.testing.assert_allclose(model.class_scores(NEW), expected, atol=1e-7)
    expected = peer.fit(features(X[1::2]), TARGETS[1::2]).predict(features(X[::2]))
    np.testing.assert_allclose(model.held_out().scores[::2], expected, atol=1e-5)


def test_on_the_dtw_kernel_it_is_ridge_on_the_rows():
    model = KernelELMClassifier("dtw_rbf", C=5, gamma=0.1, landmarks=40).fit(X[:, :, None], y)

    def rows(samples):
        return np.exp(-0.1 * dtw_distances(samples[:, :, None], model.references(), dtype=np.float64) ** 2)

    expected = Ridge(1 / 5, fit_intercept=False).fit(rows(X), TARGETS).predict(rows(NEW))
    np.testing.assert_allclose(model.class_scores(NEW[:, :, None]), expected, atol=1e-4)


@pytest.mark.parametrize("method", ["ordinary", "rows", "clip"])
def test_with_every_sample_a_landmark_it_is_the_full_solve(method):
    kernel, folds = sigmoid_kernel(X, gamma=0.3), InnerFolds.of(y, None, 5)
    weights = LandmarkRidge(kernel.__getitem__, kernel, folds, method).weights(2)
    np.testing.assert_allclose(weights, Spectrum(kernel, folds, method).solve(2)[0], atol=1e-6)


def test_the_papers_solve_still_warns():
    with pytest.warns(GloveWarning, match="negative eigenvalues"):
        KernelELMClassifier("sigmoid", C=1, gamma=0.3, solve="paper", landmarks=30).fit(X, y)


@pytest.mark.parametrize("landmarks", ["all", 20])
def test_references_keep_their_fold_and_held_out_label(landmarks):
    model = KernelELMClassifier(C=1, gamma=0.1, landmarks=landmarks).fit(X, y, np.arange(len(X)) % 4)
    rows = np.flatnonzero(np.isin(X[:, 0], model.references_[:, 0]))
    np.testing.assert_array_equal(model.reference_folds_, rows % 4)
    np.testing.assert_array_equal(model.reference_guesses_, model.held_out().scores[rows].argmax(axis=1))


def test_a_rare_class_gets_landmarks():
    labels = np.repeat([0, 1, 2], [10_000, 100, 1])
    assert np.bincount(labels[choose_landmarks(labels, 56)]).tolist() == [50, 5, 1]


def test_every_sample_teaches_and_not_only_the_landmarks():
    points, colours = chequerboard(1500, seed=0)
    model = KernelELMClassifier(landmarks=80).fit(points, colours)
    alone = KernelELMClassifier().fit(model.references(), model.reference_labels_)
    assert model.score(*chequerboard(500, seed=1)) > 0.9 > 0.85 > alone.score(*chequerboard(500, seed=1))


@pytest.mark.parametrize("kernel", ["rbf", "sigmoid", "linear"])
@pytest.mark.parametrize("C", [1e-30, 1e30])
def test_an_extreme_C_on_duplicates_gives_finite_probabilities(kernel, C):
    model = KernelELMClassifier(kernel, C=C, landmarks=30).fit(np.tile(X[:20], (2, 1)), np.tile(y[:20], 2))
    np.testing.assert_allclose(model.predict_proba(NEW).sum(axis=1), 1)


@pytest.mark.parametrize(("memory", "most"), [(1e15, 8000), (0.6e9, 5000)])
def test_it_is_chosen_past_a_size_or_when_memory_is_short(monkeypatch, memory, most):
    monkeypatch.setattr("glovelearn.models.memory.available_bytes", lambda: memory)
    assert KernelELMClassifier().settings_for(most) == {}
    with pytest.warns(GloveWarning, match="low-rank kernel ELM is trained, on 1,000 landmarks"):
        assert KernelELMClassifier().settings_for(most + 1) == {"landmarks": 1000}


def test_a_fit_past_the_size_says_so(monkeypatch):
    monkeypatch.setattr("glovelearn.models.low_rank.MOST_FULL_SAMPLES", 50)
    monkeypatch.setattr("glovelearn.models.low_rank.DEFAULT_LANDMARKS", 12)
    with pytest.warns(GloveWarning, match="full kernel of 90 samples"):
        assert KernelELMClassifier().fit(X, y).weights_.shape == (12, 3)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (KernelELMClassifier(landmarks="all"), r"10,000 samples needs about 2\.4 GB of memory, but 1\.0 GB"),
        (SVMClassifier(), r"10,000 samples needs about 2\.4 GB"),
        (KernelELMClassifier(landmarks=9000), "9,000 landmarks needs about"),
    ],
    ids=repr,
)
def test_a_kernel_too_large_is_refused_before_any_distance(monkeypatch, model, message):
    monkeypatch.setattr("glovelearn.models.references.pairwise", lambda *_: pytest.fail("the work started"))
    monkeypatch.setattr("glovelearn.models.memory.available_bytes", lambda: 1e9)
    with pytest.raises(GloveError, match=message):
        model.fit(np.zeros((10_000, 1)), np.arange(10_000) % 2)


def test_an_elm_in_batches_is_the_elm_in_one(monkeypatch):
    batched = ELMClassifier(30, C=7).fit(X, y)
    monkeypatch.setattr("glovelearn.models.folds.BATCH", len(X))
    np.testing.assert_allclose(batched.weights_, ELMClassifier(30, C=7).fit(X, y).weights_, atol=1e-9)


def test_an_elm_never_holds_all_its_nodes_outputs():
    model = ELMClassifier(200, C=1).fit(X, y)  # the imports would count as memory
    tracemalloc.start()
    model.fit(*chequerboard(5000, seed=0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * 200 * 8 / 2
