"""Wearers whose sensors read otherwise: they get answers, or are told why not."""

import re
import shutil
import warnings

import numpy as np
import pytest

import glovelearn as gl
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.export.c.playing import run_on_host
from glovelearn.export.c.source import c_program
from glovelearn.export.checking import python_answers
from glovelearn.export.onnx.model import onnx_model, run_in_onnxruntime
from glovelearn.pipeline.mismatch import RejectionWatch, channel_differences
from glovelearn.readers.writing import write_recording
from glovelearn.signals.resample import Resample
from glovelearn.signals.scaling import Standardize

CHANNELS = (Channel("flex_1", quantity="flex"), *sensor_channels("", "gyr"))
LABELS = np.array(["nod", "wave", "shake"])


def takes(count, seed):
    """Whole turns of the wrist, so that a gyro's mean over a take is nearly the same in all of them."""
    random, phase = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 40, endpoint=False)[:, None]
    made = []
    for at in range(count):
        waves = random.normal(1, 0.15, 4) * np.sin((1 + at % 3) * phase + np.arange(4))
        values = (waves + random.normal(0, 0.03, waves.shape)) * [40, 1, 1, 1] + [500, 0, 0, 0]
        made.append(gl.Recording.from_array(values, CHANNELS, rate_hz=50))
    return made, LABELS[np.arange(count) % 3]


def changed(samples, offsets=0.0, gains=1.0):
    return [take.with_values(take.values * gains + offsets) for take in samples]


@pytest.fixture(scope="module")
def recogniser():
    model = gl.KernelELMClassifier("dtw_rbf")
    return gl.Recogniser([Standardize()], model, decoding={"enabled": False}).fit(
        *takes(90, 0), np.arange(90) // 9
    )


def test_a_gyro_offset_of_a_fifth_of_its_spread_silences_nobody(recogniser):
    samples, labels = takes(90, 1)
    offsets = 0.2 * np.concatenate(samples).std(axis=0) * [0, 1, 1, 1]
    plain, shifted = (
        np.mean([decision.label for decision in recogniser.decide(own)] == labels)
        for own in (samples, changed(samples, offsets))
    )
    assert recogniser.rejection_.profiles_ is not None
    assert plain > 0.9 and shifted >= plain - 0.03


def test_planted_differences_are_found_and_no_others(recogniser):
    samples = takes(6, 1)[0]
    assert channel_differences(recogniser, [take.values for take in samples]) == []
    other = [take.values for take in changed(samples, [90, 0, 0, 0], [1, 1, 57.3, 0])]
    other[0][3] = np.nan
    found = {item.channel.name: item for item in channel_differences(recogniser, other)}
    assert set(found) == {"flex_1", "gyr_y", "gyr_z"}
    assert found["flex_1"].level - found["flex_1"].usual_level == pytest.approx(90, abs=2)
    assert found["gyr_y"].gain == pytest.approx(57.3, rel=0.2) and "does not move" in str(found["gyr_z"])


def test_predict_names_the_channel_and_suggests_adapt(cli, recogniser, tmp_path):
    gl.save_model(recogniser, tmp_path / "model.glove")
    for name, offset in (("usual", 0), ("odd", 300)):
        files = [tmp_path / f"{name}{at}.csv" for at in range(4)]
        for take, file in zip(changed(takes(4, 1)[0], [offset, 0, 0, 0]), files, strict=True):
            write_recording(take, file)
        said = " ".join(cli("predict", "model.glove", *files).stderr.split())
        assert ("4 of 4 gestures were rejected" in said) == ("glovelearn adapt" in said) == bool(offset)
    assert re.search(r"flex_1 is around (79\d|80\d) against 500 in training", said)


def test_a_stream_says_so_too(recogniser):
    parts = [np.r_[np.repeat(take.values[:1], 60, axis=0), take.values] for take in takes(3, 1)[0][:1] * 9]
    with pytest.warns(gl.GloveWarning, match="flex_1 is around 8") as said:
        gl.StreamingRecogniser(recogniser).push(np.concatenate(parts) + np.array([300, 0, 0, 0]))
    assert sum("were rejected" in str(item.message) for item in said) == 1


def test_a_stream_warns_again_only_after_a_recovery(recogniser):
    watch = RejectionWatch(recogniser)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for rejected in [True, False] + [False] * 5 + [True] * 20 + [False] * 8 + [True] * 5:
            watch.add_event(0, 1, rejected=rejected)
    assert len(said) == 2


def armband(wearers, each, seed):
    """Three grips. The band is turned at random on each arm, and the effort and timing of takes vary."""
    random, channels = np.random.default_rng(seed), [Channel(f"emg_{n}", quantity="emg") for n in range(8)]
    made, labels = [], np.tile(np.arange(3), wearers * each)
    for turn, label in zip(np.repeat(random.integers(8, size=wearers), 3 * each), labels, strict=True):
        pattern = np.roll(1.3 + np.cos(np.pi / 4 * (np.arange(8) - 1.5 * label)), turn)
        onset = np.clip(np.arange(24) - random.integers(2, 14), 0.1, 3)[:, None]
        values = random.lognormal(0, 0.6) * onset * pattern * random.lognormal(0, 0.1, (24, 8))
        made.append(gl.Recording.from_array(values, channels, rate_hz=20))
    return made, LABELS[labels]


def test_one_take_of_each_grip_adapts_to_a_turned_band_also_when_exported():
    general = gl.Recogniser(
        [Resample(8), Standardize()], gl.KernelELMClassifier(), decoding={"enabled": False}
    )
    general.fit(*armband(5, 4, 0), np.arange(60) // 12)
    for seed in (1, 2, 3):
        samples, labels = armband(1, 11, seed)
        adapted = gl.adapt(general, samples[:3], labels[:3])
        assert adapted.score(samples[3:], labels[3:]) >= 0.95
    exported = [run_in_onnxruntime(onnx_model(adapted), samples)]
    exported += [run_on_host(c_program(adapted), samples, ["-O0"])] if shutil.which("gcc") else []
    for answers in exported:
        expected = python_answers(adapted, samples)
        assert answers.same_label(expected).all()
        np.testing.assert_allclose(answers.confidence, expected.confidence, atol=2e-4)
