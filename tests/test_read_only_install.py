"""As in containers and on clusters, where neither the install nor the home folder can be written to."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import glovelearn

PACKAGE = Path(glovelearn.__file__).parent


def test_no_module_insists_on_numbas_cache():
    users = [file for file in PACKAGE.rglob("*.py") if "cache=True" in file.read_text(encoding="utf-8")]
    assert users == [PACKAGE / "core" / "compiling.py"], "Use @compiled() from core/compiling.py."


@pytest.mark.slow
def test_train_works_where_no_cache_can_be_written(small_study, tmp_path):
    # A file in each folder's place stops even the superuser, whom permissions do not.
    installed = tmp_path / "site" / "glovelearn"
    shutil.copytree(PACKAGE, installed, ignore=shutil.ignore_patterns("__pycache__"))
    for module in installed.rglob("__init__.py"):
        (module.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    environment |= {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(installed.parent)}
    command = [sys.executable, "-m", "glovelearn", "train", small_study, "--out", "out"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "out" / "model.glove").exists()
