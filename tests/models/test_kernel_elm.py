import warnings

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics.pairwise import rbf_kernel

from glovelearn import GloveWarning, KernelELMClassifier, dtw_distances

X, y = make_classification(90, 6, n_informative=4, n_classes=3, random_state=0)
TARGETS = np.eye(3)[y]
NEW = np.random.default_rng(1).normal(size=(15, 6))
SERIES, NEW_SERIES = X[:, :, None], NEW[:, :, None]
# The smallest set on which the DTW kernel is indefinite: at gamma 1 it has the eigenvalue -0.0502.
SMALLEST = np.array([[0, 1, 1, 1], [0, 0, 0, 1], [0, 0, 0, 0]], dtype=float)[:, :, None]


def dtw_kernel(left, right, gamma=0.1):
    return np.exp(-gamma * dtw_distances(left, right, dtype=np.float64) ** 2)


@pytest.mark.parametrize("kernel", ["linear", "polynomial", "rbf", "laplacian"])
@pytest.mark.parametrize("solve", ["stable", "clip", "paper"])
def test_semidefinite_kernels_give_kernel_ridge(kernel, solve):
    ours = KernelELMClassifier(kernel, C=5, gamma=0.1, solve=solve).fit(X, y)
    theirs = KernelRidge(1 / 5, kernel=kernel, gamma=0.1).fit(X, TARGETS)
    np.testing.assert_allclose(ours.class_scores(NEW), theirs.predict(NEW), atol=1e-8)


def test_a_precomputed_kernel_gives_what_the_named_one_does():
    named = KernelELMClassifier("rbf", gamma=0.1).fit(X, y)
    given = KernelELMClassifier("precomputed").fit(rbf_kernel(X, gamma=0.1), y)
    np.testing.assert_allclose(
        given.predict_proba(rbf_kernel(NEW, X, 0.1)), named.predict_proba(NEW), atol=1e-6
    )


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize("precomputed", [False, True])
@pytest.mark.parametrize("solve", ["stable", "clip", "paper"])
def test_each_solve_follows_its_formula_on_the_dtw_kernel(solve, precomputed):
    K, rows, ridge = dtw_kernel(SERIES, SERIES), dtw_kernel(NEW_SERIES, SERIES), np.eye(len(X)) / 0.5
    values, vectors = np.linalg.eigh(K)
    assert values[0] < -0.1
    projection = vectors[:, values > 0] @ vectors[:, values > 0].T
    weights = {
        "stable": np.linalg.solve(K @ K + ridge, K @ TARGETS),
        "clip": projection @ np.linalg.solve(projection @ K + ridge, TARGETS),
        "paper": np.linalg.solve(K + ridge, TARGETS),
    }[solve]
    model = KernelELMClassifier("precomputed" if precomputed else "dtw_rbf", C=0.5, gamma=0.1, solve=solve)
    train, test = (K, rows) if precomputed else (SERIES, NEW_SERIES)
    np.testing.assert_allclose(model.fit(train, y).class_scores(test), rows @ weights, atol=1e-4)


def test_the_papers_solve_warns_and_blows_up_where_the_stable_one_does_not():
    with pytest.warns(GloveWarning, match="negative eigenvalues"):
        paper = KernelELMClassifier("dtw_rbf", C=1 / 0.0502, gamma=1, solve="paper").fit(SMALLEST, [0, 1, 2])
    stable = KernelELMClassifier("dtw_rbf", C=1 / 0.0502, gamma=1).fit(SMALLEST, [0, 1, 2])
    assert np.abs(paper.class_scores(SMALLEST)).max() > 100
    assert np.abs(stable.class_scores(SMALLEST)).max() < 1


def test_the_papers_solve_is_silent_when_the_kernel_is_semidefinite():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "each sample is one frame")  # which is what makes it semidefinite
        model = KernelELMClassifier("dtw_rbf", C=1, gamma=0.1, solve="paper").fit(X[:, None], y)
    twin = KernelELMClassifier("rbf", C=1, gamma=0.1).fit(X, y)
    np.testing.assert_allclose(model.class_scores(NEW[:, None]), twin.class_scores(NEW), atol=1e-4)


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize(
    ("kernel", "solve"), [("rbf", "stable"), ("sigmoid", "stable"), ("sigmoid", "paper")]
)
def test_held_out_scores_equal_those_of_refitting_without_the_group(kernel, solve):
    groups = np.arange(len(X)) % 4
    model = KernelELMClassifier(kernel, C=20, gamma=0.2, solve=solve)
    held_out = model.fit(X, y, groups).held_out()
    for group in range(4):
        expected = model.fit(X[groups != group], y[groups != group]).class_scores(X[groups == group])
        np.testing.assert_allclose(held_out.scores[groups == group], expected, atol=1e-7)


def test_auto_finds_a_kernel_narrow_enough_for_a_chequerboard():
    points = np.random.default_rng(0).uniform(0, 4, (600, 2))
    colours = points.astype(int).sum(axis=1) % 2
    auto = KernelELMClassifier().fit(points[:300], colours[:300])
    usual = KernelELMClassifier(C=10, gamma=0.25).fit(points[:300], colours[:300])
    assert auto.score(points[300:], colours[300:]) > 0.85 > 0.75 > usual.score(points[300:], colours[300:])


@pytest.mark.parametrize("kernel", ["rbf", "sigmoid", "linear"])
@pytest.mark.parametrize("C", [1e-30, 1e30])
def test_an_extreme_C_on_duplicates_gives_finite_probabilities(kernel, C):
    model = KernelELMClassifier(kernel, C=C).fit(np.tile(X[:20], (2, 1)), np.tile(y[:20], 2))
    np.testing.assert_allclose(model.predict_proba(NEW).sum(axis=1), 1)
