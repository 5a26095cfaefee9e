"""Each model's decisions in C and in ONNX, against Python's."""

import json

import numpy as np
import onnxruntime
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.export.c.playing import run_on_host
from glovelearn.export.c.source import c_program
from glovelearn.export.checking import python_answers
from glovelearn.export.exporting import export_model
from glovelearn.export.onnx.model import onnx_model, run_in_onnxruntime
from glovelearn.pipeline.personalising import adapt, normalize_to_wearer

TO_VECTOR = ["relative_orientation", {"resample": {"length": 3}}, "standardize"]
TO_SERIES = ["relative_orientation", {"resample": {"length": 10}}, "standardize"]
FIXED = {"C": 10, "gamma": 0.01}
OF_VECTORS = [
    *({"name": "elm", "n_hidden": 40, "C": 1, "activation": kind} for kind in ("sigmoid", "tanh", "rbf")),
    *({"name": "kernel_elm", "kernel": kind, **FIXED} for kind in ("rbf", "linear", "polynomial", "sigmoid")),
    {"name": "elm", "n_hidden": 40, "C": 1, "signs": True},
    {"name": "svm", "kernel": "laplacian", **FIXED},
    {"name": "kernel_elm", "C": 1e8, "gamma": 1e-7},  # weights too large for single precision
    {"name": "kmeans", "metric": "cityblock", "n_init": 1},
    {"name": "knn", "n_neighbors": 3},
    {"name": "lda"},
    {"name": "forest", "n_estimators": 7},
]
OF_SERIES = [
    (TO_SERIES, {"name": "svm", "kernel": "dtw_rbf", "C": 10, "gamma": 0.002}),
    (["relative_orientation", "standardize"], {"name": "kernel_elm", "kernel": "dtw_rbf", "window": 1}),
    (TO_SERIES, {"name": "knn", "metric": "dtw", "window": 0}),
]

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")


def title(model):
    return "-".join(map(str, model.values())) if isinstance(model, dict) else ""


@pytest.fixture(scope="module")
def takes(make_take):
    """Known movements, unknown ones, a still hand, a rough one and one far out of range."""
    made = [make_take(label, 12 + 5 * n, 100 + n, timed=False) for label in range(5) for n in range(6)]
    values, flex = made[3].values, np.arange(20) < 2
    rough = values + flex * np.random.default_rng(0).normal(0, 900, values.shape)
    odd = np.broadcast_to(values[9], values.shape), rough, values + 5000 * flex
    return [*made, *(made[3].with_values(item) for item in odd)]


def assert_decides_alike(answers, recogniser, takes):
    labels = np.where(answers.accepted, recogniser.classes_[answers.likeliest], None)
    decisions = recogniser.decide(takes)
    assert labels.tolist() == [decision.label for decision in decisions]
    assert None in labels
    assert answers.accepted.any()
    np.testing.assert_allclose(answers.confidence, [item.confidence for item in decisions], atol=1e-3)


@pytest.mark.parametrize(
    ("steps", "model"), [(TO_VECTOR, item) for item in OF_VECTORS] + OF_SERIES, ids=title
)
def test_c_decides_as_python_does(train, takes, sanitizers, steps, model):
    recogniser = train(steps, model)
    answers = run_on_host(c_program(recogniser), takes, [*sanitizers, "-pedantic"])
    assert_decides_alike(answers, recogniser, takes)


@pytest.mark.parametrize("model", OF_VECTORS, ids=title)
def test_onnx_decides_as_python_does(train, takes, model):
    recogniser = train(TO_VECTOR, model)
    assert_decides_alike(run_in_onnxruntime(onnx_model(recogniser), takes), recogniser, takes)


