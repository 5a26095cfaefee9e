import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from glovelearn import GloveError, GloveWarning, compare, load_config
from glovelearn.study.comparison.learning_curve import curve_folds
from glovelearn.study.experiment import set_up

NOISE_ONLY = "steps: [select: {channels: [noise]}]"


@pytest.fixture
def config(tmp_path):
    """Writes configs for postures in which `left` and `twin` hold one bit of the label, `right` the other."""
    random = np.random.default_rng(0)
    rows = [
        (f"s{subject}", f"g{first}{second}", *random.normal([first, first, second, 0], 0.05))
        for subject, first, second, _ in product(range(6), (0, 1), (0, 1), range(3))
    ]
    table = pd.DataFrame(rows, columns=["subject", "label", "left", "twin", "right", "noise"])
    table.to_csv(tmp_path / "postures.csv", index=False)

    def write(name, *lines, model="knn", data=""):
        text = [
            f"data: {{path: postures.csv, kind: static, subject_column: subject, {data}}}",
            f"model: {model}",
            "tracking: {enabled: false}",
            *lines,
        ]
        (tmp_path / f"{name}.yaml").write_text("\n".join(text))
        return tmp_path / f"{name}.yaml"

    return write


def test_a_planted_gap_is_found_and_equals_tie(config, cli, tmp_path):
    files = config("blind", NOISE_ONLY), config("good"), config("same")
    results = json.loads(cli("evaluate", *files, "--out", "out", "--json").stdout)
    assert results == json.loads((tmp_path / "out/comparison.json").read_text()) | {"out": "out"}
    assert (results["paired_over"], results["n_paired"]) == ("subjects", 6)
    gap, _, tie = results["paired_tests"]
    assert (gap["first"], gap["second"], gap["wins"]) == ("good", "blind", 6)
    assert gap["difference"] == pytest.approx(
        results["models"][1]["accuracy"] - results["models"][0]["accuracy"]
    )
    # Six wins of six are enough for one pair, but not for the best of three.
    assert (gap["p_value"], gap["p_adjusted"]) == pytest.approx((2 / 64, 6 / 64))
    assert (gap["significant"], tie["ties"], tie["p_value"]) == (False, 6, 1)
    assert "at least 7 subjects" in (tmp_path / "out/report.html").read_text()
    assert compare(files[:2], tmp_path / "two").results["paired_tests"][0]["significant"]


def test_each_row_is_what_train_gives_alone(config, cli, tmp_path):
    files = config("first"), config("second", NOISE_ONLY, model="lda")
    row = compare(files, tmp_path / "both").results["models"][1]
    alone = json.loads(cli("train", files[1], "--out", "alone", "--json").stdout)
    assert row["confusion"] == alone["confusion"]
    assert row["model_bytes"] == (tmp_path / "alone/model.glove").stat().st_size
    assert json.loads(cli("evaluate", files[1], "--json").stdout).keys() == alone.keys()


def test_all_take_the_first_ones_folds_and_say_so(config, tmp_path):
    files = config("a", "evaluation: {folds: 3}"), config("b", "seed: 5", "evaluation: {split: kfold}")
    with pytest.warns(GloveWarning, match="b is run with the seed and evaluation of a"):
        folder = compare(files, tmp_path / "out").folder
    ours, theirs = (pd.read_csv(folder / name / "predictions.csv") for name in "ab")
    assert ours[["sample", "fold"]].equals(theirs[["sample", "fold"]])
    assert load_config(folder / "b/config.yaml").evaluation.folds == 3
    assert "b is run with" in (folder / "report.html").read_text()


def test_other_channels_are_compared_but_other_samples_refused(config, tmp_path):
    with pytest.warns(GloveWarning, match=r"b reads other values than a \(data.channels\)"):
        compare([config("a"), config("b", data="channels: [left]")], tmp_path / "out")
    with pytest.raises(GloveError, match=r"(?s)c: its 24 samples are not the 72 of a.*data.subjects"):
        compare([config("a"), config("c", data="subjects: [s1, s2]")], tmp_path / "refused")
    assert not (tmp_path / "refused").exists()


def test_a_bad_setting_names_its_config(config, cli):
    result = cli("evaluate", config("a"), config("b", model="{name: knn, metric: city}"))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "error: b: unknown metric" in result.stderr


