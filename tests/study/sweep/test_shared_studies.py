"""Studies that Optuna's own API, or several sweeps, write to."""

import subprocess
import sys

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend

from glovelearn import GloveWarning, sweep

pytestmark = pytest.mark.usefixtures("no_plots")
SEARCH = "search: {model.C: 0.001..1000, model.landmarks: [5, 9, all]}"


def opened(folder, url):
    storage = url or optuna.storages.JournalStorage(JournalFileBackend(str(folder / "study.log")))
    return optuna.load_study(study_name=None, storage=storage)


@pytest.mark.parametrize("in_database", [False, True])
def test_queued_trials_are_run_once(postures, tmp_path, in_database):
    config, out = postures(SEARCH), tmp_path / "out"
    url = f"sqlite:///{tmp_path}/studies.db" if in_database else None
    before = sweep(config, out, trials=2, storage=url).trials
    study = opened(out, url)
    study.ask()  # begun by somebody else, and never ended
    study.enqueue_trial({"model.C": 3.1415926, "model.landmarks": 9})
    study.enqueue_trial({"model.landmarks": "all"})
    after = sweep(config, out, trials=2, storage=url)
    assert after.trials[:2] == before and after.metrics["sweep"]["trials"] == 4
    assert after.trials[2].values == {"model.C": 3.1415926, "model.landmarks": 9}
    assert after.trials[3].values["model.landmarks"] == "all"
    stored = opened(out, url).trials[3:]
    assert [(item.state.name, item.value) for item in stored] == [
        ("COMPLETE", trial.accuracy) for trial in after.trials[2:]
    ]
    assert sweep(config, out, trials=5, storage=url).trials[:4] == after.trials


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"model.c": 1}, "Did you mean 'model.C'"),
        ({"model.C": 1e6}, "the search has 0.001 to 1000"),
        ({"model.landmarks": 6}, "the search has 5, 9, all"),
    ],
)
def test_a_queued_trial_outside_the_search_is_named_and_costs_nothing(postures, tmp_path, values, message):
    config, out = postures(SEARCH), tmp_path / "out"
    before = sweep(config, out, trials=1).trials
    opened(out, None).enqueue_trial(values)
    with pytest.warns(GloveWarning, match=message):
        assert sweep(config, out, trials=1).trials == before
    assert opened(out, None).trials[-1].state.name == "FAIL"


OPENER = """
import sys
from pathlib import Path
import optuna.storages._rdb.storage
from glovelearn.study.sweep.store import Store

print(flush=True)
sys.stdin.read()
for number in range(3):
    Store(Path(), f"sqlite:///{number}.db", sys.argv[1], {})
"""


@pytest.mark.slow
def test_four_sweeps_start_together_on_a_new_database(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    sweeps = [
        subprocess.Popen([sys.executable, "-c", OPENER, name], cwd=tmp_path, **pipes) for name in "abcc"
    ]
    for process in sweeps:
        process.stdout.readline()
    for process in sweeps:  # all start at once
        process.stdin.close()
    assert [process.wait() for process in sweeps] == [0] * 4
    assert sorted(file.name for file in tmp_path.iterdir()) == ["0.db", "1.db", "2.db"]
    for file in tmp_path.iterdir():
        assert len(optuna.get_all_study_names(f"sqlite:///{file}")) == 3
