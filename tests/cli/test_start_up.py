import subprocess
import sys


def modules_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "glovelearn", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}


def test_help_loads_nothing_heavy():
    loaded = modules_loaded_by("--help")
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "sklearn", "numba", "matplotlib", "mlflow"}


def test_predict_loads_only_what_it_runs(cli, small_study):
    cli("train", small_study, "--out", "out")
    loaded = modules_loaded_by("predict", "out/model.glove", "recordings/a/tap/0.csv")
    assert "sklearn" in loaded
    assert not loaded & {"mlflow", "optuna", "tslearn", "hpelm", "matplotlib", "dask", "viser"}
