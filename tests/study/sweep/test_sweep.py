import csv
import json

import numpy as np
import pytest
from sklearn.kernel_ridge import KernelRidge
from sklearn.preprocessing import StandardScaler

from glovelearn import GloveError, GloveWarning, load_config, load_model, sweep
from glovelearn.pipeline.names import MODELS
from glovelearn.study.experiment import set_up
from glovelearn.study.sweep import trials
from glovelearn.study.sweep.defaults import default_space
from glovelearn.study.sweep.held_out import with_test_set, without_test_set
from glovelearn.study.sweep.planning import frozen
from glovelearn.study.sweep.trials import Bench, Plan, run_trial


def test_a_sweep_writes_what_train_does_and_a_config_that_trains(cli, small_study, tmp_path):
    result = json.loads(cli("sweep", small_study, "--trials", 6, "--out", "out", "--json").stdout)
    out, found = tmp_path / "out", result["sweep"]
    assert (found["trials"], found["search_samples"], result["n_samples"]) == (6, 36, 12)
    assert result["accuracy"] == json.loads((out / "metrics.json").read_text())["accuracy"] == 1
    assert len(list(csv.DictReader((out / "trials.csv").open()))) == 6
    for name in ("history", "settings", "importance"):
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (out / "sweep.html").read_text(encoding="utf-8").count("data:image/png") == 3
    assert load_config(out / "best.yaml").model["gamma"] == found["best"]["model.gamma"]

    assert cli("train", out / "best.yaml", "--out", "again").exit_code == 0
    swept, trained = (load_model(tmp_path / name / "model.glove").model_ for name in ("out", "again"))
    np.testing.assert_allclose(swept.weights_, trained.weights_)
    assert "6 from an earlier run" in cli("sweep", small_study, "--trials", 6, "--out", "out").stdout


def test_the_score_is_of_subjects_that_no_trial_saw(postures, tmp_path, monkeypatch, no_plots):
    seen, run_fold = set(), trials.run_fold

    def watched(experiment, fold):
        seen.update(experiment.dataset.subjects)
        return run_fold(experiment, fold)

    monkeypatch.setattr(trials, "run_fold", watched)
    result = sweep(postures(), tmp_path / "out", trials=12)
    assert (len(seen), len(result.metrics["per_group"])) == (6, 2)
    assert "only 2 of 8 subjects" in result.metrics["warnings"][0]
    assert not seen & set(result.metrics["per_group"])
    assert {len(trial.accuracies) < 3 for trial in result.trials if trial.state == "pruned"} == {True}

    table = np.loadtxt(tmp_path / "postures.csv", str, delimiter=",", skiprows=1)
    train, labels, best = (
        np.isin(table[:, 0], list(seen)),
        table[:, 1].astype(int),
        result.metrics["sweep"]["best"],
    )
    values = StandardScaler().fit(table[train, 2:].astype(float)).transform(table[:, 2:].astype(float))
    peer = KernelRidge(alpha=1 / best["model.C"], kernel="rbf", gamma=best["model.gamma"])
    predicted = peer.fit(values[train], np.eye(2)[labels[train]]).predict(values[~train]).argmax(axis=1)
    assert result.metrics["accuracy"] == np.mean(predicted == labels[~train])


@pytest.mark.slow
def test_the_test_subjects_data_changes_no_trial(postures, tmp_path, no_plots):
    config, table = postures(more=""), tmp_path / "postures.csv"
    first = sweep(config, tmp_path / "one", trials=4)
    tested = tuple(first.metrics["per_group"])
    lines = table.read_text().splitlines()
    table.write_text("\n".join(f"{line}e2" if line.startswith(tested) else line for line in lines))
    second = sweep(config, tmp_path / "two", trials=4)
    assert [(item.values, item.brier) for item in first.trials] == [
        (item.values, item.brier) for item in second.trials
    ]
    assert first.metrics["data_fingerprint"] != second.metrics["data_fingerprint"]


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize(
    ("subjects", "evaluation", "tested", "searched"),
    [
        (8, "{split: subject}", 20, "6 folds by subject"),
        (8, "{split: subject, folds: 3, test_fraction: 0.5}", 40, "3 folds by subject"),
        (8, "{test_subjects: [s1]}", 10, "5 folds by subject"),
        (8, "{split: kfold, folds: 4}", 20, "stratified 4-fold"),
        (8, "{split: holdout}", 20, "stratified 5-fold"),
        (2, "{split: subject}", 10, "stratified 5-fold"),
        (1, "{}", 2, "stratified 4-fold"),
    ],
)
def test_every_split_gives_a_test_set_and_folds_for_the_search(
    postures, subjects, evaluation, tested, searched
):
    whole = set_up(load_config(postures(subjects=subjects), [f"evaluation={evaluation}"]))
    outer = with_test_set(whole)
    inner = without_test_set(outer, whole.split)
    test = {whole.dataset.sources[row] for row in outer.split.folds[0].test}
    assert (len(test), inner.split.description) == (tested, searched)
    assert set(inner.dataset.sources) == set(whole.dataset.sources) - test


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
def test_too_few_takes_are_refused(postures, tmp_path):
    with pytest.raises(GloveError, match="at least three takes"):
        sweep(load_config(postures(subjects=2, takes=1), ["evaluation={}"]), tmp_path / "out")


