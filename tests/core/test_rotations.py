import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from glovelearn.core import rotations


@pytest.fixture
def pair():
    return Rotation.random(50, random_state=1), Rotation.random(50, random_state=2)


def wxyz(rotation):
    return rotation.as_quat(scalar_first=True)


def assert_same_rotation(ours, theirs):
    assert (Rotation.from_quat(ours, scalar_first=True).inv() * theirs).magnitude().max() < 1e-9


def test_products_and_angles_match_scipy(pair):
    first, second = pair
    assert_same_rotation(rotations.multiply(wxyz(first), wxyz(second)), first * second)
    assert_same_rotation(rotations.relative(wxyz(first), wxyz(second)), first.inv() * second)
    assert np.allclose(
        rotations.angle_between(wxyz(first), -wxyz(second)), (first.inv() * second).magnitude()
    )
    assert np.allclose(rotations.rotate(wxyz(first), second.as_rotvec()), first.apply(second.as_rotvec()))


def test_conversions_match_scipy(pair):
    first, _ = pair
    angles = first.as_euler("ZYX")[:, ::-1]
    assert np.allclose(rotations.to_euler(wxyz(first)), angles)
    assert np.allclose(rotations.to_rotation_vector(wxyz(first)), first.as_rotvec())
    assert_same_rotation(rotations.from_euler(angles), first)
    assert_same_rotation(rotations.from_rotation_vector(first.as_rotvec()), first)


def test_slerp_matches_scipy(pair):
    ends, fractions = pair[0][:2], np.linspace(0, 1, 7)
    start, end = wxyz(ends)
    assert_same_rotation(rotations.slerp(start, -end, fractions), Slerp([0, 1], ends)(fractions))


def test_planted_sign_flips_are_undone():
    smooth = wxyz(Rotation.from_rotvec(np.linspace(0, 9, 60)[:, None] * [0, 0, 1]))
    signs = np.random.default_rng(0).choice([-1, 1], (60, 1))
    assert np.allclose(rotations.continuous(smooth * signs), smooth * signs[0])
