import json

import numpy as np
import pytest

from glovelearn.inspection.first_config import example_names
from glovelearn.study.config import load_config
from glovelearn.study.experiment import set_up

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


def edit(path, line, cell, text):
    rows = [row.split(",") for row in path.read_text().splitlines()]
    for row in rows[line]:
        row[cell] = text
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def test_short_dropouts_are_filled(cli, tmp_path):
    folder_of(tmp_path / "data", "{subject}/{label}/{take}.csv")
    edit(tmp_path / "data/s1/wave/0.csv", slice(5, 8), 1, "")
    experiment = started(cli, "data")
    assert (experiment.config.steps[0], experiment.config.model["name"]) == ("fill_gaps", "auto")
    assert {len(sample) for sample in experiment.dataset.samples} == {40}


def test_what_cannot_be_mended_is_left_out_and_named(cli, tmp_path):
    folder_of(tmp_path / "data", "{subject}/{label}/{take}.csv")
    edit(tmp_path / "data/s1/wave/0.csv", slice(5, 35), 1, "nan")
    edit(tmp_path / "data/s1/wave/1.csv", slice(1, None), 2, "inf")
    (tmp_path / "data/s2/fist/{9}.csv").write_text("")
    write(tmp_path / "data/s2/fist/8.csv", signals(0, 0), header="")
    dataset = started(cli, "data").dataset
    assert sorted(map(len, dataset.samples)) == [10] + [40] * 16
    assert "Left out s2/fist/{9}.csv (is empty)." in (tmp_path / "glovelearn.yaml").read_text()


def test_clocks_and_copies_of_the_label_do_not_become_channels(cli, tmp_path):
    for seed, (label, take) in enumerate(np.ndindex(3, 3)):
        extra = np.c_[np.arange(40), 700 + 20 * np.arange(40), np.full(40, label)]
        write(
            tmp_path / f"data/{LABELS[label]}/{take}.csv", np.c_[extra, signals(label, seed)], "k,mcu,g,a,b,c"
        )
    take = started(cli, "data").dataset.samples[0]
    assert (take.names, take.rate_hz) == (["a", "b", "c"], pytest.approx(50))


@pytest.mark.parametrize(("between", "cut_at"), [("\n", "other_line"), ("", "pause")])
def test_takes_in_one_file_are_cut_apart(cli, tmp_path, between, cut_at):
    folder_of(tmp_path / "takes", "{label}{take}", subjects=["me"], takes=4)
    (tmp_path / "data").mkdir()
    for label in LABELS:
        texts = [path.read_text().split("\n", 1) for path in sorted(tmp_path.glob(f"takes/{label}*"))]
        rows = between.join(body for _, body in texts)
        (tmp_path / f"data/{label}.csv").write_text(f"{texts[0][0]}\n{rows}")
    experiment = started(cli, "data")
    assert experiment.config.data.cut_at == [cut_at]
    assert [len(sample) for sample in experiment.dataset.samples] == [40] * 12


@pytest.mark.parametrize(("name", "tags"), [("y", [3, 5, 9]), ("Handform", LABELS)])
def test_a_label_column_is_found_under_any_name(cli, tmp_path, name, tags):
    rows = np.concatenate([signals(label, label, 20, moving=False) for label in range(3)])
    write(tmp_path / "poses.csv", rows, f"a,b,c,{name}", np.repeat(tags, 20))
    dataset = started(cli, "poses.csv").dataset
    assert (len(dataset), len(dataset.channels), set(dataset.labels)) == (60, 3, set(map(str, tags)))


@pytest.mark.parametrize(
    "odd_name", ["s2/{Label}/{take}.csv", "s2/day2/{label}/{take}.csv"], ids=["case", "depth"]
)
def test_one_wearer_sorts_files_differently(cli, tmp_path, odd_name):
    folder_of(tmp_path / "data", "{subject}/{label}/{take}.csv", subjects=["s1", "s3"])
    labels = [label.title() for label in LABELS] if "Label" in odd_name else LABELS
    folder_of(tmp_path / "data", odd_name.replace("Label", "label"), labels, subjects=["s2"])
    dataset = started(cli, "data").dataset
    assert (len(dataset), set(dataset.labels), len(set(dataset.subjects))) == (27, set(LABELS), 3)


def test_a_clock_without_a_name_is_found_in_short_takes_too(cli, tmp_path):
    for seed, (label, take) in enumerate(np.ndindex(3, 3)):
        rows = np.c_[900 + 20 * np.arange(40), signals(label, seed)]
        write(tmp_path / f"data/{LABELS[label]}/{take}.csv", rows[: 40 if take else 6], header="")
    dataset = started(cli, "data").dataset
    assert (len(dataset), len(dataset.channels)) == (9, 3)


def test_files_named_as_copies(cli, tmp_path):
    folder_of(tmp_path / "data", "{label} ({take}).csv", subjects=["me"])
    for label in LABELS:
        (tmp_path / f"data/{label} (0).csv").rename(tmp_path / f"data/{label}.csv")
    assert sorted(started(cli, "data").dataset.labels) == sorted(LABELS * 3)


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
