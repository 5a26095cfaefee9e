import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import accuracy_score, confusion_matrix, f1_score

from glovelearn import load_model, read
from glovelearn.study.config import load_config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

FILES = ["config.yaml", "metrics.json", "model.glove", "predictions.csv", "report.html"]


def test_train_then_predict(cli, small_study, tmp_path):
    result = cli("train", small_study, "--out", "out", "--json")
    assert json.loads(result.stdout)["accuracy"] == 1
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == FILES
    (label,) = json.loads(cli("predict", "out/model.glove", "recordings/a/wave/0.csv", "--json").stdout)
    assert label["label"] == "wave"
    assert label["source"] == "recordings/a/wave/0.csv"
    assert 0.5 < label["confidence"] <= 1


def test_metrics_are_those_of_the_predictions(cli, tmp_path):
    (tmp_path / "c.yaml").write_text("data: {format: simulated}\nmodel: kmeans\ntracking: {enabled: false}")
    assert "simulated" in cli("evaluate", "c.yaml", "--out", "out").stdout
    metrics = json.loads((tmp_path / "out/metrics.json").read_text())
    with (tmp_path / "out/predictions.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["sample", "group", "fold", "true", "predicted", "confidence"]
    _, _, _, true, predicted, _ = zip(*rows, strict=True)
    assert metrics["accuracy"] == pytest.approx(accuracy_score(true, predicted))
    assert metrics["macro_f1"] == pytest.approx(f1_score(true, predicted, average="macro"))
    assert metrics["confusion"] == confusion_matrix(true, predicted, labels=metrics["classes"]).tolist()
    assert metrics["accuracy_interval"][0] < metrics["accuracy"] < metrics["accuracy_interval"][1] < 1
    assert "simulated" in (tmp_path / "out/report.html").read_text()


def test_the_saved_config_repeats_the_run_exactly(cli, small_study, tmp_path):
    cli("train", small_study, "--set", "model={name: elm}", "--set", "evaluation.split=kfold")
    cli("train", "runs/small/config.yaml")
    for name in ("predictions.csv", "model.glove"):
        assert (tmp_path / "runs/small" / name).read_bytes() == (
            tmp_path / "runs/small-2" / name
        ).read_bytes()


def test_results_are_not_overwritten_unasked(cli, small_study):
    assert cli("train", small_study, "--out", "out").exit_code == 0
    assert "already exists" in cli("train", small_study, "--out", "out").stderr
    assert cli("train", small_study, "--out", "out", "--overwrite").exit_code == 0


def test_shuffled_labels_give_chance(tmp_path):
    (tmp_path / "c.yaml").write_text("data: {format: simulated}\nmodel: {name: kernel_elm, kernel: dtw_rbf}")
    experiment = set_up(load_config(tmp_path / "c.yaml", ["evaluation.folds=2"]))
    shuffled = replace(
        experiment.dataset, labels=np.random.default_rng(0).permutation(experiment.dataset.labels)
    )
    evaluation = cross_validate(replace(experiment, dataset=shuffled))
    assert evaluation.metrics["accuracy"] == pytest.approx(1 / 16, abs=0.04)
    assert evaluation.predictions["confidence"].mean() < 0.2


def test_a_fold_learns_nothing_from_its_test_samples(small_study):
    experiment = set_up(load_config(small_study))
    fold = experiment.split.folds[0]
    samples = list(experiment.dataset.samples)
    for row in fold.test:
        samples[row] = samples[row].with_values(samples[row].values * 100)
    changed = replace(experiment, dataset=replace(experiment.dataset, samples=samples))
    probe = experiment.dataset.samples[::5]
    assert np.array_equal(*(item.fit(fold.train).predict_proba(probe) for item in (experiment, changed)))


def test_odd_samples_simply_work(cli, small_study, tmp_path):
    folder = tmp_path / "recordings/a/tap"
    shutil.copy(folder / "0.csv", folder / "copy.csv")
    (folder / "short.csv").write_text("time (s),flex_1,flex_2,flex_3\n0,0.1,500,7\n")
    assert cli("train", small_study, "--out", "out", "--set", "steps=[standardize]").exit_code == 0
    slow = np.repeat(read(folder / "0.csv").values, 10, axis=0)
    assert load_model(tmp_path / "out").predict([slow]).tolist() == ["tap"]


def test_labels_stay_text_in_the_report(cli, small_study, tmp_path):
    for folder in (tmp_path / "recordings").glob("*/tap"):
        folder.rename(folder.with_name("<img src=x>안녕"))
    cli("evaluate", small_study, "--out", "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;안녕" in page
    assert "<img src=x>" not in page


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("data.path=nowhere", "does not exist"),
        ("data.labels=[tap]", "only one class"),
        ("evaluation.folds=5", "5 folds need as many subjects"),
        ("evaluation.split=session", "names no sessions"),
        ("model.gama=1", "Did you mean 'gamma'"),
    ],
)
def test_mistakes_exit_with_one_message(cli, small_study, tmp_path, setting, message):
    result = cli("train", small_study, "--set", setting)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize("value", ["nan", "inf"])
def test_a_value_that_is_no_number_is_named(cli, small_study, tmp_path, value):
    (tmp_path / "recordings/b/tap/1.csv").write_text(
        f"time (s),flex_1,flex_2,flex_3\n0,1,500,7\n0.02,1,{value},7\n0.04,1,500,7\n"
    )
    result = cli("train", small_study)
    assert result.exit_code == 2
    assert all(part in result.stderr.split("error:")[1] for part in ("b/tap/1.csv", "flex_2"))


def test_predict_matches_channels_by_name(cli, small_study, tmp_path):
    cli("train", small_study, "--out", "out")
    rows = [line.split(",") for line in (tmp_path / "recordings/a/shake/0.csv").read_text().splitlines()]
    (tmp_path / "reversed.csv").write_text("".join(",".join(row[::-1]) + "\n" for row in rows))
    (tmp_path / "fewer.csv").write_text("".join(",".join(row[:-1]) + "\n" for row in rows))
    assert "shake" in cli("predict", "out/model.glove", "reversed.csv").stdout
    assert "fewer.csv: lacks channels that the model has: flex_3" in cli("predict", "out", "fewer.csv").stderr
