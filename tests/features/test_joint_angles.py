import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.recording import Recording, sensor_channels
from glovelearn.features.joint_angles import JointAngles

LAYOUT = """
hand: {hand}
sensors:
  back: {{segment: palm, axes: [y, -x, z]}}
  base: {{segment: index_proximal}}
  mid: {{segment: index_middle, axes: [-z, y, x]}}
  tip: {{segment: ring_distal}}
joints:
  mcp: {{parent: back, child: base, kind: saddle}}
  pip: {{parent: base, child: mid}}
  ring: {{parent: back, child: tip, kind: saddle}}
"""


def turn(axes, *degrees):
    return Rotation.from_euler(axes, np.column_stack(degrees), degrees=True)


def recorded(palm, spread, mcp, pip, ring):
    base = palm * turn("ZY", spread, mcp)
    sensors = {
        "back": palm * turn("z", [-90]),
        "base": base,
        "mid": base * turn("y", pip) * turn("y", [-90]),
        "tip": palm * turn("y", ring),
    }
    signs = np.random.default_rng(0).choice([-1, 1], (len(mcp), 1))
    values = np.hstack([item.as_quat(scalar_first=True) * signs for item in sensors.values()])
    return Recording.from_array(values, [item for name in sensors for item in sensor_channels(name, "quat")])


@pytest.fixture
def layout(tmp_path):
    def written(hand="right"):
        (tmp_path / "glove.yaml").write_text(LAYOUT.format(hand=hand))
        return str(tmp_path / "glove.yaml")

    return written


@pytest.mark.parametrize(("hand", "towards_thumb"), [("right", 1), ("left", -1)])
def test_planted_angles_come_back_however_the_hand_is_held(layout, tmp_path, hand, towards_thumb):
    spread, mcp, pip, ring = (
        np.random.default_rng(1).uniform([-30, -100, -10, -20], [30, 100, 130, 280], (200, 4)).T
    )
    recording = recorded(Rotation.random(200, 2), spread, mcp, pip, ring)
    step = JointAngles(layout(hand)).fit([recording])
    (tmp_path / "glove.yaml").unlink()
    (angles,) = step.transform([recording])
    assert angles.names == ["mcp_flexion", "mcp_spread", "pip_flexion", "ring_flexion", "ring_spread"]
    expected = np.column_stack([mcp, towards_thumb * spread, pip, ring, 0 * ring])
    np.testing.assert_allclose(np.degrees(angles.values), expected, atol=1e-8)


def test_lins_method_folds_at_90_degrees_and_shrinks_when_the_hand_rolls(layout):
    zeros = np.zeros(3)
    recording = recorded(turn("x", [0, 0, 90]), zeros, zeros, [60, 120, 60], zeros)
    (angles,) = JointAngles(layout(), "lin").fit_transform([recording])
    np.testing.assert_allclose(np.degrees(angles.select("pip_flexion").values[:, 0]), [60, 60, 0], atol=1e-8)


def test_missing_sensors_are_named(layout):
    recording = recorded(turn("x", [0]), [0], [0], [0], [0])
    with pytest.warns(GloveWarning, match="left out: ring"):
        JointAngles(layout()).fit([recording.select(["back*", "base*", "mid*"])])
    with pytest.raises(GloveError, match="no joint between the sensors: 'back'"):
        JointAngles("fang18").fit([recording])
    with pytest.raises(GloveError, match="`fuse` first"):
        JointAngles().fit([Recording.from_array(np.ones((2, 3)), sensor_channels("palm", "acc"))])
