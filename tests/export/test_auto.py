"""The model `auto`, with every one of its views."""

import numpy as np
import pytest

from glovelearn import load_model, save_model
from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.export.c.playing import run_on_host
from glovelearn.export.c.source import c_program
from glovelearn.export.checking import python_answers
from glovelearn.export.exporting import export_model
from glovelearn.export.onnx.model import onnx_model, run_in_onnxruntime
from glovelearn.models.auto.views import MOVEMENT_VIEWS, POSTURE_VIEWS

STEPS = ["relative_orientation", "standardize"]


@pytest.fixture
def takes(make_take):
    return [make_take(label, 9 + 23 * n, 100 + n, timed=False) for label in range(6) for n in range(3)]


def softened(recogniser):
    """So that a confidence shows every change of the scores, rather than staying at one."""
    recogniser.model_.temperature_ = 0.3
    return recogniser


def assert_alike(answers, recogniser, takes):
    expected = python_answers(recogniser, takes)
    assert answers.same_label(expected).all()
    np.testing.assert_allclose(answers.confidence, expected.confidence, atol=2e-4)


@pytest.mark.parametrize("view", MOVEMENT_VIEWS)
@pytest.mark.parametrize("frames", [20, pytest.param(45, marks=pytest.mark.slow)])
def test_movements(train, takes, sanitizers, tmp_path, view, frames):
    recogniser = softened(train(STEPS, {"name": "auto", "views": [view]}, frames=frames, each=4))
    assert_alike(run_on_host(c_program(recogniser), takes, sanitizers), recogniser, takes)
    with pytest.raises(GloveError, match=r"(?s)`auto`.*--format c"):
        export_model(recogniser, "onnx", tmp_path / "model.onnx")


@pytest.mark.parametrize("view", POSTURE_VIEWS)
def test_postures(train, takes, sanitizers, view):
    recogniser = softened(train(["posture", *STEPS], {"name": "auto", "views": [view]}, kind="static"))
    assert_alike(run_on_host(c_program(recogniser), takes, sanitizers), recogniser, takes)
    assert_alike(run_in_onnxruntime(onnx_model(recogniser), takes), recogniser, takes)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "max_kb"), [("dynamic", 48), ("static", 24)])
def test_it_is_shrunk_from_its_file(arm_gcc, train, make_take, tmp_path, kind, max_kb):
    steps = ["posture"] * (kind == "static") + STEPS
    save_model(train(steps, {"name": "auto"}, each=50, kind=kind), tmp_path / "model.glove")
    labels = np.arange(60) % 3
    samples = [make_take(label, 25, 500 + n) for n, label in enumerate(labels)]
    unseen = Dataset(samples, np.array([*"abc"])[labels])
    report = export_model(load_model(tmp_path), "c", tmp_path / "out", max_kb=max_kb, test=unseen)
    assert report["size"]["flash_bytes"] <= max_kb * 1024
    assert report["shrunk"]["references"] < report["shrunk"]["references_before"]
    assert report["check"]["same_label"] == report["check"]["samples"]
    assert report["test"]["accuracy"] > report["test"]["accuracy_before"] - 0.02  # one take of the sixty


@pytest.mark.parametrize("warped_frames", [16, 64])
def test_other_resolutions(train, takes, sanitizers, monkeypatch, warped_frames):
    monkeypatch.setattr("glovelearn.models.auto.classifier.choose_frames", lambda *_, **__: warped_frames)
    recogniser = softened(train(STEPS, {"name": "auto", "views": ["ending_dtw"]}, frames=70, each=3))
    assert_alike(run_on_host(c_program(recogniser), takes, sanitizers), recogniser, takes)
