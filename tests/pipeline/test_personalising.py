import json

import numpy as np
import pytest

import glovelearn as gl
from glovelearn.signals.scaling import Standardize

CENTRES = np.random.default_rng(0).normal(0, 1, (6, 5))
NAMES = np.array(list("bcdefg"))


def postures(seed, takes=6, classes=range(6), shift=0.0, gain=1.0, quirk=0.1):
    """A wearer's postures: each is made in a personal way, and the glove has its own offsets and gains."""
    random = np.random.default_rng(seed)
    own = CENTRES + random.normal(0, quirk, CENTRES.shape)
    labels = np.tile(list(classes), takes)
    return (own[labels] + random.normal(0, 0.05, (len(labels), 5))) * gain + shift, NAMES[labels]


def trained(model=None, classes=range(6), **options):
    X, y = map(np.concatenate, zip(*(postures(seed, classes=classes) for seed in range(1, 6)), strict=True))
    recogniser = gl.Recogniser([Standardize()], model or gl.KernelELMClassifier(), kind="static", **options)
    return recogniser.fit(X, y, np.repeat(range(5), len(y) // 5))


def test_an_unlabelled_recording_undoes_planted_offsets_and_gains(tmp_path):
    general = trained(normalize_wearers=True)
    X, y = postures(9, shift=np.array([3, -2, 2, 0, -3]), gain=np.array([2, 0.5, 1, 1.5, 0.6]))
    gl.save_model(gl.normalize_to_wearer(general, X[:6]), tmp_path / "mine.glove")
    mine = gl.load_model(tmp_path / "mine.glove")
    assert mine.score(X[6:], y[6:]) == 1
    assert general.score(X[6:], y[6:]) < 0.6
    np.testing.assert_allclose(mine.steps_[0].gain_, [0.5, 2, 1, 1 / 1.5, 1 / 0.6], rtol=0.2)
    with pytest.warns(gl.GloveWarning, match="normalised to its wearer"):
        general.decide(X)


def test_normalising_is_refused_where_it_cannot_work():
    X, _ = postures(9)
    with pytest.raises(gl.GloveError, match="not trained to be normalised"):
        gl.normalize_to_wearer(trained(), X)
    with pytest.raises(gl.GloveError, match="is about 2 takes, but there are 6 gestures"):
        gl.normalize_to_wearer(trained(normalize_wearers=True), X[:2])


MODELS = ["KernelELM", "ELM", "SVM", "KMeans", "KNN", "LDA", "Forest"]


@pytest.mark.parametrize("name", MODELS)
def test_one_take_of_each_gesture_teaches_any_model_a_wearers_habits(name):
    general = trained(getattr(gl, f"{name}Classifier")())
    X, y = postures(11, quirk=0.9)
    assert general.score(X[6:], y[6:]) < 0.9
    assert gl.adapt(general, X[:6], y[:6]).score(X[6:], y[6:]) > 0.95


@pytest.mark.parametrize("name", MODELS)
def test_a_new_gesture_is_learned_and_the_old_ones_stay(name, tmp_path):
    general = trained(getattr(gl, f"{name}Classifier")(), classes=range(1, 6))
    X, y = postures(12)
    new = np.flatnonzero(y == "b")
    gl.save_model(gl.adapt(general, X[new[:3]], y[new[:3]]), tmp_path / "more.glove")
    more = gl.load_model(tmp_path / "more.glove")
    assert more.classes_.tolist() == NAMES.tolist()
    assert more.score(X, y) == 1
    assert [decision.label for decision in more.decide(X[new[3:]])] == ["b"] * 3
    assert general.classes_.tolist() == NAMES[1:].tolist()


def test_adapting_twice_is_adapting_once_with_all_the_takes():
    general, (X, y) = trained(classes=range(1, 6)), postures(13, quirk=0.5)
    twice = gl.adapt(gl.adapt(general, X[:4], y[:4]), X[4:9], y[4:9])
    np.testing.assert_allclose(twice.predict_proba(X), gl.adapt(general, X[:9], y[:9]).predict_proba(X))


def test_the_command_needs_only_the_model_and_the_new_folder(cli, small_study, tmp_path):
    assert cli("train", small_study, "--out", "run", "--set", "data.labels=[tap,wave]").exit_code == 0
    (tmp_path / "new").mkdir()
    (tmp_path / "recordings/a/shake").rename(tmp_path / "new/shake")
    result = cli("adapt", "run/model.glove", "new", "--out", "more.glove", "--json")
    assert json.loads(result.stdout)["takes"] == {"shake": 4}
    files = [f"recordings/b/{label}/0.csv" for label in ("shake", "tap", "wave")]
    found = json.loads(cli("predict", "more.glove", *files, "--json").stdout)
    assert [item["label"] for item in found] == ["shake", "tap", "wave"]

    again = cli("adapt", "run/model.glove", "new", "--out", "more.glove")
    assert again.exit_code == 2 and "already exists" in again.stderr
    nameless = cli("adapt", "run/model.glove", "new/shake", "--out", "other.glove")
    assert nameless.exit_code == 2 and "--label" in nameless.stderr
    named = cli("adapt", "run/model.glove", "new/shake", "--out", "other.glove", "--label", "hi")
    assert "hi (4, new)" in named.stdout


def test_the_command_normalises_from_unlabelled_files(cli, small_study):
    cli("train", small_study, "--out", "run", "--set", "new_wearer.normalize=true")
    assert cli("adapt", "run", "recordings/a", "--unlabelled", "--out", "a.glove").exit_code == 0
    assert "normalised to its wearer" in cli("predict", "run", "recordings/a/tap/0.csv").stderr
    result = cli("predict", "a.glove", "recordings/a/tap/0.csv", "--json")
    assert json.loads(result.stdout)[0]["label"] == "tap" and "normalised" not in result.stderr


@pytest.mark.parametrize(("key", "words"), [("normalize", "without labels"), ("adapt", "with labels")])
def test_a_report_says_what_the_test_wearers_gave_and_does_not_score_it(cli, small_study, key, words):
    result = cli("evaluate", small_study, "--out", "run", "--json", "--set", f"new_wearer.{key}=true")
    assert json.loads(result.stdout)["n_samples"] == 4 * 3 * 3
    folder = small_study.parent / "run"
    assert words in (folder / "report.html").read_text() and words in result.stderr
    assert "0.csv" not in (folder / "predictions.csv").read_text()


@pytest.mark.parametrize(
    ("setting", "words"),
    [("evaluation.split=kfold", "not in training"), ("new_wearer.takes=4", "no take left")],
)
def test_an_evaluation_that_cannot_show_a_new_wearer_is_refused(cli, small_study, setting, words):
    result = cli("evaluate", small_study, "--set", "new_wearer.adapt=true", "--set", setting)
    assert result.exit_code == 2 and words in result.stderr
