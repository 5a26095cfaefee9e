"""scikit-learn's classifiers and transformers, named in a config by their import path."""

import json

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.linear_model import RidgeClassifier
from sklearn.multiclass import OutputCodeClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC

from glovelearn import GloveError, GloveWarning, compare, load_config, sweep
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.outside import OutsideClassifier

RIDGE = "model={name: sklearn.linear_model.RidgeClassifier, alpha: 2}"


@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize(
    "estimator",
    [RidgeClassifier(), SVC(), GaussianNB(), OutputCodeClassifier(GaussianNB(), random_state=0)],
    ids=repr,
)
def test_it_predicts_what_the_estimator_does_with_a_calibrated_confidence(estimator, classes):
    X, y = make_classification(900, 8, n_informative=5, n_classes=classes, flip_y=0.2, random_state=0)
    model = OutsideClassifier(estimator).fit(X[:300], y[:300])
    assert np.array_equal(model.predict(X[300:]), estimator.fit(X[:300], y[:300]).predict(X[300:]))
    confidence = model.predict_proba(X[300:]).max(axis=1).mean()
    assert confidence == pytest.approx(model.score(X[300:], y[300:]), abs=0.1)


def test_a_transformer_works_on_the_frames_of_takes_of_any_length():
    takes = [np.random.default_rng(frames).normal(size=(frames, 3)) for frames in (5, 9)]
    step = build_step({"sklearn.preprocessing.MinMaxScaler": {"feature_range": [-1, 1]}}, 0)
    expected = MinMaxScaler((-1, 1)).fit_transform(np.concatenate(takes))
    assert step.learns and np.allclose(np.concatenate(step.fit_transform(takes)), expected)
    takes[0][1, 1] = np.nan
    assert np.isfinite(build_step("sklearn.impute.SimpleImputer", 0).fit_transform(takes)[0].values).all()


def test_the_seed_reaches_it():
    assert build_model({"name": "sklearn.ensemble.ExtraTreesClassifier"}, 7).estimator.random_state == 7


def test_it_is_compared_on_the_same_folds(small_study, tmp_path):
    steps = "steps=[{resample: {length: 8}}, flatten, {sklearn.decomposition.PCA: {n_components: 4}}]"
    configs = [load_config(small_study, changes) for changes in (["model=lda"], [RIDGE, steps])]
    own, outside = compare(configs, tmp_path / "out").results["models"]
    assert outside["accuracy"] > 0.9 and outside["per_group"].keys() == own["per_group"].keys()
    assert outside["model_bytes"] is None and own["model_bytes"] > 0
    assert "cannot be saved" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_train_says_that_it_cannot_be_saved_and_evaluate_works(cli, small_study, tmp_path):
    refused = cli("train", small_study, "--set", RIDGE, "--out", "out")
    assert refused.exit_code == 2 and "RidgeClassifier cannot be saved" in " ".join(refused.stderr.split())
    assert not (tmp_path / "out").exists()
    assert json.loads(cli("evaluate", small_study, "--set", RIDGE, "--json").stdout)["accuracy"] > 0.9


def test_it_is_swept(small_study, tmp_path):
    steps = "steps=[statistics, sklearn.decomposition.PCA]"
    search = "search={model.alpha: 1..100, steps.PCA.n_components: 2..6}"
    with pytest.warns(GloveWarning, match="cannot be saved"):
        result = sweep(load_config(small_study, [RIDGE, steps, search]), tmp_path / "out", trials=3)
    assert result.recogniser is None and not (tmp_path / "out/model.glove").exists()
    assert all(trial.state == "complete" and trial.values["model.alpha"] % 1 for trial in result.trials)
    best = load_config(tmp_path / "out/best.yaml")
    components = result.metrics["sweep"]["best"]["steps.PCA.n_components"]
    assert best.steps[1] == {"sklearn.decomposition.PCA": {"n_components": components}}
    with pytest.raises(GloveError, match="Name them in the config"), pytest.warns(GloveWarning):
        sweep(load_config(small_study, [RIDGE]), tmp_path / "other")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("model=sklearn.svm.LinearSvc", "Did you mean 'LinearSVC'"),
        ("model=sklaern.svm.SVC", "could not be imported"),
        ("model=sklearn..SVC", "not an import path"),
        ("model=pathlib.Path", "cannot be a model"),
        ("model=json.dumps", "cannot be a model"),
        ("steps=[sklearn.svm.SVC]", "cannot be a step"),
        ("model=sklearn.linear_model.Ridge", "not a classifier"),
        ("model=sklearn.multiclass.OneVsRestClassifier", "needs the key 'estimator'"),
        ("model={name: sklearn.svm.SVC, kernal: rbf}", "Did you mean 'kernel'"),
        ("model={name: sklearn.svm.SVC, C: -1}", "SVC: The 'C' parameter"),
        ("steps=[{sklearn.decomposition.PCA: {n_components: 9}}]", "PCA: n_components=9"),
    ],
)
def test_a_mistake_gets_one_message(cli, small_study, change, message):
    result = cli("evaluate", small_study, "--set", change)
    assert result.exit_code == 2
    assert message in " ".join(result.stderr.split())
