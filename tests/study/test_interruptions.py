"""Whatever stops `train`, earlier results stay whole."""

import resource
import signal
import subprocess
import sys

import pytest

import glovelearn as gl

# Dies at a chosen point of writing the results, as on a power cut.
KILLED = """
import os, signal, sys
from glovelearn.cli.app import main
from glovelearn.study import runs
setattr(runs, sys.argv.pop(1), lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL))
main()
"""


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if not file.name.startswith(".")}


@pytest.fixture
def earlier(cli, small_study, tmp_path):
    assert cli("train", small_study, "--out", "run").exit_code == 0
    return contents(tmp_path / "run")


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["refit", "write_csv", "report_html"])
def test_a_kill_leaves_the_earlier_run(earlier, cli, small_study, tmp_path, moment):
    arguments = ["train", small_study, "--out", "run", "--overwrite", "--set", "model.C=0.5"]
    assert subprocess.run([sys.executable, "-c", KILLED, moment, *arguments]).returncode == -signal.SIGKILL
    assert contents(tmp_path / "run") == earlier
    assert cli(*arguments).exit_code == 0
    assert gl.load_model("run").model_.C_ == 0.5


@pytest.mark.slow
def test_a_killed_first_run_does_not_block_the_next(cli, small_study, tmp_path):
    (tmp_path / "run").mkdir()
    subprocess.run([sys.executable, "-c", KILLED, "report_html", "train", small_study, "--out", "run"])
    assert cli("train", small_study, "--out", "run").exit_code == 0


def test_a_full_disk_is_one_message_and_leaves_the_earlier_run(earlier, small_study, tmp_path):
    result = subprocess.run(
        [sys.executable, "-Bm", "glovelearn", "train", small_study, "--out", "run", "--overwrite"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 2 and "could not be written" in result.stderr
    assert "Traceback" not in result.stderr and ".draft" not in result.stderr
    assert contents(tmp_path / "run") == earlier and len(list((tmp_path / "run").iterdir())) == len(earlier)
