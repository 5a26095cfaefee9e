import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from glovelearn.core.errors import GloveError
from glovelearn.core.rotations import IDENTITY, rotate
from glovelearn.hand.layout import load_layout, packaged_layouts
from glovelearn.hand.skeleton import LENGTHS, PALM, SEGMENTS


def test_packaged_layouts_have_the_papers_sensors_and_survive_a_dump():
    layouts = {name: load_layout(name) for name in packaged_layouts()}
    sizes = {name: (len(item.sensors), len(item.emg)) for name, item in layouts.items()}
    assert sizes == {"fang18": (18, 0), "lin18": (18, 0), "akan7": (7, 1), "wrist": (1, 0), "armband": (1, 8)}
    assert all(load_layout(item.model_dump()) == item for item in layouts.values())


def test_axes_say_which_sensor_axis_points_to_the_fingertips_left_and_up():
    sensor = load_layout({"sensors": {"a": {"segment": "palm", "axes": ["-y", "z", "-x"]}}}).sensors["a"]
    named = np.array([[0.0, -1, 0], [0, 0, 1], [-1, 0, 0]])
    np.testing.assert_allclose(rotate(sensor.mounting, named), np.eye(3), atol=1e-12)


TWO = "sensors:\n  a: {segment: palm}\n  b: {segment: index_distal}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sensors:\n  a: {segment: plam}", "(?s)line 2.*Did you mean 'palm'"),
        ("sensors:\n  a: {segment: palm, axis: [x, y, z]}", "(?s)line 2.*Did you mean 'axes'"),
        ("sensors:\n  a: {segment: palm, axes: [y, x, z]}", "(?s)line 2.*one sign is wrong"),
        ("sensors:\n  a: {segment: palm, axes: [x, x, z]}", "no way of turning"),
        (TWO + "joints:\n  j: {parent: a, child: c}", "line 5.*'c', which is not a sensor"),
        (TWO + "joints:\n  j: {parent: b, child: a}", "line 5.*palm does not hang from index_distal"),
        ("version: 2\nnovelty: 1", "version 2"),
        ("hand: left", "'sensors' is missing"),
        ("", "key: value"),
    ],
)
def test_a_faulty_layout_is_explained(tmp_path, text, message):
    (tmp_path / "glove.yaml").write_text(text)
    with pytest.raises(GloveError, match=message):
        load_layout(tmp_path / "glove.yaml")


def test_each_packaged_layout_has_a_left_hand():
    thumbs = [load_layout(name).bones({"palm": IDENTITY})[5, 1] for name in ("fang18", "fang18_left")]
    assert thumbs[0][1] > 0.05
    np.testing.assert_allclose(thumbs[1], thumbs[0] * [1, -1, 1])


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(GloveError, match="Did you mean 'fang18'"):
        load_layout("fang")


def about_y(degrees):
    return Rotation.from_euler("y", degrees, degrees=True).as_quat(scalar_first=True)


def test_bones_follow_the_orientations():
    layout = load_layout("fang18")
    bones = layout.bones(layout.flat_orientations() | {"index_distal": about_y(90)})
    np.testing.assert_allclose(np.linalg.norm(bones[:, 1] - bones[:, 0], axis=-1), LENGTHS)
    np.testing.assert_allclose(bones[PALM, 0], [0.56, 0, 0], atol=1e-12)
    start, end = bones[SEGMENTS.index("index_distal")]
    np.testing.assert_allclose(end - start, [0, 0, -0.022], atol=1e-12)


def test_a_lone_fingertip_sensor_curls_the_whole_finger():
    bones = load_layout("akan7").bones({"palm": IDENTITY, "index_distal": about_y(240)})
    first = SEGMENTS.index("index_proximal")
    along = np.diff(bones[first : first + 3], axis=1)[:, 0]
    np.testing.assert_allclose(np.degrees(np.arctan2(-along[:, 2], along[:, 0])) % 360, [80, 160, 240])
