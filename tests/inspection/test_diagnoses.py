from dataclasses import replace

import numpy as np
import pytest

from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.core.rotations import from_rotation_vector
from glovelearn.inspection.diagnoses import diagnose
from glovelearn.inspection.summary import inspect_path

CHANNELS = (
    *(channel for quantity in ("acc", "gyr", "quat") for channel in sensor_channels("palm", quantity)),
    Channel("flex", quantity="flex"),
)
ACC, GYR, QUAT, FLEX = slice(0, 3), slice(3, 6), slice(6, 10), 10


def healthy(seed, swing=1.0):
    """A hand that swings about the vertical."""
    random, times = np.random.default_rng(seed), np.arange(300) / 100
    values = random.normal(0, 0.02, (300, 11))
    values[:, 2] += 9.81
    values[:, 5] += 3 * swing * np.cos(3 * times)
    values[:, QUAT] = from_rotation_vector(np.outer(swing * np.sin(3 * times), [0, 0, 1]))
    values[:, 7:9] += random.normal(0, 1e-4, (300, 2))
    values[:, FLEX] += 500 + 200 * np.sin(2 * times)
    return Recording(times + random.uniform(0, 0.004, 300), values, CHANNELS, f"take{seed}.csv")


def changed(columns, change, rows=slice(None), **settings):
    take = healthy(9, **settings)
    take.values[rows, columns] = change(take.values[rows, columns])
    return take


def with_clock(change):
    return replace(healthy(9), times=change(healthy(9).times))


FAULTS = {
    "look like g": changed(ACC, lambda values: values / 9.81),
    "read as g": changed(ACC, lambda values: values * 9.81),
    "linear_acc": changed(ACC, lambda values: values - [0, 0, 9.81]),
    "raw counts": changed(ACC, lambda values: values * 1670),
    "too fast for rad/s": changed(GYR, np.degrees),
    "57 times": changed(GYR, np.degrees, swing=0.15),
    "unit length": changed(QUAT, lambda values: values * 0.8),
    "dead": changed(FLEX, lambda values: 512),
    "palm_acc_x for 150 of 300": changed(0, lambda values: 0.01, rows=slice(150, None)),
    "saturated: palm_gyr_z": changed(5, lambda values: np.clip(values, -9, 2.5)),
    "saturated: flex": changed(FLEX, lambda values: np.clip(values, 0, 650)),
    "missing, the first in frame 11": changed(FLEX, lambda values: np.nan, rows=slice(10, 14)),
    "infinite": changed(0, lambda values: np.inf, rows=slice(10, 11)),
    "after frame 100": with_clock(lambda times: times + 2 * (np.arange(300) >= 100)),
    "backwards": with_clock(lambda times: times - 0.5 * (np.arange(300) >= 100)),
}


def test_healthy_takes_raise_no_alarm():
    assert diagnose([healthy(seed) for seed in range(4)]) == []


@pytest.mark.parametrize("words", FAULTS)
def test_a_planted_fault_is_found_and_nothing_else(words):
    [message] = diagnose([FAULTS[words]])
    assert words in message


@pytest.mark.parametrize("words", [words for words in FAULTS if "saturated" not in words])
def test_one_bad_take_among_good_ones_is_named(words):
    [message] = diagnose([healthy(0), healthy(1), FAULTS[words], healthy(2)])
    assert message.startswith("take9.csv: ")
    assert words in message


def test_copies_and_other_rates_are_named():
    copy, slow = replace(healthy(0), source="copy.csv"), with_clock(lambda times: 2 * times)
    rate, duplicate = diagnose([healthy(0), healthy(1), copy, slow])
    assert rate.startswith("take9.csv: runs at 50 Hz")
    assert duplicate.startswith("copy.csv: is a duplicate of take0.csv")


@pytest.mark.parametrize(
    "name", ["asl-dataglove/001/hello.csv", "auslan-hq/tctodd1", "uc2017-static", "uea/BasicMotions"]
)
def test_healthy_public_recordings_raise_no_alarm(real_data, name):
    assert diagnose([take.recording for take in inspect_path(real_data / name).takes]) == []
