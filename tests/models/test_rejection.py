import json
from pathlib import Path

import numpy as np
import pytest

import glovelearn as gl
from glovelearn.study.experiment import set_up


def strokes(cycles, count, seed, noise=0.1):
    random = np.random.default_rng(seed)
    phase = 2 * np.pi * cycles * np.linspace(0, 1, 32)[:, None] + [0, 1]
    return [
        random.normal(1, 0.1) * np.sin(phase) + random.normal(0, noise, phase.shape) for _ in range(count)
    ]


@pytest.mark.parametrize(
    "model",
    [gl.KernelELMClassifier("dtw_rbf"), gl.SVMClassifier(), gl.ELMClassifier(100), gl.LDAClassifier()],
    ids=repr,
)
def test_rest_and_noise_get_no_label_from_any_model(model):
    takes = [take for cycles in (0.5, 1, 2) for take in strokes(cycles, 20, 0)]
    recogniser = gl.Recogniser([], model).fit(takes, np.repeat(list("abc"), 20))
    random = np.random.default_rng(1)
    rest = [random.normal(level, 0.02, (32, 2)) for level in (0, 0.5, -1)]
    noise = [random.normal(0, size, (32, 2)) for size in (1, 1, 3, 50)]
    far = [take + 20 for take in takes[:2]]
    assert {decision.label for decision in recogniser.decide(rest + noise + far)} == {None}
    assert None not in {decision.label for decision in recogniser.decide(rest, reject=False)}
    assert sum(decision.label == "b" for decision in recogniser.decide(strokes(1, 40, 2))) >= 38


@pytest.mark.parametrize("keep", [0.8, 0.95])
def test_the_threshold_keeps_the_share_of_new_samples_that_was_asked_for(keep):
    random = np.random.default_rng(0)
    y = np.arange(4600) % 4
    X = np.eye(4)[y] + random.normal(0, 0.45, (len(y), 4))
    recogniser = gl.Recogniser([], gl.KernelELMClassifier(), kind="static", keep=keep).fit(X[:600], y[:600])
    kept = np.mean([decision.label is not None for decision in recogniser.decide(X[600:])])
    assert kept == pytest.approx(keep, abs=0.03)


def test_a_report_shows_the_trade_off_on_classes_left_out(cli, small_study):
    result = cli("evaluate", small_study, "--out", "run", "--json", "--set", "evaluation.unknown_classes=1")
    figures = json.loads(result.stdout)["rejection"]
    assert figures["known_kept"] > 0.9 and figures["unknown_rejected"] > 0.6
    kept = [level["kept"] for level in figures["levels"]]
    assert kept == sorted(kept, reverse=True)
    assert "Unknown rejected" in (small_study.parent / "run/report.html").read_text()


def test_rejection_can_be_switched_off(cli, small_study):
    result = cli("train", small_study, "--out", "run", "--json", "--set", "rejection.enabled=false")
    assert json.loads(result.stdout)["rejection"] is None
    assert gl.load_model("run").decide([np.zeros((40, 3))])[0].label is not None


def test_a_new_wearer_keeps_most_postures_where_class_means_would_score_best():
    config = gl.load_config(Path(__file__).parents[2] / "configs" / "kelm_static.yaml")
    experiment = set_up(config)
    train, test = experiment.split.folds[3]
    decisions = experiment.fit(train).decide(experiment.dataset.subset(test).samples)
    assert np.mean([decision.label is not None for decision in decisions]) > 0.8


def test_with_many_wearers_a_twitch_that_the_scores_miss_is_rejected(tmp_path):
    def takes(cycles, count, seed, twitch=0.0):
        idle = twitch * np.sin(np.linspace(0, 6, 32)) + np.random.default_rng(seed).normal(
            0, 0.01, (count, 32)
        )
        return [np.c_[take, extra] for take, extra in zip(strokes(cycles, count, seed), idle, strict=True)]

    X, y = takes(1, 40, 0) + takes(2, 40, 1), ["slow"] * 40 + ["fast"] * 40
    model = gl.KernelELMClassifier(kernel="dtw_rbf", C=10, gamma=0.05)
    few, many = (gl.Recogniser([], model).fit(X, y, np.arange(80) % wearers) for wearers in (4, 10))
    gl.save_model(many, tmp_path / "model.glove")
    many = gl.load_model(tmp_path / "model.glove")

    def kept(recogniser, samples):
        return np.mean([decision.label is not None for decision in recogniser.decide(samples)])

    twitching = takes(1, 20, 3, twitch=0.1)
    assert kept(many, takes(1, 40, 2)) > 0.9
    assert kept(many, twitching) == 0
    assert kept(few, twitching) > 0.9
    assert kept(gl.adapt(many, twitching[:2], ["slow"] * 2), twitching[2:]) > 0.9
