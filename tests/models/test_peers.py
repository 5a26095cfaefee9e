"""Predictions from stored arrays equal those of the libraries that train them."""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_classification
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import Ridge
from sklearn.metrics.pairwise import sigmoid_kernel
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from glovelearn import (
    ELMClassifier,
    ForestClassifier,
    GloveError,
    GloveWarning,
    KMeansClassifier,
    KNNClassifier,
    LDAClassifier,
    SVMClassifier,
)

X, y = make_classification(120, 6, n_informative=4, n_classes=3, random_state=0)
NEW = np.random.default_rng(1).normal(size=(60, 6))


@pytest.mark.parametrize(("ours", "theirs"), [("linear", "linear"), ("rbf", "rbf"), ("polynomial", "poly")])
def test_svm(ours, theirs):
    model = SVMClassifier(ours, C=2, gamma=0.1).fit(X, y)
    peer = OneVsRestClassifier(SVC(kernel=theirs, C=2, gamma=0.1, coef0=1)).fit(X, y)
    np.testing.assert_allclose(model.class_scores(NEW), peer.decision_function(NEW), atol=5e-3)
    assert len(model.references_) == len(set(np.concatenate([one.support_ for one in peer.estimators_])))


@pytest.mark.parametrize("solve", ["stable", "clip"])
def test_svm_on_an_indefinite_kernel_is_a_linear_one_on_repaired_features(solve):
    K, rows = sigmoid_kernel(X, gamma=0.3), sigmoid_kernel(NEW, X, gamma=0.3)
    values, vectors = np.linalg.eigh(K)
    repair = np.eye(len(K)) if solve == "stable" else vectors[:, values > 0] / np.sqrt(values[values > 0])
    peer = OneVsRestClassifier(SVC(kernel="linear", C=0.5)).fit(K @ repair, y)
    model = SVMClassifier("sigmoid", C=0.5, gamma=0.3, solve=solve).fit(X, y)
    np.testing.assert_allclose(model.class_scores(NEW), peer.decision_function(rows @ repair), atol=1e-2)


@pytest.mark.parametrize("max_depth", [None, 3])
def test_forest(max_depth):
    model = ForestClassifier(10, max_depth, random_state=4).fit(X, y)
    peer = RandomForestClassifier(10, max_depth=max_depth, random_state=4).fit(X, y)
    np.testing.assert_allclose(model.class_scores(NEW), peer.predict_proba(NEW), atol=1e-12)


def test_a_forest_with_a_cycle_is_refused():
    model = ForestClassifier(2).fit(X, y)
    model.children_[0] = 0
    with pytest.raises(GloveError, match="damaged"):
        model.predict(NEW)


@pytest.mark.parametrize("labels", [y, y > 0])
def test_lda(labels):
    peer = LinearDiscriminantAnalysis("lsqr", "auto").fit(X, labels)
    scores = LDAClassifier().fit(X, labels).class_scores(NEW)
    np.testing.assert_allclose(np.exp(scores), peer.predict_proba(NEW), atol=1e-9)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock"])
@pytest.mark.parametrize(("k", "labels"), [(1, y), (5, y > 0)])
def test_knn(metric, k, labels):
    expected = KNeighborsClassifier(k, metric=metric).fit(X, labels).predict(NEW)
    np.testing.assert_array_equal(KNNClassifier(k, metric).fit(X, labels).predict(NEW), expected)


def test_a_tied_vote_goes_to_the_nearer_class():
    assert KNNClassifier(2).fit([[0], [10]], ["a", "b"]).predict([[1], [9]]).tolist() == ["a", "b"]


@pytest.mark.parametrize("activation", ["sigmoid", "tanh", "rbf"])
def test_elm_is_ridge_regression_on_its_documented_nodes(activation):
    model = ELMClassifier(30, activation, C=7).fit(X, y, groups=np.arange(len(X)) % 2)
    W, b = model.hidden_weights_, model.hidden_biases_
    nodes = {
        "sigmoid": lambda x: 1 / (1 + np.exp(-x @ W - b)),
        "tanh": lambda x: np.tanh(x @ W + b),
        "rbf": lambda x: np.exp(-((x[:, :, None] - W) ** 2).sum(axis=1) / b),
    }[activation]
    peer = Ridge(1 / 7, fit_intercept=False).fit(nodes(X), np.eye(3)[y])
    np.testing.assert_allclose(model.class_scores(NEW), peer.predict(nodes(NEW)), atol=1e-8)
    peer.fit(nodes(X[1::2]), np.eye(3)[y[1::2]])
    np.testing.assert_allclose(model.held_out().scores[::2], peer.predict(nodes(X[::2])), atol=1e-8)


def test_kmeans_names_scikit_learns_clusters_by_their_commonest_label():
    peer = KMeans(9, n_init=2, random_state=0).fit(X)
    names = np.array([np.bincount(y[peer.labels_ == cluster]).argmax() for cluster in range(9)])
    np.testing.assert_array_equal(
        KMeansClassifier(9, n_init=2).fit(X, y).predict(NEW), names[peer.predict(NEW)]
    )


def test_cityblock_centres_are_medians():
    model = KMeansClassifier(metric="cityblock").fit([[0], [1], [20], [100], [101], [130]], list("aaabbb"))
    assert sorted(model.references_.ravel()) == [1, 101]


def test_kmeans_says_which_classes_it_cannot_predict():
    with pytest.warns(GloveWarning, match="no cluster is mostly c"):
        KMeansClassifier(2).fit([[0], [0.1], [0.2], [9], [9.1]], list("aacbb"))


@pytest.mark.slow  # tslearn compiles its loops on every start
@pytest.mark.parametrize("window", [None, 12])
def test_dtw_centres_keep_a_shape_that_a_mean_would_smear(window):
    def bump(height, at, frames):
        return np.where(np.abs(np.arange(frames) - at) <= 1, height, 0.0)[:, None]

    series = [bump(height, at, 20 + at) for height in (-1, 1) for at in (3, 6, 9, 12)]
    model = KMeansClassifier(metric="dtw", window=window).fit(series, ["down"] * 4 + ["up"] * 4)
    np.testing.assert_allclose([np.abs(centre).max() for centre in model.references()], 1, atol=0.01)
    assert model.predict([bump(1, 10, 40), bump(-1, 4, 9)]).tolist() == ["up", "down"]
