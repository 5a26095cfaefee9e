import numpy as np
import pytest
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score

from glovelearn.core.errors import GloveError
from glovelearn.core.rotations import rotate
from glovelearn.features.joint_angles import JointAngles
from glovelearn.simulator.datasets import SimulationOptions, simulate_dataset, simulate_takes


def test_the_default_is_fangs_glove():
    options = SimulationOptions(subjects=2, repetitions=3)
    moving, held = simulate_dataset(options, "dynamic", 0), simulate_dataset(options, "static", 0)
    assert (len(moving), len(moving.classes), len(held), len(held.classes)) == (96, 16, 60, 10)
    assert moving.channels == held.channels
    assert [channel.quantity for channel in held.channels] == ["euler"] * 54
    assert {len(sample) for sample in held.samples} == {1}
    assert len({len(sample) for sample in moving.samples}) > 10
    assert moving.samples[0].rate_hz == pytest.approx(50)
    assert (set(moving.subjects), set(moving.sessions)) == ({"s01", "s02"}, {"1", "2"})
    assert all(sample.simulated for sample in moving.samples)
    assert len(set(moving.sources)) == len(moving)


def test_the_seed_decides_and_more_subjects_leave_the_first_alone():
    def dataset(seed, subjects):
        options = SimulationOptions(layout="armband", level="raw", subjects=subjects, repetitions=1)
        return simulate_dataset(options, "dynamic", seed)

    one, two = dataset(5, 1), dataset(5, 2)
    assert one.fingerprint() == two.subset(two.subjects == "s01").fingerprint() != dataset(6, 1).fingerprint()


def test_strangers_postures_are_learnable_but_not_perfectly():
    data = simulate_dataset(SimulationOptions(), "static", 0)
    angles = np.vstack([item.values for item in JointAngles().fit_transform(data.samples)])
    scores = cross_val_score(
        RidgeClassifier(), angles, data.labels, groups=data.subjects, cv=LeaveOneGroupOut()
    )
    assert 0.8 < scores.mean() < 0.99


@pytest.mark.parametrize("hand_orientation", ["fixed", "free"])
def test_swipes_go_where_their_names_say(hand_orientation):
    options = SimulationOptions(
        gestures="swipes", layout="wrist", subjects=3, hand_orientation=hand_orientation
    )
    backs = []
    for item in simulate_takes(options):
        orientations = item.take.orientations["wrist"]
        pointing = rotate(orientations, np.array([1.0, 0, 0]))
        stroke = pointing[np.linalg.norm(pointing - pointing[0], axis=1).argmax()] - pointing[0]
        up, left = stroke[2], stroke @ np.cross([0, 0, 1], pointing[0])
        extents = {"up": up, "down": -up, "left": left, "right": -left}
        assert max(extents, key=extents.get) == item.label
        backs.append(rotate(orientations[0], np.array([0, 0, 1.0]))[2])
    assert min(backs) < -0.8 if hand_orientation == "free" else min(backs) > 0.8


def test_impossible_requests_are_refused():
    with pytest.raises(GloveError, match="movements, not postures"):
        simulate_dataset(SimulationOptions(gestures="swipes"), "static")
    with pytest.raises(GloveError, match="the limit is"):
        simulate_dataset(SimulationOptions(subjects=10_000, repetitions=1000))
