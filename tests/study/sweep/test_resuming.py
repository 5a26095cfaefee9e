import json
import subprocess
import sys
import time
from pathlib import Path

import optuna
import pytest

from glovelearn import GloveError, load_config, load_model, sweep
from glovelearn.study.sweep import defaults, run
from glovelearn.study.tracking import Tracker, import_mlflow

pytestmark = pytest.mark.usefixtures("no_plots")


@pytest.fixture
def ran(monkeypatch):
    """The numbers of the trials that are run."""
    numbers, run_trial = [], run.run_trial
    monkeypatch.setattr(
        run, "run_trial", lambda bench, plan: numbers.append(plan.number) or run_trial(bench, plan)
    )
    return numbers


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@pytest.mark.slow
def test_a_journal_cut_anywhere_resumes_to_the_same_result(postures, tmp_path, ran, outcome):
    config, out = postures(), tmp_path / "out"
    expected = outcome(sweep(config, out, trials=13))
    lines = (out / "study.log").read_bytes().splitlines(keepends=True)
    for whole_lines in (1, len(lines) - 6, len(lines) - 2):
        (out / "study.log").write_bytes(b"".join(lines[:whole_lines]) + lines[whole_lines][:40])
        (out / "metrics.json").unlink()
        ran.clear()
        assert outcome(sweep(config, out, trials=13)) == expected
        assert ran == list(range(max(13 - len(lines) + whole_lines, 0), 13))


@pytest.mark.slow
def test_more_trials_extend_a_sweep_and_the_same_number_touches_nothing(postures, tmp_path, ran, outcome):
    config, out = postures(), tmp_path / "out"
    sweep(config, out, trials=3)
    extended = sweep(config, out, trials=7)
    written = files_in(out)
    assert sweep(config, out, trials=7).resumed == sweep(config, out, trials=2).resumed == 7
    assert ran == list(range(7))
    assert files_in(out) == written
    assert outcome(extended) == outcome(sweep(config, tmp_path / "straight", trials=7))


@pytest.mark.slow
def test_without_out_each_sweep_finds_its_own_folder(cli, postures):
    def folder_and_trials(*options):
        result = json.loads(cli("sweep", postures(), "--json", "--trials", *options).stdout)
        return Path(result["out"]).name, result["sweep"]["trials"]

    assert folder_and_trials(2) == ("postures-sweep", 2)
    assert folder_and_trials(1, "--set", "seed=1") == ("postures-sweep-2", 1)
    assert folder_and_trials(1) == ("postures-sweep", 2)


@pytest.mark.slow
def test_another_sweep_is_refused_unless_asked_and_then_loses_no_trial(postures, tmp_path):
    out = tmp_path / "out"
    sweep(postures(), out, trials=2)
    written = files_in(out)
    for other in ({"gap": 3}, {"more": "search: {model.C: 1..2}"}):
        with pytest.raises(GloveError, match="holds a sweep with other data, settings"):
            sweep(postures(**other), out, trials=2)
    assert files_in(out) == written
    assert sweep(postures(gap=3), out, trials=1, overwrite=True).resumed == 0
    assert sweep(postures(), out, trials=2, overwrite=True).resumed == 2


@pytest.mark.slow
def test_an_interruption_while_writing_leaves_earlier_results_whole(postures, tmp_path, monkeypatch, ran):
    config, out = postures(), tmp_path / "out"
    sweep(config, out, trials=2)
    written = files_in(out)

    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run, "write_sweep", interrupted)
        sweep(config, out, trials=4)
    assert files_in(out) | {"study.log": b""} == written | {"study.log": b""}
    assert sweep(config, out, trials=4).metrics["sweep"]["trials"] == 4
    assert ran == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sweep.json", '"format_version": 1', '"format_version": 2', "stored in format 2"),
        ("study.log", '"format_version":1', '"format_version":2', "stored in format 2"),
        ("study.log", '"op_code"', "?", "damaged"),
        ("metrics.json", '"sweep"', '"other"', "no longer what the sweep wrote"),
    ],
)
def test_newer_or_damaged_files_are_named(postures, tmp_path, name, old, new, message):
    file = sweep(postures(), tmp_path / "out", trials=1).folder / name
    file.write_text(file.read_text().replace(old, new, 1))
    with pytest.raises(GloveError, match=message) as raised:
        sweep(postures(), tmp_path / "out", trials=1)
    assert raised.value.where == str(file) and "delete" not in str(raised.value.fix).lower()


