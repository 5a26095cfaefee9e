import json

from glovelearn.study.tracking import import_mlflow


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