def test_onnx_of_postures_takes_rows_and_gives_text(train, make_take, tmp_path):
    labels = ['say "a"/*/', "안녕", "c\\"]
    steps = ["posture", "relative_orientation", "standardize"]
    recogniser = train(steps, {"name": "kernel_elm"}, labels=labels, frames=1, kind="static", keep=None)
    report = export_model(recogniser, "onnx", tmp_path / "postures.onnx")
    assert report["check"]["same_label"] == report["check"]["samples"] > 0

    session = onnxruntime.InferenceSession(tmp_path / "postures.onnx")
    rows = np.concatenate([make_take(n % 3, 1, 50 + n).values for n in range(30)])
    label, probabilities, accepted = session.run(None, {"values": rows.astype(np.float32)})
    assert label.tolist() == recogniser.predict(rows).tolist()
    assert set(label) == set(labels)
    assert accepted.all()
    np.testing.assert_allclose(probabilities, recogniser.predict_proba(rows), atol=1e-4)
    stated = session.get_modelmeta().custom_metadata_map
    assert json.loads(stated["classes"]) == sorted(labels)
    assert json.loads(stated["channels"])[-1] == {"name": "palm_acc_z", "unit": "m/s^2"}


def test_onnx_refuses_dtw_and_names_c(train, tmp_path):
    with pytest.raises(GloveError, match=r"(?s)DTW.*`svm`.*--format c"):
        export_model(train(*OF_SERIES[0]), "onnx", tmp_path / "model.onnx")


@pytest.mark.parametrize(("steps", "model"), [(TO_VECTOR, {"name": "lda"}), OF_SERIES[1]], ids=title)
def test_a_model_keeps_what_it_learned_of_its_wearer(train, make_take, takes, sanitizers, steps, model):
    own = [make_take(label, 22, seed) for label in (0, 1, 3) for seed in (40, 41)]
    recogniser = normalize_to_wearer(train(steps, model, normalize_wearers=True), own)
    recogniser = adapt(recogniser, own, ["a", "a", "b", "b", "ab", "ab"])
    assert "ab" in recogniser.predict(takes)
    assert_decides_alike(run_on_host(c_program(recogniser), takes, sanitizers), recogniser, takes)
    if steps is TO_VECTOR:
        assert_decides_alike(run_in_onnxruntime(onnx_model(recogniser), takes), recogniser, takes)


def test_the_background_of_a_stream_gets_no_label(train, takes, gcc):
    model = {"name": "kernel_elm", **FIXED}
    recogniser = train(TO_VECTOR, model, labels=("a", "idle", "c"), background="idle", keep=None)
    assert "idle" in recogniser.predict(takes)
    assert_decides_alike(python_answers(recogniser, takes), recogniser, takes)
    assert_decides_alike(run_on_host(c_program(recogniser), takes, ["-O0"]), recogniser, takes)
    assert_decides_alike(run_in_onnxruntime(onnx_model(recogniser), takes), recogniser, takes)


def test_profiles_reject_alike_everywhere(train, takes, sanitizers):
    recogniser = train(TO_SERIES, {"name": "kernel_elm", **FIXED}, wearers=True)
    familiarity = recogniser.assess(takes).familiarity
    # Just above a take that its profile alone makes fail.
    penalties = recogniser.rejection_.profiles_.outlier_scores(
        recogniser.model_input(takes), recogniser.predict_proba(takes).argmax(axis=1)
    )
    strangest = np.argmax(np.where(np.isfinite(familiarity), penalties, 0))
    assert penalties[strangest] > 0.1
    for margin in (-0.002, 0.002):
        recogniser.rejection_.threshold_ = familiarity[strangest] + margin
        in_c = run_on_host(c_program(recogniser), takes, sanitizers)
        for answers in (in_c, run_in_onnxruntime(onnx_model(recogniser), takes)):
            assert answers.accepted[strangest] == (margin < 0)
            assert_decides_alike(answers, recogniser, takes)


def test_a_rare_class_gets_its_allowance_everywhere(train, takes, gcc):
    recogniser = train(TO_VECTOR, {"name": "kernel_elm", **FIXED})
    recogniser.rejection_.threshold_, recogniser.rejection_.allowances_ = 2.0, np.array([0, 9.0, 0])
    assert {decision.label for decision in recogniser.decide(takes)} == {None, "b"}
    assert_decides_alike(run_on_host(c_program(recogniser), takes, ["-O0"]), recogniser, takes)
    assert_decides_alike(run_in_onnxruntime(onnx_model(recogniser), takes), recogniser, takes)