def test_names_stay_apart_and_stay_text(config, cli, tmp_path):
    odd = config("odd", r"name: '../<b>[red]$\x$'")
    files = config("a", "name: copied"), config("b", "name: copied"), odd, config("c", "name: Report.html")
    shown = cli("evaluate", *files, files[0], "--out", "out", "--learning-curve", "--set=evaluation.folds=2")
    models = json.loads((tmp_path / "out/comparison.json").read_text())["models"]
    assert [model["name"] for model in models] == ["a", "b", r"../<b>[red]$\x$", "Report.html-2", "a-2"]
    assert len(list((tmp_path / "out").glob("*/metrics.json"))) == 5
    assert "<b>[red]" in shown.stdout
    assert "<b>[red]" not in (tmp_path / "out/report.html").read_text()


def test_the_matrices_stand_side_by_side(config, cli, tmp_path, monkeypatch):
    files = config("a"), config("b", "steps: [select: {channels: [left, right]}]")
    lines = [line.split() for line in cli("evaluate", *files).stdout.splitlines()]
    assert ["2", "g01", *[".", "18", ".", "."] * 2] in lines
    assert (tmp_path / "runs/comparison/report.html").read_text().count('<table class="confusion') == 2
    monkeypatch.setattr("glovelearn.cli.comparison_summary._PIPED_WIDTH", 20)
    assert "The matrices are in the report" in cli("evaluate", *files).stdout


def test_results_and_models_are_not_overwritten(config, cli):
    files = config("a"), config("b")
    cli("train", files[1], "--out", "out/b")
    assert "already exists" in cli("evaluate", *files, "--out", "out").stderr
    assert "holds a model" in cli("evaluate", *files, "--out", "out", "--overwrite").stderr


def test_one_test_subject_is_paired_by_sample(config, cli):
    files = config("a"), config("b", NOISE_ONLY)
    shown = cli("evaluate", *files, "--set", "evaluation.test_subjects=[s0]").stdout
    assert "Paired tests over 12 samples" in shown
    assert "nothing about other wearers" in shown


def test_the_curves_folds_are_nested_and_keep_their_test_samples(config):
    experiment = set_up(load_config(config("a")))
    subjects, folds = experiment.dataset.subjects, curve_folds(experiment)
    assert list(folds) == [1, 2, 4]
    for whole, *cut in zip(experiment.split.folds, *folds.values(), strict=True):
        assert [len(set(subjects[fold.train])) for fold in cut] == [1, 2, 4]
        assert set(cut[0].train) < set(cut[1].train) < set(cut[2].train) < set(whole.train)
        assert all(np.array_equal(fold.test, whole.test) for fold in cut)


def test_the_curve_skips_a_count_that_cannot_train(config, tmp_path):
    file = config("a", "evaluation: {test_subjects: [s0]}", model="{name: knn, n_neighbors: 13}")
    with pytest.warns(GloveWarning, match="no point at 1: n_neighbors is 13"):
        (model,) = compare([file], tmp_path / "out", learning_curve=True).results["models"]
    assert [point["subjects"] for point in model["learning_curve"]] == [2, 4, 5]
    assert model["learning_curve"][-1]["accuracy"] == model["accuracy"]


@pytest.mark.parametrize(
    ("option", "override", "message"),
    [
        ("--learning-curve", "evaluation.split=kfold", "tested on new wearers"),
        ("--learning-curve", "data.subjects=[s0, s1]", "trains on only one"),
        ("--ablation", "data.channels=[left]", "only one sensor"),
    ],
)
def test_an_option_that_the_data_cannot_serve_is_refused(config, cli, option, override, message):
    result = cli("evaluate", config("a"), option, "--set", override)
    assert result.exit_code == 2
    assert message in result.stderr


def test_ablation_keeps_one_of_two_sensors_that_can_each_go(config, tmp_path):
    file = config("a", "steps: [select: {channels: [left, twin, right]}]", "evaluation: {folds: 2}")
    ablation = compare([file], tmp_path / "out", ablation=True).results["models"][0]["ablation"]
    accuracy = {row["sensor"]: row["accuracy"] for row in ablation["without"]}
    assert accuracy == {"left": 1, "twin": 1, "right": pytest.approx(0.5, abs=0.2)}
    assert (ablation["smallest"]["keep"], ablation["unused"]) == (["twin", "right"], ["noise"])


def test_a_step_goes_with_the_sensor_that_it_needs(config, cli, tmp_path):
    file = config("a", "steps: [relative_orientation]", "evaluation: {folds: 2}")
    table = pd.read_csv(tmp_path / "postures.csv").assign(quat_w=1, quat_x=0, quat_y=0, quat_z=0)
    table.to_csv(tmp_path / "postures.csv", index=False)
    lines = cli("evaluate", file, "--ablation").stdout.splitlines()
    (line,) = [line for line in lines if line.startswith(" quat ")]
    assert "100.0%" in line
    assert "without the step relative_orientation" in line
