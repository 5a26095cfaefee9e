import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.features.orientation import EulerAngles, RelativeOrientation
from glovelearn.features.posture import Posture

FINGER, PALM = Rotation.random(30, random_state=0), Rotation.random(30, random_state=1)


def glove(quantity="quat", **sensors):
    def columns(rotations):
        return rotations.as_quat(scalar_first=True) if quantity == "quat" else rotations.as_euler("xyz")

    channels = [item for sensor in sensors for item in sensor_channels(sensor, quantity)]
    values = np.column_stack([*map(columns, sensors.values())])
    return Recording.from_array(np.c_[values, np.arange(len(values))], [*channels, Channel("flex")])


def run(step, recording):
    return step.fit_transform([recording])[0]


def test_euler_angles_are_scipys():
    result = run(EulerAngles(), glove(index=FINGER, palm=PALM))
    expected = glove("euler", index=FINGER, palm=PALM)
    assert result.channels == expected.channels
    assert np.allclose(result.values, expected.values)


@pytest.mark.parametrize("quantity", ["quat", "euler"])
def test_fingers_are_seen_from_the_palm(quantity):
    result = run(RelativeOrientation(), glove(quantity, index=FINGER, palm=PALM))
    matrices = (PALM.inv() * FINGER).as_matrix()
    assert np.allclose(result.select("index_*").values, np.c_[matrices[..., 0], matrices[..., 1]])
    assert np.allclose(result.select("palm_up_*").values, PALM.inv().apply([0, 0, 1]))
    assert np.array_equal(result.select("flex").values[:, 0], np.arange(30))


@pytest.mark.parametrize("sensors", [{"a": PALM}, {"a": PALM, "b": FINGER}])
def test_neither_heading_nor_sign_matters(sensors):
    facing = Rotation.from_euler("z", 2.2)
    turned = glove(**{name: facing * rotations for name, rotations in sensors.items()})
    turned.values[::2, :-1] *= -1
    assert np.allclose(run(RelativeOrientation(), turned), run(RelativeOrientation(), glove(**sensors)))


def test_a_turn_is_kept_however_the_hand_is_held():
    angles = np.linspace(0, -4, 30)
    turning = Rotation.from_rotvec(np.outer(angles, [0, 0, 1])) * PALM[3]
    result = run(RelativeOrientation(), glove(wrist=turning))
    assert np.allclose(result.select("*turn*").values, np.c_[np.cos(angles), np.sin(angles)])


def test_nothing_jumps_as_the_hand_turns_over():
    tumbling = Rotation.from_rotvec(np.outer(np.linspace(0, 7, 701), [0, 1, 0]))
    result = run(RelativeOrientation(), glove("euler", palm=tumbling, index=tumbling.inv()))
    assert np.abs(np.diff(result.values[:, :-1], axis=0)).max() < 0.021


def test_an_unknown_reference_gets_a_suggestion():
    with pytest.raises(GloveError, match="Did you mean 'palm'"):
        run(RelativeOrientation("plam"), glove(palm=PALM))


@pytest.mark.parametrize("quantity", ["quat", "euler"])
@pytest.mark.parametrize("degrees", [(10, 20, 180), (0, 89, 0)])
def test_a_posture_is_the_mean_rotation_even_at_the_wrap_and_the_pole(quantity, degrees):
    wobble = Rotation.from_rotvec(np.random.default_rng(0).normal(0, 0.05, (41, 3)))
    held = Rotation.from_euler("xyz", degrees, degrees=True) * wobble
    take = glove(quantity, palm=held)
    take.values[::2, :-1] *= -1 if quantity == "quat" else 1
    take.values[-1, -1] = 1e6
    *mean, flex = run(Posture(), take).values[0]
    found = (
        Rotation.from_quat(mean, scalar_first=True)
        if quantity == "quat"
        else Rotation.from_euler("xyz", mean)
    )
    assert (found.inv() * held.mean()).magnitude() < 1e-6
    assert flex == 20


def test_one_frame_is_a_posture_already():
    frame = glove("euler", palm=PALM[:1])
    assert np.array_equal(run(Posture(), frame).values, frame.values)
