import json

import numpy as np
import pytest

from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.options import DataOptions
from glovelearn.simulator.datasets import SimulationOptions, simulate_dataset

SMALL = ("--subjects", 1, "--repetitions", 1)


@pytest.mark.parametrize("level", ["orientation", "raw"])
def test_files_hold_the_takes_that_a_config_simulates(cli, tmp_path, level):
    assert cli("simulate", *SMALL, "--gestures", "swipes", "--level", level, "--seed", 4).exit_code == 0
    options = SimulationOptions(subjects=1, repetitions=1, gestures="swipes", level=level)
    expected = simulate_dataset(options, "dynamic", 4)
    found = load_dataset(DataOptions(path=str(tmp_path / "simulated"), pattern="{subject}/{label}/*.csv"))
    assert found.simulated
    assert found.channels == expected.channels
    assert sorted(found.labels) == sorted(expected.labels)
    for sample, label in zip(found.samples, found.labels, strict=True):
        np.testing.assert_allclose(
            sample.values, expected.samples[list(expected.labels).index(label)].values, 1e-7
        )
    assert (tmp_path / "simulated/s01/up/01.angles").exists() == (level == "raw")


def test_akans_log_has_53_columns_an_uneven_clock_and_spikes(cli, tmp_path):
    assert cli("simulate", "--scenario", "akan", "--subjects", 1, "--repetitions", 3).exit_code == 0
    path = tmp_path / "simulated/s01.txt"
    assert "simulated" in path.read_text().splitlines()[0]
    rows = np.loadtxt(path, delimiter="\t")
    assert rows.shape[1] == 53
    steps = np.diff(rows[:, 50])
    assert steps.min() > 0
    assert 45 < steps.mean() < 55
    assert steps.std() > 5
    norms = np.linalg.norm(rows[:, :49].reshape(-1, 7, 7)[..., :4], axis=-1)
    assert 0.001 < np.mean(np.abs(norms - 1) > 0.01) < 0.02
    takes = read_takes(path, format="chunk_log")
    assert len(takes) == 9
    assert takes[0].simulated


@pytest.mark.parametrize(
    ("scenario", "extra", "names"),
    [
        ("stream", ("--layout", "wrist"), ["stream.csv", "rest.csv"]),
        ("lopes", (), ["sequence.csv", "rest.csv"]),
        ("calibration", ("--layout", "wrist"), ["calibration.csv", "flat.csv"]),
    ],
)
def test_the_other_scenarios_write_readable_files(cli, scenario, extra, names):
    files = json.loads(cli("simulate", "--scenario", scenario, *SMALL, *extra, "--json").stdout)["files"]
    assert [name.rsplit("/")[-1] for name in files] == names
    recording = read(files[0])
    assert recording.simulated
    assert (recording.labels is None) == (scenario == "calibration")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--gestures", "swipe"), "Did you mean 'swipes'"),
        (("--kind", "statik"), "Did you mean 'static'"),
        (("--subjects", 0), "subjects should be greater"),
        (("--scenario", "akan", "--layout", "wrist"), "has its own layout"),
        (("--layout", "none.yaml"), "neither a file nor"),
    ],
)
def test_a_mistake_is_explained_and_leaves_nothing(cli, tmp_path, arguments, message):
    result = cli("simulate", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_earlier_files_are_not_replaced_unasked(cli):
    arguments = ("simulate", *SMALL, "--kind", "static")
    assert [cli(*arguments, *extra).exit_code for extra in ((), (), ("--overwrite",))] == [0, 2, 0]
