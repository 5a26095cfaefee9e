import os
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from typer.testing import CliRunner

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Words in the paths of the tests that need a fully trained decoder.
PLAYING_STREAMS = (
    "stream",
    "continuous",
    "decoder",
    "live/",
    "studio/",
    "docs",
    "public_names",
    "board",
    "arduino",
)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache, and never reach the user's cluster."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GLOVELEARN_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("GLOVELEARN_CACHE_GB", raising=False)
        patch.delenv("GLOVELEARN_SCHEDULER", raising=False)
        yield


@pytest.fixture(scope="module", autouse=True)
def _brief_decoders(request):
    """Every final model gets a decoder. Where no test plays a stream to it, a few steps of training do."""
    from glovelearn.streams.decoder import training

    name = request.path.relative_to(Path(__file__).parent).as_posix()
    with pytest.MonkeyPatch.context() as patch:
        if not any(word in name for word in PLAYING_STREAMS):
            patch.setattr(training, "FEWEST_STEPS", training.ROUNDS)
            patch.setattr(training, "MOST_STEPS", training.ROUNDS)
        yield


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


@pytest.fixture
def small_study(tmp_path):
    """A config, and beside it recordings/<subject>/<label>/<take>.csv of three distinct movements."""
    generator = np.random.default_rng(0)
    for subject, (label, cycles), take in product(
        "abcd", {"tap": 1, "wave": 2, "shake": 4}.items(), range(4)
    ):
        times = np.arange(generator.integers(30, 45)) / 50
        phase = 2 * np.pi * cycles * times / times[-1]
        values = np.c_[np.sin(phase), 500 + 40 * np.cos(phase)] + generator.normal(0, 0.1, (len(times), 2))
        file = tmp_path / "recordings" / subject / label / f"{take}.csv"
        file.parent.mkdir(parents=True, exist_ok=True)
        rows = np.c_[times, values, np.full(len(times), 7)]
        np.savetxt(file, rows, "%.4f", ",", header="time (s),flex_1,flex_2,flex_3", comments="")
    config = tmp_path / "small.yaml"
    config.write_text(
        "data:\n"
        "  path: recordings\n"
        '  pattern: "{subject}/{label}/*.csv"\n'
        "model:\n"
        "  name: kernel_elm\n"
        "  kernel: dtw_rbf\n"
        "tracking:\n"
        "  enabled: false\n"
    )
    return config
