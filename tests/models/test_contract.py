"""What every model promises."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from glovelearn import (
    AutoClassifier,
    ELMClassifier,
    ForestClassifier,
    GloveError,
    KernelELMClassifier,
    KMeansClassifier,
    KNNClassifier,
    LDAClassifier,
    Recogniser,
    Recording,
    SVMClassifier,
)

pytestmark = pytest.mark.filterwarnings("ignore:no cluster is mostly", "ignore:each sample is one frame")

ONE_OF_EACH = [
    ELMClassifier(n_hidden=40),
    KernelELMClassifier(),
    SVMClassifier(C=10, gamma=0.2),
    KMeansClassifier(n_init=2),
    KNNClassifier(),
    LDAClassifier(),
    ForestClassifier(n_estimators=3),
]
# Only these keep every training series, and so can recall one that is like no other.
FULL_SERIES_MODELS = [KernelELMClassifier("dtw_rbf"), SVMClassifier("dtw_rbf"), KNNClassifier(metric="dtw")]
SERIES_MODELS = [*FULL_SERIES_MODELS, KernelELMClassifier("dtw_rbf", landmarks=9)]
VECTOR_MODELS = [
    ELMClassifier(n_hidden=40),
    ELMClassifier(n_hidden=40, activation="rbf"),
    *(KernelELMClassifier(kernel) for kernel in ("linear", "polynomial", "rbf", "laplacian", "sigmoid")),
    KernelELMClassifier(landmarks=9),
    SVMClassifier(),
    KMeansClassifier(n_init=2),
    KMeansClassifier(metric="cityblock"),
    KNNClassifier(),
    LDAClassifier(),
    ForestClassifier(n_estimators=15),
]


def each(models):
    return pytest.mark.parametrize("model", [clone(model) for model in models], ids=repr)


def blobs(count=36):
    X, y = make_blobs(count, centers=[[0, 0, 6], [6, 0, 0], [0, 6, 0]], cluster_std=0.7, random_state=0)
    return X, np.array(["fist", "open", "point"])[y]


def waves(count=18, seed=0):
    random = np.random.default_rng(seed)
    y = np.arange(count) % 3
    times = [np.linspace(0, np.pi, random.integers(12, 30)) for _ in y]
    shapes = [
        np.c_[np.sin((label + 1) * t), np.cos((label + 1) * t)] for label, t in zip(y, times, strict=True)
    ]
    return [shape + random.normal(0, 0.05, shape.shape) for shape in shapes], y


@each(ONE_OF_EACH)
def test_passes_the_checks_of_scikit_learn(model):
    check_estimator(model, on_skip=None)


@pytest.mark.slow
@each(
    [
        KernelELMClassifier("dtw_rbf"),
        KernelELMClassifier("precomputed"),
        KernelELMClassifier(C=10, landmarks=9),
        KernelELMClassifier("sigmoid", solve="clip"),
        SVMClassifier(),
        KMeansClassifier(metric="cityblock", n_init=2),
        KNNClassifier(3, metric="dtw"),
    ]
)
def test_variants_pass_the_checks_of_scikit_learn(model):
    check_estimator(model, on_skip=None)


def test_a_training_take_scores_the_same_in_any_company():
    takes = list(np.random.default_rng(0).normal(size=(12, 6, 2)))
    model = KernelELMClassifier("dtw_rbf").fit(takes, ["a", "b"] * 6)
    np.testing.assert_allclose(model.class_scores(takes), model.class_scores(takes[::-1])[::-1], atol=1e-12)


def test_works_in_a_pipeline_and_a_grid_search():
    X, y = blobs()
    pipeline = make_pipeline(StandardScaler(), KernelELMClassifier(C=1))
    search = GridSearchCV(pipeline, {"kernelelmclassifier__gamma": [1e6, 0.5]}, cv=2, scoring="neg_log_loss")
    search.fit(X, y, kernelelmclassifier__groups=np.arange(len(y)) % 4)
    assert search.best_params_ == {"kernelelmclassifier__gamma": 0.5}


def test_a_grid_search_takes_series_of_unequal_length():
    search = GridSearchCV(KernelELMClassifier("dtw_rbf"), {"C": [1, 10]}, cv=2).fit(*waves())
    assert search.score(*waves(seed=1)) == 1


@each(VECTOR_MODELS + SERIES_MODELS)
def test_predicts_from_plain_arrays_alone(model):
    X, y = waves() if model.takes_series else blobs()
    expected = model.fit(X, y).predict_proba(X)
    rebuilt = clone(model)
    for name, value in vars(model).items():
        if name.endswith("_"):
            assert name == "channels_" or value is None or np.asarray(value).dtype.kind in "ifU", name
            setattr(rebuilt, name, value)
    np.testing.assert_array_equal(rebuilt.predict_proba(X), expected)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).predict_proba(X), expected)


@each([KernelELMClassifier(), SVMClassifier(), KMeansClassifier(n_init=2), *SERIES_MODELS])
def test_each_reference_is_stored_with_its_class(model):
    model.fit(*(waves() if model.takes_series else blobs()))
    assert model.predict(model.references()).tolist() == model.classes_[model.reference_labels_].tolist()


@each(VECTOR_MODELS)
def test_constant_channels_and_duplicates_simply_work(model):
    X, y = blobs()
    X = np.c_[X, np.full(len(X), 2.0)]
    assert model.fit(np.tile(X[:24], (2, 1)), np.tile(y[:24], 2)).score(X[24:], y[24:]) == 1


@each([*ONE_OF_EACH[:2], SVMClassifier(), *ONE_OF_EACH[3:-1], *SERIES_MODELS])
def test_raw_counts_need_no_scaling(model):
    X, y = blobs()
    X = 300 * X + 1e6
    assert model.fit(X[:24], y[:24]).score(X[24:], y[24:]) == 1


@each(VECTOR_MODELS + SERIES_MODELS)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_identical_samples_give_even_odds(model):
    model.fit(np.ones((12, 3)), ["a", "b"] * 6)
    assert np.isfinite(model.class_scores(np.zeros((1, 3)))).all()
    assert model.predict_proba(np.ones((1, 3))).max() < 0.7


@each(VECTOR_MODELS + SERIES_MODELS)
def test_one_sample_per_class_is_learned_without_certainty(model):
    X, y = 5 * np.eye(3), ["a", "b", "c"]
    assert model.fit(X, y).predict(X + 0.1).tolist() == y
    assert model.predict_proba(X).max(axis=1).mean() == pytest.approx(2 / 3, abs=0.01)


@each(FULL_SERIES_MODELS)
def test_series_may_have_any_length(model):
    X, y = waves()
    model.fit([*X, X[0][:1]], [*y, 0])
    assert model.predict([np.repeat(series, 4, axis=0) for series in X[:3]]).tolist() == [0, 1, 2]
    assert model.predict([X[0][:1]]).tolist() == [0]


@each(SERIES_MODELS)
def test_a_second_fit_forgets_the_first(model):
    X, y = waves()
    model.fit(X, y).predict(X)
    assert model.fit(X[::-1], y).score(X[::-1], y) == 1


@each([KNNClassifier(), KNNClassifier(metric="dtw")])
def test_channels_are_matched_by_name(model):
    X, y = blobs()
    model.fit([Recording.from_array([row], ["a", "b", "c"]) for row in X], y)
    assert model.score([Recording.from_array([row[::-1]], ["c", "b", "a"]) for row in X], y) == 1
    with pytest.raises(GloveError, match=r"take\.csv: lacks channels that the model has: c"):
        model.predict([Recording.from_array(X[:1], ["a", "b", "d"], source="take.csv")])


@each([KNNClassifier(), KNNClassifier(metric="dtw")])
@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ([[0, np.nan]], r"sample 2, frame 1: channel 'ch1' is missing"),
        ([[np.inf, 0]], r"sample 2, frame 1: channel 'ch0' is infinite"),
        ([[1e200, 0]], r"sample 2, frame 1: channel 'ch0' is 1e\+200"),
        (np.empty((0, 2)), "sample 2: the sample is empty"),
        ([[0, 0, 0]], "sample 2: 3 channels, but the model has 2"),
    ],
)
def test_a_bad_sample_is_named(model, sample, message):
    good = [np.zeros((1, 2)), np.ones((1, 2))]
    with pytest.raises(GloveError, match=message):
        model.fit([*good, np.array(sample)], ["a", "b", "a"])
    with pytest.raises(GloveError, match=message):
        model.fit(good, ["a", "b"]).predict([*good, np.array(sample)])


def test_bad_training_sets_are_explained():
    X, y = blobs()
    model = KernelELMClassifier()
    for arguments, message in [
        ((X, ["fist"] * len(X)), "only one class, 'fist'"),
        ((X, y[1:]), "35 labels for 36 samples"),
        ((X, y, [1, 2]), "2 groups for 36 samples"),
        (([], []), "no samples"),
        (waves(), "needs vectors of one size"),
    ]:
        with pytest.raises(GloveError, match=message):
            model.fit(*arguments)
    with pytest.raises(GloveError, match="5 frames give 10 values, but the model takes 8"):
        model.fit(np.arange(32).reshape(4, 4, 2), [0, 0, 1, 1]).predict([np.zeros((5, 2))])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (KernelELMClassifier("dtw-rbf"), "Did you mean 'dtw_rbf'"),
        (KernelELMClassifier(solve="stabel"), "Did you mean 'stable'"),
        (KernelELMClassifier(C=0), "C is 0"),
        (KernelELMClassifier(C=float("nan")), "C is nan"),
        (KernelELMClassifier(gamma="scale"), "gamma is 'scale'"),
        (KernelELMClassifier("polynomial", degree=400, gamma=1), "overflows"),
        (KernelELMClassifier("precomputed"), "must be a square matrix"),
        (KernelELMClassifier("dtw_rbf", window=-1), "window"),
        (KernelELMClassifier("rbf", window=4), "window is only for DTW"),
        (KernelELMClassifier(landmarks=0), "landmarks is 0"),
        (KernelELMClassifier(landmarks="full"), "a whole number, auto or all"),
        (KernelELMClassifier("precomputed", landmarks=5), "used whole"),
        (ELMClassifier(n_hidden=2.5), "n_hidden is 2.5"),
        (ELMClassifier(n_hidden=10**8), "needs about"),
        (ELMClassifier(activation="relu"), "unknown activation"),
        (ELMClassifier(random_state=-1), "random_state is -1"),
        (KNNClassifier(99), "only 36 training samples"),
        (KNNClassifier(metric="manhattan"), "cityblock"),
        (KMeansClassifier(99), "only 36 training samples"),
        (LDAClassifier(2), "from 0 to 1"),
        (ForestClassifier(max_depth=0), "max_depth is 0"),
    ],
    ids=repr,
)
def test_bad_settings_are_explained(model, message):
    with pytest.raises(GloveError, match=message):
        model.fit(*blobs())


def signs(takes, seed):
    """One wearer's three distinct signs, as 12 frames of 10 channels with drift and noise."""
    shapes = np.random.default_rng(0).normal(size=(3, 12, 10)).cumsum(axis=1) / 2
    random, labels = np.random.default_rng(seed), np.arange(3 * takes) % 3
    gains, drift = random.normal(1, 0.1, (len(labels), 1, 10)), random.normal(0, 0.1, (len(labels), 12, 10))
    return list(gains * shapes[labels] + drift.cumsum(axis=1)), labels


@each(
    [
        AutoClassifier(),
        SVMClassifier(),
        ForestClassifier(15),
        *ONE_OF_EACH[:2],
        *ONE_OF_EACH[3:-1],
        SERIES_MODELS[0],
    ]
)
@pytest.mark.parametrize("takes", [2, 3, 7, pytest.param(30, marks=pytest.mark.slow)])
def test_rejection_keeps_about_keep_also_of_a_tiny_set(model, takes):
    def kept(recogniser, samples):
        return np.mean([decision.label is not None for decision in recogniser.decide(samples)])

    own, new = [], []
    for seed in range(1, 4):
        X, y = signs(takes, seed)
        recogniser = Recogniser([], model, keep=0.95).fit(X, y, deployable=False)
        own.append(kept(recogniser, X))
        new.append(kept(recogniser, signs(20, 100 + seed)[0]))
    assert min(own) >= 0.95 and np.mean(new) >= 0.9