@pytest.mark.parametrize("name", MODELS)
def test_every_model_has_a_default_space_that_it_accepts(small_study, name):
    experiment = set_up(load_config(small_study, [f"model={name}"]))
    space, first = default_space(experiment)
    bench = Bench(experiment, has_default_steps=True)
    for key, options in space.items():
        for value in options.extremes:
            config = bench.config_with(first | {key: value}, experiment.config)
            experiment.with_config(config).recogniser.model._check_settings()
    trial = run_trial(bench, Plan(0, first, [2, 2, 2, 2]))
    assert trial.accuracy > 0.6
    assert frozen(trial, space, trial.accuracy).params.keys() == space.keys()  # Optuna checks the bounds


@pytest.mark.slow
def test_steps_and_models_vary_and_default_steps_follow_the_model(small_study, tmp_path, no_plots):
    search = "search={model: [lda, {name: knn, metric: dtw}], steps.standardize.per_take: [false, true]}"
    result = sweep(load_config(small_study, [search]), tmp_path / "out", trials=50)
    assert [trial.state for trial in result.trials] == ["complete"] * 4
    best = load_config(tmp_path / "out/best.yaml")
    assert best.steps == [
        {"resample": {"length": 12 if best.model["name"] == "lda" else 32}},
        {"standardize": {"per_take": result.metrics["sweep"]["best"]["steps.standardize.per_take"]}},
    ]
    assert not best.search


def test_a_sweep_over_C_decomposes_each_fold_s_kernel_once(postures, tmp_path, monkeypatch, no_plots):
    calls, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: calls.append(1) or eigh(matrix))
    config = load_config(postures("search: {model.C: 0.01..100}"), ["model.gamma=0.5"])
    assert len(sweep(config, tmp_path / "out", trials=8).trials) == 8
    assert len(calls) == 3


def test_a_failed_trial_is_recorded_and_the_rest_go_on(postures, tmp_path, no_plots):
    config = load_config(postures(""), ["model=knn", "search.model.n_neighbors=[1, 3, 500]"])
    with pytest.warns(GloveWarning, match="1 of 3 trials failed"):
        result = sweep(config, tmp_path / "out")
    assert result.metrics["sweep"]["best"]["model.n_neighbors"] < 500
    assert "n_neighbors is 500" in (tmp_path / "out/trials.csv").read_text()


@pytest.mark.slow
def test_if_all_trials_fail_the_corrected_config_finds_the_folder_free(cli, postures, no_plots):
    command = "sweep", postures(""), "--out", "out", "--set", "model=knn", "--set"
    result = cli(*command, "search.model.n_neighbors=500..9000")
    assert result.exit_code == 2
    assert "all 20 trials failed" in result.stderr
    assert "training samples" in result.stderr
    assert cli(*command, "search.model.n_neighbors=[1]").exit_code == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--trials", 0], "trials is 0"),
        (["--trials", 10**9], "limit is 10,000"),
        (["--batch", -1], "batch is -1"),
        (["--out", "postures.csv"], "is a file"),
        (["--out", "."], "holds no sweep to resume"),
        (["--storage", "nonsense"], "Give a database URL"),
    ],
)
def test_bad_options_get_one_message(cli, postures, options, message):
    result = cli("sweep", postures(), *options)
    assert result.exit_code == 2
    assert message in result.stderr
