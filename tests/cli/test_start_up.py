import os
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


def test_a_label_that_the_terminal_cannot_show_is_escaped(tmp_path):
    rows = "".join(f"{20 * row},{row % 7},{'größe' if row < 9 else '안녕'}\n" for row in range(18))
    (tmp_path / "take.csv").write_text(f"time (ms),flex_1,label\n{rows}", encoding="utf-8")
    command = [sys.executable, "-m", "glovelearn", "inspect", tmp_path / "take.csv"]
    result = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert result.returncode == 0 and rb"gr\xf6\xdfe" in result.stdout
