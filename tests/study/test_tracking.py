import json
import subprocess
import sys

import pytest

from glovelearn import GloveWarning
from glovelearn.study.config import Config
from glovelearn.study.tracking import Tracker, import_mlflow, track


def test_a_run_is_tracked_whole(cli, small_study, tmp_path):
    result = json.loads(cli("train", small_study, "--set", "tracking.enabled=true", "--json").stdout)
    client = import_mlflow().MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    run = client.get_run(result["mlflow_run_id"])
    assert run.info.status == "FINISHED"
    assert run.data.metrics["accuracy"] == result["accuracy"]
    assert run.data.params["model.kernel"] == "dtw_rbf"
    assert run.data.tags["data_fingerprint"] == result["data_fingerprint"]
    assert "version.scikit-learn" in run.data.tags
    assert {"model.glove", "config.yaml"} <= {item.path for item in client.list_artifacts(run.info.run_id)}


def test_a_tracking_failure_keeps_the_model(cli, small_study, tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database, but long enough to be taken for one" * 40)
    result = cli("train", small_study, "--set", "tracking.enabled=true")
    assert result.exit_code == 0
    assert "tracking them in MLflow failed" in result.stderr
    assert (tmp_path / "runs/small/model.glove").exists()


def config_with(uri):
    return Config(data={}, model="lda", tracking={"uri": uri})


@pytest.mark.filterwarnings("error::glovelearn.GloveWarning")
@pytest.mark.parametrize("uri", [None, "kept/here", "file:kept", "file://{folder}/kept"])
def test_any_store_works_in_any_folder_and_outlives_a_deleted_experiment(uri, tmp_path, monkeypatch):
    folder = tmp_path / "my%20gloves? #1"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    (folder / "result.txt").write_text("kept")
    config = config_with(uri and uri.format(folder=folder.as_uri().removeprefix("file://")))
    first = track(config, {"accuracy": 0.5}, [folder / "result.txt"])
    client = Tracker(config)._client
    assert [item.path for item in client.list_artifacts(first)] == ["result.txt"]
    assert len(list(folder.rglob("result.txt"))) == 2 and list(tmp_path.iterdir()) == [folder]

    client.delete_experiment(client.get_run(first).info.experiment_id)
    with pytest.warns(GloveWarning, match="runs now go to 'experiment-2'"):
        track(config, {"accuracy": 0.6})
    track(config, {"accuracy": 0.7})
    runs = client.search_runs([client.get_experiment_by_name("experiment-2").experiment_id])
    assert sorted(run.data.metrics["accuracy"] for run in runs) == [0.6, 0.7]


WORKER = """
import sys
from glovelearn.study.config import Config
from glovelearn.study.tracking import import_mlflow, track

import_mlflow()
config = Config(data={}, model="lda")
print(flush=True)
sys.stdin.read()
for number in range(5):
    track(config, {"accuracy": int(sys.argv[1]) + number})
"""


@pytest.mark.slow
def test_four_workers_on_a_new_database_lose_no_run(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    workers = [
        subprocess.Popen([sys.executable, "-c", WORKER, str(first)], cwd=tmp_path, **pipes)
        for first in range(0, 20, 5)
    ]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:  # all start at once
        worker.stdin.close()
    assert [worker.wait() for worker in workers] == [0] * 4
    client = import_mlflow().MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    runs = client.search_runs([client.get_experiment_by_name("experiment").experiment_id])
    assert sorted(run.data.metrics["accuracy"] for run in runs) == list(range(20))
    assert {run.info.status for run in runs} == {"FINISHED"}
