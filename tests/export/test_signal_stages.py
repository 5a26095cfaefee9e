"""The steps that only C holds, against the steps themselves: and so against scipy and the VQF library."""

import subprocess
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.core.rotations import conjugate, from_rotation_vector, multiply, rotate
from glovelearn.export.c.toolchain import STRICT
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.recogniser import Recogniser

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")
slow = pytest.mark.slow


def fitted(steps, takes):
    model = build_model({"name": "knn", "metric": "dtw", "window": 0}, 0)
    recogniser = Recogniser([build_step(step, 0) for step in steps], model, keep=None)
    return recogniser.fit(takes, np.arange(len(takes)) % 2)


def in_python(recogniser, take):
    return np.asarray(recogniser.model_input([take])[0])


def imu(seconds, seed, sensors=("palm",), kinds=("gyr", "acc", "mag")):
    """Rest, then movement, at 50 Hz: with a gyro bias, noise, and a magnet that passes."""
    random, times, columns = np.random.default_rng(seed), np.arange(50 * seconds) / 50, []
    for _ in sensors:
        moving = np.maximum(times - 4, 0)[:, None]
        q = from_rotation_vector(0.3 + 0.8 * np.sin(moving * random.uniform(0.5, 2, 3)))
        gyr = 100 * multiply(conjugate(np.r_[q[:1], q[:-1]]), q)[:, 1:] + [0.01, -0.005, 0.008]
        field = np.array([0, 20, -40]) + 25 * (np.abs(times - 15) < 2)[:, None]
        readings = {"gyr": gyr, "acc": rotate(conjugate(q), np.array([0, 0, 9.81]))}
        readings["mag"] = rotate(conjugate(q), field)
        columns += [
            readings[kind] + random.normal(0, 0.002 if kind == "gyr" else 0.05, gyr.shape) for kind in kinds
        ]
    channels = tuple(item for sensor in sensors for kind in kinds for item in sensor_channels(sensor, kind))
    return Recording(times, np.hstack(columns).astype(np.float32).astype(float), channels)


def with_faults(take):
    values = take.values.copy()
    values[:2, 6:] = 0  # a magnetometer that starts late
    values[300:303, :3] = values[350:358, 3:6] = np.nan  # holes that are bridged
    values[500:540] = 0  # a sensor that drops out
    values[600:700, 6:] = values[600:700:4, 6:].repeat(4, axis=0)  # a slow magnetometer
    return replace(take, values=values, times=take.times + 0.5 * (np.arange(len(take)) > 800))


@pytest.mark.parametrize(
    ("options", "kinds"),
    [
        ({"method": "vqf"}, ("gyr", "acc", "mag")),
        ({"method": "ekf"}, ("gyr", "acc", "mag")),
        pytest.param({"method": "vqf", "tau_acc": 1.0}, ("gyr", "acc"), marks=slow),
        pytest.param({"method": "ekf", "gated": False}, ("gyr", "acc", "mag"), marks=slow),
        pytest.param({"method": "madgwick"}, ("gyr", "acc", "mag"), marks=slow),
    ],
)
def test_fusion(inputs_in_c, options, kinds):
    recogniser = fitted([{"fuse": options}], [imu(1, seed, kinds=kinds) for seed in range(2)])
    takes = [imu(40, 5, kinds=kinds), with_faults(imu(20, 6, kinds=kinds))]
    for values, take in zip(inputs_in_c(recogniser, takes), takes, strict=True):
        expected = in_python(recogniser, take)
        # Madgwick's step has a fixed length, so near the minimum rounding decides where it goes.
        tolerance = 0.005 if options["method"] == "madgwick" else 5e-4
        np.testing.assert_allclose(values.reshape(expected.shape), expected, atol=tolerance)


@pytest.mark.parametrize(
    "steps",
    [
        ["fuse", "remove_gravity", "world_frame", "normalize_heading", "median_filter"],
        pytest.param([{"fuse": {"layout": "fang18"}}, {"resample": {"length": 9}}], marks=slow),
        pytest.param(["mirror", "fuse", "world_frame", "remove_gravity"], marks=slow),
    ],
)
def test_steps_after_fusion(inputs_in_c, steps):
    sensors = "palm", "index_proximal", "index_middle"
    *takes, take = (imu(seconds, seconds, sensors, ("gyr", "acc")) for seconds in (1, 2, 8))
    recogniser = fitted(steps, takes)
    (values,) = inputs_in_c(recogniser, [take])
    np.testing.assert_allclose(values, in_python(recogniser, take).ravel(), atol=2e-3)


