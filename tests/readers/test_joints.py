"""Joint positions, as hand trackers name them."""

import numpy as np
import pytest

from glovelearn import read


def meanings(names, **options):
    channels = read(np.ones((3, len(names))), columns=names, **options).channels
    assert [channel.name for channel in channels] == [name.split(" (")[0] for name in names]
    return {channel.name: (channel.sensor, channel.quantity, channel.axis) for channel in channels}


@pytest.mark.parametrize(
    ("position", "rotation", "sensor"),
    [
        ("palm_pos_{}", "palm_quat_{}", "palm"),
        ("thumbA_pos_{}", "thumbA_q{}", "thumb_a"),
        ("thumbApos_{}", "thumbAquat_{}", "thumb_a"),
        ("palm_position_{}", "palm_rot_{}", "palm"),
        ("index_tip_{}", "index_tip_q{}", "index_tip"),
        ("Index_MCP_Position_{}", "Index_MCP_Rotation_{}", "index_mcp"),
        ("THUMB_CMC.{}", "THUMB_CMC.q{}", "thumb_cmc"),
        ("Wrist_{}position", "Wrist_q{}", "wrist"),
    ],
)
def test_a_joint_has_a_position_and_a_quaternion(position, rotation, sensor):
    found = meanings([*map(position.format, "xyz"), *map(rotation.format, "xyzw")])
    expected = [(sensor, "position", axis) for axis in "xyz"] + [(sensor, "quat", axis) for axis in "xyzw"]
    assert list(found.values()) == expected


@pytest.mark.parametrize("axes", ["xyz", "xy"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("template", ["{axis}{n}", "landmark_{n}_{axis}", "lm{n}_{axis}", "{axis}_{n}"])
def test_numbered_landmarks_are_named(template, first, axes):
    found = meanings([template.format(n=n + first, axis=axis) for n in range(21) for axis in axes])
    for number, sensor in {0: "wrist", 4: "thumb_tip", 5: "index_mcp", 20: "little_tip"}.items():
        assert found[template.format(n=number + first, axis="y")] == (sensor, "position", "y")


def test_two_hands_stay_apart():
    found = meanings([f"{side}_{axis}{n}" for side in ("left", "right") for n in range(21) for axis in "xyz"])
    assert (found["left_x0"][0], found["right_z8"][0]) == ("left_wrist", "right_index_tip")


def test_a_wrist_is_a_joint_only_in_a_skeleton():
    wrist = ["wrist_x", "wrist_y", "wrist_z"]
    assert meanings([*wrist, "thumb_tip_x", "thumb_tip_y"])["wrist_x"] == ("wrist", "position", "x")
    others = [*wrist, "x1", "y1", "z1", "palm_normal_x", "palm_normal_y"]
    assert {quantity for _, quantity, _ in meanings(others).values()} == {""}
    assert meanings(["index_tip_x (g)", "index_tip_y (g)"])["index_tip_x"][1] == ""
    assert meanings(["index_tip_ax", "index_tip_ay"])["index_tip_ax"][1] == "acc"


def test_positions_are_converted_only_when_asked():
    names = ["palm_pos_x (mm)", "palm_pos_y (mm)"]
    as_written = read([[20.0, 30.0]], columns=names)
    assert (as_written.values[0, 0], as_written.channels[0].unit, as_written.warnings) == (20, "mm", ())
    converted = read([[20.0, 30.0]], columns=names, units={"position": "mm"})
    assert (converted.values[0, 0], converted.channels[0].unit) == (0.02, "m")
