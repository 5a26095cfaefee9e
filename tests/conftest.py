import os
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of unpacked public recordings."""
    folder = os.environ.get("GLOVELEARN_DATA")
    if not folder:
        pytest.skip("GLOVELEARN_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in `tmp_path`; the result has `exit_code`, `stdout` and `stderr`."""
    from glovelearn.cli.app import app

    monkeypatch.chdir(tmp_path)

    def run(*arguments, **options):
        return CliRunner().invoke(app, [str(item) for item in arguments], catch_exceptions=False, **options)

    return run
