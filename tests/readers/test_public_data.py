"""The public recordings read with the frames, rates and units that their authors give."""

from pathlib import Path

import numpy as np
import pytest

from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.folders import recording_files
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.options import DataOptions
from glovelearn.study.config import load_config

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")


@pytest.mark.parametrize(
    ("name", "found", "shape", "rate", "takes"),
    [
        ("asl-dataglove/001/bad.csv", "asl_dataglove", (1500, 21), 100, 10),
        ("auslan-hq/tctodd1/God-1.tsd", "auslan", (90, 22), 100, 1),
        ("calib_imucal/annotated_session.csv", "table", (9414, 6), None, 1),
        ("calib_imucal/example_ferraris_session.csv", "table", (10376, 6), None, 1),
        ("calib_tyrex/calib_mag_Nexus5_d1/magnetometer.txt", "table", (1391, 6), 50, 1),
        ("grt/DTWTrainingData.grt", "grt", (12586, 2), None, 45),
        ("grt/acc-orientation.grt", "grt", (1526, 3), None, 1526),
        ("myo_readings/12345-1/1.txt", "table", (11936, 9), None, 1),
        ("myo_rps/dataset/s1_r_1/s1_r_1-paper-2-emg.csv", "table", (410, 8), 200, 1),
        ("myo_rps/dataset/s1_r_1/s1_r_1-paper-2-orientation.csv", "table", (103, 10), 50, 1),
        ("shimmer_devicely/read_test_data.csv", "shimmer", (90, 20), 51.2, 1),
        ("shimmer_perdis/p04/ShimmerData131213042016.csv", "shimmer", (1295, 9), 51.2, 1),
        ("shimmer_pyshimmer/triaxcal_uncalibrated.csv.gz", "shimmer", (2149, 13), 73.1, 1),
        ("uc2017-static/SG24_dataset_euler.h5", "uc2017", (2400, 23), None, 2400),
        ("ucr_gestures/GesturePebbleZ1/GesturePebbleZ1_TEST.tsv", "ucr", (35815, 1), None, 172),
        ("uea/RacketSports/RacketSports_TEST.ts", "ts", (4560, 6), None, 152),
    ],
)
def test_without_options(real_data, name, found, shape, rate, takes):
    recording = read(real_data / name)
    assert (recording.format, recording.values.shape) == (found, shape)
    assert recording.rate_hz == (rate and pytest.approx(rate, rel=0.03))
    assert len(read_takes(real_data / name)) == takes


def test_only_the_corrupt_shimmer_files_are_named(real_data):
    damage = {}
    for path in recording_files(real_data / "shimmer_perdis"):
        recording = read(path)
        assert np.median(np.linalg.norm(recording.select("acc*").values, axis=1)) == pytest.approx(
            9.8, rel=0.15
        )
        damage |= {path.name[11:15]: note[:8] for note in recording.warnings if "corrupt" in note}
    assert damage == {"1314": "line 215", "1332": "line 735"}


def test_myo_from_its_config(real_data):
    config = Path(__file__).parents[2] / "configs/myo_rps.yaml"
    options = load_config(config, [f"data.path={real_data / 'myo_rps'}"]).data
    dataset = load_dataset(options.model_copy(update={"subjects": ["s1"]}))
    assert len(dataset) == 30 and dataset.classes.tolist() == ["paper", "rock", "scissors"]
    take = dataset.samples[0]
    assert [channel.quantity for channel in take.channels].count("emg") == 8
    assert np.median(np.linalg.norm(take.select("acc*").values, axis=1)) == pytest.approx(9.8, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "folder", "kind", "sizes"),
    [
        ("asl_dataglove", "asl-dataglove", "dynamic", (4000, 16, 25)),
        ("asl_dataglove", "asl-dataglove", "static", (6000, 24, 25)),
        ("auslan", "auslan-hq", "dynamic", (2565, 95, 9)),
        ("uc2017", "uc2017-static", "static", (2400, 24, 8)),
    ],
)
def test_whole_sets(real_data, name, folder, kind, sizes):
    dataset = load_dataset(DataOptions(format=name, path=str(real_data / folder), kind=kind))
    groups = dataset.sessions if dataset.subjects is None else dataset.subjects
    assert (len(dataset), len(dataset.classes), len(set(groups))) == sizes
    assert all(np.isfinite(sample.values).all() for sample in dataset.samples)
