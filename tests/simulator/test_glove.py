import numpy as np
import pytest
from vqf import VQF

from glovelearn.core.rotations import angle_between, rotate
from glovelearn.core.units import GRAVITY
from glovelearn.simulator.datasets import SimulationOptions, simulate_takes, simulated_glove
from glovelearn.simulator.glove import EARTH_FIELD
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.sessions import calibration_session, flat_hand, turned_flat_hand
from glovelearn.simulator.streams import gesture_stream


def triad(recording, sensor, quantity):
    return np.ascontiguousarray(recording.select(f"{sensor}_{quantity}_*").values)


@pytest.mark.parametrize("gestures", ["swipes", "phrases"])
def test_the_vqf_library_recovers_the_orientations(gestures):
    options = SimulationOptions(gestures=gestures, level="raw", calibrated=True, repetitions=1, rate_hz=100)
    take = gesture_stream(options)
    for sensor, truth in take.orientations.items():
        readings = (triad(take.recording, sensor, quantity) for quantity in ("gyr", "acc", "mag"))
        errors = np.degrees(angle_between(VQF(0.01).updateBatch(*readings)["quat9D"], truth))
        assert np.sqrt(np.mean(errors**2)) < 3, sensor


def test_a_swinging_arm_feels_the_centripetal_pull():
    glove = simulated_glove(SimulationOptions(layout="wrist", level="raw", calibrated=True, rate_hz=200))
    motion, random = Motion(turned_flat_hand(0, 0, 0)), np.random.default_rng(0)
    motion.move(turned_flat_hand(0, 0, 90), 1)
    (take,) = glove.record([motion], glove.put_on(np.zeros((1, 3)), random), random)
    peak, radius = 1.875 * np.pi / 2, 0.30 + 0.7 * 0.26  # a minimum-jerk stroke peaks at 1.875 times its mean
    middle = take.recording.cut(slice(97, 104))
    np.testing.assert_allclose(triad(middle, "wrist", "gyr").mean(axis=0), [0, 0, peak], atol=0.02)
    expected = [-(peak**2) * radius, 0, GRAVITY]
    np.testing.assert_allclose(triad(middle, "wrist", "acc").mean(axis=0), expected, atol=0.1)
    assert 0.01 < np.diff(take.recording.times).std() * 200 < 0.05


def test_takes_and_sessions_carry_the_same_planted_errors():
    options = SimulationOptions(layout="wrist", level="raw", subjects=2, repetitions=1)
    errors = simulated_glove(options, 3).errors
    assert np.abs(errors["mag"].offset).max() > 5

    def corrected(recording, quantity):
        raw = triad(recording, "wrist", quantity) - errors[quantity].offset[0]
        return raw @ np.linalg.inv(errors[quantity].matrix[0]).T

    take = list(simulate_takes(options, "static", 3))[-1].take
    for quantity, world in (("acc", [0, 0, GRAVITY]), ("mag", EARTH_FIELD)):
        seen = rotate(take.orientations["wrist"], corrected(take.recording, quantity))
        np.testing.assert_allclose(seen.mean(axis=0), world, atol=0.2)
    assert np.degrees(np.abs(corrected(flat_hand(options, 3), "gyr").mean(axis=0))).max() < 0.06
    field = corrected(calibration_session(options, 3), "mag")
    strength = np.linalg.norm(EARTH_FIELD)
    np.testing.assert_allclose(np.linalg.norm(field, axis=1), strength, atol=2)
    assert min(field.max(axis=0).min(), -field.min(axis=0).max()) > 0.95 * strength


def test_overlapping_strokes_add_up_and_labels_follow():
    motion = Motion(np.zeros((18, 3)))
    motion.wait(1)
    with motion.labelled("go"):
        motion.move(np.ones((18, 3)), 2)
        motion.move(np.full((18, 3), 3.0), 2, overlap=0.5)
    times = np.array([0.5, 2, 3, 4, 5])
    np.testing.assert_allclose(motion.poses(times)[:, 0, 0], [0, 0.5, 2, 3, 3])
    assert motion.labels(times).tolist() == ["rest", "go", "go", "rest", "rest"]
