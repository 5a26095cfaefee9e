import json

import numpy as np
import pytest

from glovelearn.study.config import load_config
from glovelearn.study.experiment import set_up
from glovelearn.study.inspection.first_config import example_names

LABELS = ("wave", "fist", "thumbs_up")
pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")


def signals(label, seed, frames=40, moving=True):
    phase = np.arange(frames)[:, None] / 8 * moving
    noise = np.random.default_rng(seed).normal(0, 0.02, (frames, 3))
    return np.sin(phase * (label + 1) + label + np.arange(3)) + noise


def write(path, values, header="time_s,flex_1,flex_2,flex_3", tags=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.c_[np.arange(len(values)) / 50, values] if header.startswith("time") else values
    lines = [",".join(f"{value:.4f}" for value in row) for row in rows]
    lines = lines if tags is None else [f"{line},{tag}" for line, tag in zip(lines, tags, strict=True)]
    path.write_text("\n".join([header] * bool(header) + lines) + "\n", encoding="utf-8")


def folder_of(root, template, labels=LABELS, subjects=("s1", "s2"), takes=3, **settings):
    for seed, (label, subject, take) in enumerate(np.ndindex(len(labels), len(subjects), takes)):
        name = template.format(label=labels[label], subject=subjects[subject], take=take)
        write(root / name, signals(label, seed, **settings))


def started(cli, *arguments):
    """The experiment that `init` sets up."""
    result = cli("init", *arguments)
    assert result.exit_code == 0, result.stderr
    return set_up(load_config())


def test_init_and_train_need_nothing_else(cli, tmp_path):
    folder_of(tmp_path / "my #1: data", "{subject}/{label}/{take}.csv", labels=("no", "1e3", "a: b #'c"))
    assert "Took s1, s2 for subjects" in cli("init", "my #1: data").stdout
    assert cli("train", "--out", "run", "--set", "tracking.enabled=false").exit_code == 0
    metrics = json.loads((tmp_path / "run" / "metrics.json").read_text())
    assert (metrics["accuracy"], metrics["n_samples"], metrics["group"]) == (1, 18, "subject")
    assert json.loads(cli("inspect", "run/model.glove", "--json").stdout)["classes"] == [
        "1e3",
        "a: b #'c",
        "no",
    ]
    assert json.loads(cli("inspect", "glovelearn.yaml", "--json").stdout)["takes"] == 18


def test_held_poses_are_static_and_few_takes_get_few_folds(cli, tmp_path):
    folder_of(tmp_path / "data", "{label}_{take}.csv", subjects=["me"], moving=False)
    experiment = started(cli, "data")
    assert (experiment.dataset.kind, len(experiment.dataset), len(experiment.split.folds)) == ("static", 9, 3)


@pytest.mark.parametrize("header", ["a,b,c,gesture", ""])
def test_rows_of_one_table_are_postures(cli, tmp_path, header):
    labels = np.repeat([0, 1, 2], 20)
    rows = np.concatenate([signals(label, seed, 1) for seed, label in enumerate(labels)])
    write(tmp_path / "poses.csv", rows, header, labels)
    dataset = started(cli, "poses.csv").dataset
    assert (dataset.kind, len(dataset), len(dataset.channels)) == ("static", 60, 3)


def test_runs_of_a_label_column_are_takes(cli, tmp_path):
    for person in ("ana", "ben"):
        values = np.concatenate([signals(take % 3, take) for take in range(6)])
        write(tmp_path / "data" / f"{person}.csv", values, "time_s,a,b,c,label", np.repeat(LABELS * 2, 40))
    experiment = started(cli, "data")
    assert (experiment.dataset.kind, len(experiment.dataset), experiment.split.name) == (
        "dynamic",
        12,
        "subject",
    )


def test_one_long_file_for_each_gesture_is_cut_up(cli, tmp_path):
    folder_of(tmp_path / "data", "{label}.csv", subjects=["me"], takes=1, frames=1500)
    experiment = started(cli, "data")
    assert {len(sample) for sample in experiment.dataset.samples} == {100}
    assert len(experiment.split.folds) == 5


def test_folders_named_train_and_test_are_a_holdout(cli, tmp_path):
    folder_of(tmp_path / "data", "{subject}/{label}/{take}.csv", subjects=["train", "test"])
    [fold] = started(cli, "data").split.folds
    assert len(fold.train) == len(fold.test) == 9


def test_a_config_elsewhere_finds_its_data(cli, tmp_path):
    folder_of(tmp_path / "data", "{subject}/{label}/{take}.csv")
    (tmp_path / "data" / "people.csv").write_text("age,height\n31,170\n45,182\n")
    cli("init", "data", "--out", "configs/mine.yaml")
    assert len(set_up(load_config("configs/mine.yaml")).dataset) == 18


def test_nothing_is_written_without_labels_or_over_a_config(cli, tmp_path):
    for number in range(4):
        write(tmp_path / "data" / f"log{number}.csv", signals(0, number))
    result = cli("init", "data")
    assert (result.exit_code, (tmp_path / "glovelearn.yaml").exists()) == (2, False)
    assert "which gesture" in result.stderr
    (tmp_path / "glovelearn.yaml").write_text("mine")
    assert cli("init", "--example", "elm_dtw").exit_code == 2
    assert (tmp_path / "glovelearn.yaml").read_text() == "mine"


def test_examples_are_written_by_name(cli):
    assert {"elm_dtw", "akan_pca"} <= set(example_names())
    assert "Did you mean 'akan_pca'" in cli("init", "--example", "akan").stderr
    assert len(started(cli, "--example", "shimmer_kmeans").dataset) == 40


def test_inspect_reports_a_file_in_si_units(cli, tmp_path):
    write(tmp_path / "take.csv", np.array([[0, 0, 1], [0, 0.5, 1], [0, 1, 1]]), "ax,ay,az")
    result = cli("inspect", "take.csv", "--json", "--rate", 25, "--set", "units.acc=g")
    summary = json.loads(result.stdout)
    assert (summary["format"], summary["frames"], summary["rate_hz"]) == ("table", 3, pytest.approx(25))
    found = [summary["channels"][1][key] for key in ("name", "unit", "min", "max", "mean")]
    assert found == ["ay", "m/s^2", 0, pytest.approx(9.80665), pytest.approx(4.903325)]


def test_a_damaged_file_does_not_hide_the_others(cli, tmp_path):
    folder_of(tmp_path / "data", "{subject}/{label}/{take}.csv", labels=("$\\x$", "[red]", "주먹"))
    (tmp_path / "data/s2/[red]/1.csv").write_bytes(b"\x1f\x8b cut off")
    summary = json.loads(cli("inspect", "data", "--json", "--plot", "data.png").stdout)
    assert summary["classes_by_subject"]["s2"] == {"$\\x$": 3, "[red]": 2, "주먹": 3}
    assert summary["damaged"] == ["data/s2/[red]/1.csv"]
    assert (tmp_path / "data.png").read_bytes().startswith(b"\x89PNG")
    assert "warning: data/s2/[red]/1.csv: is a damaged gzip file" in cli("inspect", "data").stdout
    assert cli("inspect", "data", "--plot", "data.png").exit_code == 2