@pytest.mark.parametrize(
    "steps",
    [
        ["butterworth"],
        pytest.param(["mirror", {"normalize_heading": {"forward": "-z"}}], marks=slow),
        pytest.param([{"resample": {"rate_hz": 77}}, "relative_orientation", "butterworth"], marks=slow),
        pytest.param(
            ["relative_orientation", "standardize", {"eigenvectors": {"n_components": 2}}], marks=slow
        ),
    ],
)
def test_steps_on_rotations(inputs_in_c, train, make_take, steps):
    recogniser = train(steps, {"name": "knn", "metric": "dtw"}, each=2, frames=40)
    takes = [make_take(frames % 3, frames, 99, timed=False) for frames in (1, 7, 18, 61)]
    # The C has its filters designed for the training rate.
    takes = [replace(take, times=np.arange(len(take)) / recogniser.rate_hz_) for take in takes]
    for values, take in zip(inputs_in_c(recogniser, takes), takes, strict=True):
        np.testing.assert_allclose(values, in_python(recogniser, take).ravel(), rtol=2e-4, atol=2e-3)


def emg(frames, seed):
    """Two muscles in whole counts at 1 kHz, with an offset and hum, and a flex sensor."""
    random, times = np.random.default_rng(seed), np.arange(frames) / 1000
    muscles = random.normal(size=(frames, 2)) * (5 + 40 * np.sin(4 * times[:, None]) ** 2)
    values = np.c_[muscles + 3 + 9 * np.sin(100 * np.pi * times)[:, None], 500 + 50 * times].round()
    channels = (
        Channel("emg_1", quantity="emg"),
        Channel("emg_2", quantity="emg"),
        Channel("flex", quantity="flex"),
    )
    return Recording(times, values, channels)


@pytest.mark.parametrize(
    "steps",
    [
        ["notch", "emg_envelope"],
        [{"emg_features": {"threshold": 4}}],
        pytest.param([{"butterworth": {"highpass_hz": 0.5, "order": 3}}], marks=slow),
    ],
)
def test_emg(inputs_in_c, steps):
    recogniser = fitted(steps, [emg(1200, seed) for seed in range(2)])
    takes = [emg(frames, frames) for frames in (2, 40, 2400)]
    for values, take in zip(inputs_in_c(recogniser, takes), takes, strict=True):
        np.testing.assert_allclose(values, in_python(recogniser, take).ravel(), rtol=1e-4, atol=0.02)


def test_a_take_too_long_for_a_filters_copy_is_bad_input(inputs_in_c):
    recogniser = fitted(["notch"], [emg(50, seed) for seed in range(2)])
    assert [len(values) for values in inputs_in_c(recogniser, [emg(100, 3), emg(101, 3)])] == [300, 0]


def test_gaps_are_bridged_and_long_ones_refused(inputs_in_c, train, make_take):
    recogniser, take = train(["fill_gaps"], {"name": "knn", "metric": "dtw"}, each=2), make_take(1, 60, 9)
    holes, long = take.values.copy(), take.values.copy()
    holes[np.random.default_rng(0).random(holes.shape) < 0.12] = np.nan
    holes[:3, 0] = holes[-3:, 4] = long[10:30, 1] = np.nan
    bridged, refused = inputs_in_c(recogniser, [take.with_values(holes), take.with_values(long)])
    expected, bridged = in_python(recogniser, take.with_values(holes)), bridged.reshape(holes.shape)
    for quaternion in (slice(3, 7), slice(7, 11)):  # held at the take's end, it may be q or -q
        bridged[-3:, quaternion] *= np.sign((bridged * expected)[-3:, quaternion].sum(axis=1, keepdims=True))
    np.testing.assert_allclose(bridged, expected, rtol=1e-5, atol=1e-4)
    assert not len(refused)


@slow
def test_each_file_of_the_fixed_code_compiles_by_itself(gcc, tmp_path):
    sources = [path for path in (files("glovelearn.export.c") / "runtime").iterdir() if path.suffix == ".c"]
    flags = "-pedantic", "-Wshadow", "-Wmissing-prototypes", "-shared", "-fPIC", "-Wl,--no-undefined"
    subprocess.run(["gcc", *STRICT, *flags, *sources, "-lm"], cwd=tmp_path, check=True)
    symbols = subprocess.run(["nm", "-D", "a.out"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "gl_fuse_apply" in symbols
    assert "alloc" not in symbols
