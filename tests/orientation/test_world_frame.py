from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sklearn.pipeline import make_pipeline

from glovelearn import GloveError, Recording
from glovelearn.core.recording import sensor_channels
from glovelearn.features.orientation import RelativeOrientation
from glovelearn.orientation.world_frame import NormalizeHeading, RemoveGravity, WorldFrame
from glovelearn.study.config import load_config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

PUSH = np.random.default_rng(0).normal(0, 2, (20, 3))  # ahead, left, up


def held(yaw, pitch=10, roll=0, quantity="quat"):
    """The same push, felt by a sensor that faces `yaw` degrees and rolls as it goes."""
    angles = np.column_stack([np.full(20, yaw), np.full(20, pitch), roll + 2 * np.arange(20)])
    turn = Rotation.from_euler("ZYX", angles, degrees=True)
    acc = turn.inv().apply(
        Rotation.from_euler("z", yaw, degrees=True).apply(PUSH) + np.array([0, 0, 9.80665])
    )
    pose = turn.as_quat(scalar_first=True) if quantity == "quat" else turn.as_euler("ZYX")[:, ::-1]
    channels = sensor_channels("palm", "acc") + sensor_channels("palm", quantity)
    return Recording.from_array(np.hstack([acc, pose]), channels, rate_hz=50)


def through(recording, *steps):
    return make_pipeline(*steps).fit_transform([recording])[0]


@pytest.mark.parametrize("steps", [(RemoveGravity, WorldFrame), (WorldFrame, RemoveGravity)])
@pytest.mark.parametrize("quantity", ["quat", "euler"])
@pytest.mark.parametrize("pose", [(0, 0, 0), (130, 40, 180), (-100, -30, 70), (60, 88, 0)])
def test_the_push_comes_back_however_the_hand_is_held(steps, quantity, pose):
    result = through(held(*pose, quantity), *(step() for step in steps), NormalizeHeading())
    assert result.names[:3] == [f"palm_world_linear_acc_{axis}" for axis in "xyz"]
    assert np.allclose(result.values[:, :3], PUSH)


@pytest.mark.parametrize("quantity", ["quat", "euler"])
def test_heading_leaves_orientations_but_not_sensor_frame_readings(quantity):
    east, other = (through(held(yaw, quantity=quantity), NormalizeHeading()) for yaw in (0, 250))
    assert np.allclose(east.values, other.values)
    assert np.array_equal(other.values[:, :3], held(250).values[:, :3])


@pytest.mark.parametrize("step", [RemoveGravity, WorldFrame])
def test_a_stream_gives_the_same_frames(step):
    recording = held(40)
    fitted = step().fit([recording])
    frames = [fitted.stream().push(recording.cut(slice(at, at + 1))).values for at in range(20)]
    assert np.array_equal(np.concatenate(frames), fitted.apply(recording).values)


def test_what_is_lacking_is_named():
    recording = held(0)
    in_g = recording.with_values(recording.values / [9.81, 9.81, 9.81, 1, 1, 1, 1])
    for step, given, message in [
        (WorldFrame(), recording.select("*acc*"), "`fuse`"),
        (WorldFrame(), recording.select("*quat*"), "keep_raw"),
        (RemoveGravity(), in_g, "in g or counts"),
        (NormalizeHeading(reference="plam"), recording, "Did you mean 'palm'"),
    ]:
        with pytest.raises(GloveError, match=message):
            step.fit([given])


def test_world_frame_features_recognise_simulated_swipes_with_free_orientation():
    path = Path(__file__).parents[2] / "configs" / "shimmer_world.yaml"
    config = load_config(path, ["data.simulation.repetitions=4"])
    assert cross_validate(set_up(config)).metrics["accuracy"] > 0.9


def test_a_sensor_with_a_quaternion_and_euler_angles_counts_once_and_both_are_turned():
    quaternion, euler = held(130), held(130, quantity="euler").select("*euler*")
    both = quaternion.with_values(
        np.c_[quaternion.values, euler.values], quaternion.channels + euler.channels
    )
    for step in (WorldFrame, RemoveGravity, NormalizeHeading, RelativeOrientation):
        assert step().fit([both]).sensors_ == ["palm"]
    turned = through(both, NormalizeHeading()).values
    angles = Rotation.from_quat(turned[:, 3:7], scalar_first=True).as_euler("ZYX")[:, ::-1]
    assert np.allclose(turned[:, 7:], angles) and np.allclose(angles[:, 2], 0)
