"""`class_weight`, `sample_weight` and rare classes."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from sklearn.metrics.pairwise import sigmoid_kernel
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

import glovelearn as gl
from glovelearn.models.folds import InnerFolds
from glovelearn.models.low_rank import LandmarkRidge
from glovelearn.models.ridge import Spectrum, solve_ridge
from glovelearn.signals.scaling import Standardize

X, y = make_classification(60, 5, n_informative=4, n_redundant=0, n_classes=3, flip_y=0, random_state=0)
NEW = np.random.default_rng(1).normal(size=(20, 5))
COUNTS = np.random.default_rng(2).integers(1, 4, len(y))
MODELS = [
    gl.AutoClassifier(),
    gl.KernelELMClassifier(),
    gl.KernelELMClassifier(landmarks=40),
    gl.ELMClassifier(100),
    gl.SVMClassifier(C=1),
    gl.LDAClassifier(),
    gl.ForestClassifier(20),
]


def test_a_kernel_elm_is_weighted_kernel_ridge_also_when_held_out():
    model = gl.KernelELMClassifier(C=2, gamma=0.1).fit(X, y, np.arange(60) % 2, sample_weight=COUNTS)
    peer = KernelRidge(alpha=0.5, kernel="rbf", gamma=0.1)
    np.testing.assert_allclose(model.class_scores(NEW), peer.fit(X, np.eye(3)[y], COUNTS).predict(NEW))
    peer.fit(X[1::2], np.eye(3)[y[1::2]], COUNTS[1::2])
    np.testing.assert_allclose(model.held_out().scores[::2], peer.predict(X[::2]))


def test_on_the_kernels_rows_a_weight_is_a_repeat():
    kernel, rows = sigmoid_kernel(X, gamma=0.3), np.repeat(np.arange(60), COUNTS)
    folds, repeated = InnerFolds.of(y, None, 5).weighted(COUNTS), kernel[np.ix_(rows, rows)]
    expected = Ridge(0.5, fit_intercept=False).fit(repeated, np.eye(3)[y[rows]]).predict(kernel[:, rows])
    for weights, _ in (solve_ridge(kernel, folds, "rows", 2), Spectrum(kernel, folds, "rows").solve(2)):
        np.testing.assert_allclose(kernel @ weights, expected, atol=1e-8)
    peer = Ridge(0.5, fit_intercept=False).fit(kernel[:, :9], np.eye(3)[y], COUNTS)
    ridge = LandmarkRidge(lambda rows: kernel[rows, :9], kernel[:9, :9], folds, "rows")
    np.testing.assert_allclose(ridge.weights(2), peer.coef_.T, atol=1e-8)


def test_an_elm_is_weighted_ridge_on_its_nodes():
    model = gl.ELMClassifier(20, "tanh", C=2).fit(X, y, sample_weight=COUNTS)
    nodes = np.tanh(X @ model.hidden_weights_ + model.hidden_biases_)
    peer = Ridge(0.5, fit_intercept=False).fit(nodes, np.eye(3)[y], COUNTS)
    np.testing.assert_allclose(model.weights_, peer.coef_.T, atol=1e-8)


def test_class_weights_are_an_svms_costs_and_ldas_priors():
    model = gl.SVMClassifier(C=2, gamma=0.1, class_weight={"0": 4}).fit(X, y)
    peer = SVC(C=2, gamma=0.1).fit(X, y == 1, np.where(y == 0, 4, 1))
    np.testing.assert_allclose(model.class_scores(NEW)[:, 1], peer.decision_function(NEW), atol=5e-3)
    plain = OneVsRestClassifier(SVC(C=2, gamma=0.1)).fit(X, y)
    assert np.abs(model.class_scores(NEW) - plain.decision_function(NEW)).max() > 0.1
    peer = LinearDiscriminantAnalysis("lsqr", 0.1, [0.5, 0.5]).fit(X, y > 0)
    scores = gl.LDAClassifier(0.1, "balanced").fit(X, y > 0).class_scores(NEW)
    np.testing.assert_allclose(np.exp(scores), peer.predict_proba(NEW), atol=1e-9)


def test_a_weight_of_zero_leaves_a_take_out_of_steps_model_and_rejection():
    recogniser = gl.Recogniser([Standardize()], gl.KernelELMClassifier(), kind="static")
    spoilt = np.r_[[[99] * 5], X], np.r_[7, y]
    weighted = clone(recogniser).fit(*spoilt, sample_weight=np.r_[0, np.ones(60)], deployable=False)
    assert weighted.decide(NEW) == recogniser.fit(X, y, deployable=False).decide(NEW)
    model = gl.KernelELMClassifier().fit(*spoilt, sample_weight=np.r_[0, np.ones(60)])
    assert model.classes_.tolist() == [0, 1, 2] and model.held_out().rows.tolist() == list(range(1, 61))


def wearers_postures(wearers, takes, seed):
    """Six postures, of which the first two are close. Each wearer makes each in their own way."""
    random, centres = np.random.default_rng(seed), 4.0 * np.eye(6, 10)
    centres[0] = centres[1] + 3.2 * np.eye(10)[0]
    wearer, label, _ = np.indices((wearers, 6, takes)).reshape(3, -1)
    habits = random.normal(0, 0.6, (wearers, 6, 10))
    return centres[label] + habits[wearer, label] + random.normal(0, 0.2, (len(label), 10)), label, wearer


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_rare_gesture_is_labelled_for_new_wearers(model):
    values, labels, wearers = wearers_postures(8, 5, seed=0)
    rows = np.union1d(np.flatnonzero(labels != 0), np.flatnonzero(labels == 0)[:20:5])
    recogniser = gl.Recogniser([], model, kind="static")
    recogniser.fit(values[rows], labels[rows], wearers[rows], deployable=False)
    new, true, _ = wearers_postures(60, 1, seed=1)
    right = np.array([decision.label for decision in recogniser.decide(new)]) == true.astype(str)
    assert right[true == 0].mean() >= 0.85 and right[true != 0].mean() >= 0.8


@pytest.mark.parametrize(
    ("settings", "weights", "message"),
    [
        ({}, np.ones(5), r"shape \(5,\), for 60 samples"),
        ({}, np.r_[1, -1, np.ones(58)], "sample 1: sample_weight is -1"),
        ({}, np.zeros(60), "every sample_weight is zero"),
        ({}, y == 1, "only one class"),
        ({"class_weight": "balance"}, None, "Give auto, balanced"),
        ({"class_weight": {9: 2}}, None, "names 9, which is no class"),
        ({"class_weight": {1: 0}}, None, "above zero"),
    ],
)
def test_bad_weights_are_explained(settings, weights, message):
    with pytest.raises(gl.GloveError, match=message):
        gl.KernelELMClassifier(**settings).fit(X, y, sample_weight=weights)


@pytest.mark.parametrize("weights", [{0: 3}, {"0": 3}])
def test_given_class_weights_are_saved(tmp_path, weights):
    recogniser = gl.Recogniser([], gl.LDAClassifier(class_weight=weights), kind="static").fit(X, y)
    gl.save_model(recogniser, tmp_path / "model.glove")
    assert gl.load_model(tmp_path / "model.glove").decide(NEW) == recogniser.decide(NEW)
