import numpy as np
import pytest

from glovelearn.core.errors import GloveWarning
from glovelearn.core.rotations import angle_between, from_rotation_vector, multiply, relative
from glovelearn.hand.layout import load_layout
from glovelearn.hand.skeleton import SEGMENTS, segment_orientations
from glovelearn.orientation.finger_heading import FingerHeading
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import FIST, FLAT

LIN = load_layout("lin18")
NAMES = list(LIN.sensors)
FINGERS = [name for name in NAMES if name not in ("palm", "forearm")]
TIMES = np.arange(0, 30, 0.04)


def turned(shape, roll=0, pitch=0, yaw=0):
    pose = shape.copy()
    pose[0] = np.radians([roll, pitch, yaw])
    return pose


def true_orientations(*poses):
    motion = Motion(poses[0])
    for pose in poses[1:]:
        motion.wait(2)
        motion.move(pose, 2)
    segments = segment_orientations(motion.poses(TIMES))
    return np.stack([segments[sensor.row] for sensor in LIN.sensors.values()], axis=1)


def drifted(truth, drifting, degrees_per_second=0.03):
    random = np.random.default_rng(0)
    rates = np.radians(degrees_per_second) * random.uniform(-1, 1, len(NAMES))
    headings = (random.uniform(-np.pi, np.pi, len(NAMES)) + rates * TIMES[:, None]) * np.isin(NAMES, drifting)
    return multiply(from_rotation_vector(headings[..., None] * [0, 0, 1]), truth)


def errors_against_palm(estimate, truth):
    palm = [NAMES.index("palm")]
    return np.degrees(angle_between(relative(estimate[:, palm], estimate), relative(truth[:, palm], truth)))


@pytest.mark.parametrize("drifting", [FINGERS, [*FINGERS, "forearm"], NAMES])
@pytest.mark.parametrize("attitude", [(0, 0, 0), (40, 0, 130), (180, 0, -60), (0, -90, 20), (90, 0, 70)])
def test_planted_headings_are_removed_however_the_hand_is_held(drifting, attitude):
    bent = FIST * [1, 1, 0]
    truth = true_orientations(FLAT, turned(FLAT, *attitude), turned(bent, *attitude))
    corrected = FingerHeading(LIN, NAMES, drifting).push(TIMES, drifted(truth, drifting))
    assert errors_against_palm(corrected, truth).max() < 2


def test_steady_and_unknown_sensors_are_untouched():
    names = [*NAMES[:-1], "hat"]
    given = drifted(true_orientations(FLAT), NAMES)
    corrected = FingerHeading(LIN, names, [*FINGERS, "hat"]).push(TIMES, given)
    kept = [names.index("palm"), names.index("hat")]
    np.testing.assert_array_equal(corrected[:, kept], given[:, kept])


def test_a_brief_spread_is_not_taken_for_drift():
    spread = FLAT.copy()
    spread[SEGMENTS.index("index_proximal"), 2] = np.radians(20)
    truth = true_orientations(FLAT, spread, FLAT)
    corrected = FingerHeading(LIN, NAMES, FINGERS).push(TIMES, drifted(truth, FINGERS, 0))
    assert errors_against_palm(corrected, truth).max() < 2


def test_an_upright_start_is_reported_and_mended_once_the_hand_tilts():
    bent = FIST * [1, 1, 0]
    truth = true_orientations(turned(bent, roll=90), bent)
    with pytest.warns(GloveWarning, match="upright"):
        corrected = FingerHeading(LIN, NAMES, FINGERS).push(TIMES, drifted(truth, FINGERS))
    errors = errors_against_palm(corrected, truth)
    assert errors[0].max() > 45
    assert errors[TIMES > 4].max() < 2


def test_any_chunking_gives_the_same_and_a_dropout_stays_with_its_sensor():
    given = drifted(true_orientations(FLAT, turned(FIST, 60, 20, 45)), FINGERS)
    given[:5, 4] = given[100:150, 5] = np.nan
    whole = FingerHeading(LIN, NAMES, FINGERS).push(TIMES, given)
    stream = FingerHeading(LIN, NAMES, FINGERS)
    chunks = np.split(np.arange(len(TIMES)), [1, 1, 2, 7, 120, 400])
    pieces = np.concatenate([stream.push(TIMES[chunk], given[chunk]) for chunk in chunks])
    np.testing.assert_allclose(pieces, whole, atol=1e-12)
    np.testing.assert_array_equal(np.isnan(whole), np.isnan(given))
