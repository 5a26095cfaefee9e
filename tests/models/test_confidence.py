import numpy as np
import pytest

from glovelearn import (
    ELMClassifier,
    ForestClassifier,
    KernelELMClassifier,
    KMeansClassifier,
    KNNClassifier,
    LDAClassifier,
    SVMClassifier,
)
from glovelearn.models.confidence import fit_temperature, probabilities
from glovelearn.models.folds import InnerFolds


def wearers(count, takes, seed):
    """Each wearer has an own version of each of four gestures, and repeats it almost exactly."""
    random = np.random.default_rng(seed)
    labels = np.tile(np.arange(4), count)
    styles = 1.8 * np.eye(4)[labels] + random.normal(size=(len(labels), 4))
    X = np.repeat(styles, takes, axis=0)
    return X + random.normal(0, 0.02, X.shape), np.repeat(labels, takes), np.repeat(range(count), 4 * takes)


@pytest.mark.parametrize(
    "model",
    [
        KernelELMClassifier(),
        ELMClassifier(50),
        SVMClassifier(C=1),
        KNNClassifier(),
        KMeansClassifier(),
        LDAClassifier(),
        ForestClassifier(20),
    ],
    ids=repr,
)
def test_confidence_tracks_accuracy_on_new_wearers(model):
    model.fit(*wearers(80, 1, seed=0))
    X, y, _ = wearers(500, 1, seed=1)
    confidence, right = model.predict_proba(X).max(axis=1), model.predict(X) == y
    assert confidence.mean() == pytest.approx(right.mean(), abs=0.07)
    unsure, _, sure = np.array_split(confidence.argsort(), 3)
    assert right[sure].mean() > right[unsure].mean() + 0.2


def test_groups_keep_repeated_takes_from_inflating_confidence():
    X, y, groups = wearers(16, 4, seed=0)
    new, truth, _ = wearers(300, 1, seed=1)
    grouped, ungrouped = KernelELMClassifier().fit(X, y, groups), KernelELMClassifier().fit(X, y)
    assert grouped.score(new, truth) > ungrouped.score(new, truth)
    assert grouped.predict_proba(new).max(axis=1).mean() == pytest.approx(grouped.score(new, truth), abs=0.12)


def test_shuffled_labels_give_chance_accuracy_and_little_confidence():
    X, y, groups = wearers(80, 1, seed=0)
    model = KernelELMClassifier().fit(X, np.random.default_rng(0).permutation(y), groups)
    new, truth, _ = wearers(300, 1, seed=1)
    assert model.score(new, np.random.default_rng(1).permutation(truth)) == pytest.approx(0.25, abs=0.05)
    assert model.predict_proba(new).max(axis=1).mean() < 0.36


def test_a_planted_temperature_is_recovered():
    random = np.random.default_rng(0)
    scores = random.normal(size=(20_000, 5))
    labels = (scores / 0.4 + random.gumbel(size=scores.shape)).argmax(axis=1)
    assert fit_temperature(scores, labels) == pytest.approx(0.4, rel=0.05)


def test_scores_without_an_error_do_not_give_certainty():
    labels = np.arange(18) % 3
    scores = np.eye(3)[labels]
    assert probabilities(scores, fit_temperature(scores, labels)).max() == pytest.approx(19 / 20, abs=1e-3)


@pytest.mark.parametrize("groups", [None, [0] * 12, [0, 1, 2] * 4], ids=["none", "one", "one per class"])
def test_folds_are_stratified_when_groups_cannot_be_held_out(groups):
    folds = InnerFolds.of(np.arange(12) % 3, groups, 4)
    assert [sorted(folds.labels[test]) for _, test in folds] == [[0, 1, 2]] * 4


def test_a_class_of_one_wearer_always_trains():
    folds = InnerFolds.of(np.array([0, 1, 2, 0, 1]), np.array(list("aaabb")), 5)
    assert [test.tolist() for _, test in folds] == [[0, 1], [3, 4]]


def test_thinning_keeps_every_class_of_every_wearer():
    _, y, groups = wearers(10, 10, seed=0)
    rows, _ = InnerFolds.of(y, groups, 25).thinned(120)
    assert np.bincount(4 * groups[rows] + y[rows]).tolist() == [3] * 40