@pytest.mark.slow
def test_a_shared_database_lets_another_folder_take_over(postures, tmp_path, ran):
    url = f"sqlite:///{tmp_path}/studies.db"
    sweep(postures(), tmp_path / "here", trials=2, storage=url)
    result = sweep(postures(), tmp_path / "there", trials=4, storage=url)
    assert ran == [0, 1, 2, 3]
    study = optuna.load_study(study_name=None, storage=url)
    assert study.best_value == result.metrics["sweep"]["search_accuracy"]
    assert [item.params for item in study.trials] == [item.values for item in result.trials]


@pytest.mark.slow
def test_a_killed_sweep_keeps_its_results_and_resumes(postures, tmp_path, monkeypatch, ran, outcome):
    monkeypatch.chdir(tmp_path)
    file, out = postures(), tmp_path / "out"
    config = load_config(file, ["tracking.enabled=true"])

    def interrupted(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Tracker, "end", interrupted)  # this leaves the first trial's run open
        sweep(config, out, trials=2)
    sweep(config, out, trials=2)
    written = files_in(out)

    command = [sys.executable, "-m", "glovelearn", "sweep", file, "--out", out, "--trials", "5000"]
    process = subprocess.Popen([*command, "--set", "tracking.enabled=true"])
    try:
        while (out / "study.log").read_bytes().count(b"\n") < 10:
            assert process.poll() is None
            time.sleep(0.01)
        with pytest.raises(GloveError, match="another sweep is running"):
            sweep(config, out, trials=2)
    finally:
        process.kill()
        process.wait()
    assert files_in(out) | {"study.log": b""} == written | {"study.log": b""}
    assert len(load_model(out / "model.glove").classes_) == 2

    finished = (out / "study.log").read_bytes().count(b"\n") - written["study.log"].count(b"\n") + 2
    ran.clear()
    resumed = sweep(config, out, trials=finished + 4)
    assert ran == list(range(finished, finished + 4))
    assert outcome(resumed) == outcome(sweep(file, tmp_path / "straight", trials=finished + 4))

    client = import_mlflow().MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    parent = client.get_run(resumed.mlflow_run_id)
    runs = client.search_runs([parent.info.experiment_id])
    nested = [item for item in runs if item.data.tags.get("mlflow.parentRunId") == resumed.mlflow_run_id]
    assert len(runs) == len(nested) + 1
    assert {item.info.status for item in runs} == {"FINISHED"}
    assert sorted(
        (int(item.data.tags["trial"]), item.data.metrics["search_accuracy"]) for item in nested
    ) == [(trial.number, trial.accuracy) for trial in resumed.trials]
    assert parent.data.metrics["accuracy"] == resumed.metrics["accuracy"]
    assert "best.yaml" in {item.path for item in client.list_artifacts(resumed.mlflow_run_id)}


@pytest.mark.slow
def test_a_tracking_failure_does_not_stop_a_sweep(cli, postures, tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database, but long enough to be taken for one" * 40)
    result = cli("sweep", postures(), "--trials", 2, "--set", "tracking.enabled=true")
    assert result.exit_code == 0
    assert result.stderr.count("tracking them in MLflow failed") == 1


def test_a_sweep_keeps_the_default_ranges_and_steps_that_it_began_with(postures, tmp_path, monkeypatch, ran):
    def steps_of(step):
        return lambda *_, first_release=False: ["minmax" if first_release else step]

    config, out, around = postures(""), tmp_path / "out", defaults._around
    for module in ("experiment", "sweep.run", "sweep.trials"):
        monkeypatch.setattr(f"glovelearn.study.{module}.default_steps", steps_of("minmax"))
    sweep(config, out, trials=2)
    for module in ("experiment", "sweep.run", "sweep.trials"):
        monkeypatch.setattr(f"glovelearn.study.{module}.default_steps", steps_of("standardize"))
    monkeypatch.setattr(defaults, "_around", lambda value, factor: around(1e5 * value, factor))
    assert sweep(config, out, trials=3).resumed == 2 and ran == [0, 1, 2]
    assert load_config(out / "best.yaml").steps == ["minmax"]
