import numpy as np
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import sensor_columns
from glovelearn.readers.loading import read
from glovelearn.readers.meaning import interpret_columns
from glovelearn.readers.options import ReadOptions

DEGREE = np.pi / 180


def interpreted(header, **options):
    return interpret_columns(header.split(","), ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "meaning", "factor"),
    [
        ("ax", ("", "acc", "x", ""), 1),
        ("AcZ", ("", "acc", "z", ""), 1),
        ("GyX", ("", "gyr", "x", ""), 1),
        ("gy", ("", "gyr", "y", ""), 1),
        ("ACCEL_Y [mg]", ("", "acc", "y", "m/s^2"), 0.00980665),
        ("imu2_gyro_z_dps", ("imu2", "gyr", "z", "rad/s"), DEGREE),
        ("imu_2_gyr_z", ("imu_2", "gyr", "z", ""), 1),
        ("leftAngularVelocityX(°/s)", ("left", "gyr", "x", "rad/s"), DEGREE),
        ("X-axis acceleration (m/s²)", ("", "acc", "x", "m/s^2"), 1),
        ("acc_x_m_s2", ("", "acc", "x", "m/s^2"), 1),
        ("Mag X (G)", ("", "mag", "x", "uT"), 100),
        ("mz(µT)", ("", "mag", "z", "uT"), 1),
        ("palm_linear_acc_x (m/s^2)", ("palm", "linear_acc", "x", "m/s^2"), 1),
        ("linAccY", ("", "linear_acc", "y", ""), 1),
        ("index_proximal_acc_x (counts)", ("index_proximal", "acc", "x", "counts"), 1),
        ("wrist_pitch(°)", ("wrist", "euler", "pitch", "rad"), DEGREE),
        ("index_pip_angle (deg)", ("index_pip", "angle", "", "rad"), DEGREE),
        ("Flex3", ("", "flex", "", ""), 1),
        ("emg_1 (mV)", ("", "emg", "", "mV"), 1),
        ("temperature (°C)", ("", "", "", "°C"), 1),
        ("max", ("", "", "", ""), 1),
        ("pos_x", ("", "", "", ""), 1),
        ("flex(2)", ("", "flex", "", ""), 1),
    ],
)
def test_common_names(name, meaning, factor):
    found = interpreted(name)
    (channel,) = found.channels
    assert (channel.sensor, channel.quantity, channel.axis, channel.unit) == meaning
    assert found.factors[0] == pytest.approx(factor)


@pytest.mark.parametrize(
    ("header", "options", "columns"),
    [
        ("qw,qx,qy,qz", {}, [0, 1, 2, 3]),
        ("Quat.X,Quat.Y,time,Quat.Z,Quat.W", {}, [3, 0, 1, 2]),
        ("x,y,z,w", {}, [3, 0, 1, 2]),
        ("q0,q1,q2,q3", {}, [0, 1, 2, 3]),
        ("q1,q2,q3,q4", {"quaternion_order": "xyzw"}, [3, 0, 1, 2]),
        ("a,b,c,d", {"quaternion_order": "xyzw", "meaning": {"?": {"quantity": "quat"}}}, [3, 0, 1, 2]),
    ],
)
def test_quaternions_in_either_order(header, options, columns):
    assert sensor_columns(interpreted(header, **options).channels, "quat") == {"": columns}


def test_a_quaternion_of_unknown_order_stops():
    with pytest.raises(GloveError, match=r"data\.quaternion_order"):
        interpreted("q1,q2,q3,q4")


def test_times_counters_and_tags_are_no_channels():
    found = interpreted(
        ",Index,Packet Counter,Timestamp,host_time,User ID,Session,trial,Gesture,gesture_id,flex"
    )
    assert [channel.name for channel in found.channels] == ["flex"]
    assert found.roles == {"time": 3, "subject": 5, "session": 6, "take": 7, "label": 8}


@pytest.mark.parametrize("header", ["thumb,index,middle", "index,middle,ring", "index,thumb,index,middle"])
def test_the_index_finger_is_no_row_number(header):
    found = interpreted(header)
    assert len(found.channels) == 3 and header.split(",")[found.positions[0]] == header.split(",")[-3]


def test_the_options_state_meaning_unit_and_scale():
    found = interpreted(
        "u,v,w2,gx,mx",
        meaning={"[uvw]*": {"sensor": "palm", "quantity": "acc"}, "mx": {"quantity": "none"}},
        units={"acc": "g"},
        scale={"acc": 1 / 2048, "gx": 0.001},
    )
    assert sensor_columns(found.channels, "acc") == {"palm": [0, 1, 2]}
    assert [channel.unit for channel in found.channels] == ["m/s^2"] * 3 + ["rad/s", ""]
    np.testing.assert_allclose(found.factors, [9.80665 / 2048] * 3 + [0.001, 1])


def test_an_unstated_unit_is_never_guessed_from_the_values(saved):
    for size in (1.0, 9.8, 16384.0):
        recording = read(saved(f"az\n{size}\n{size}\n"))
        assert recording.values[0, 0] == size and recording.channels[0].unit == ""
        assert "data.units.acc" in recording.warnings[0]


def test_settings_that_do_not_fit_are_reported(saved):
    path = saved("ax (g)\n1\n")
    assert "No channel fits 'gyro'" in read(path, units={"gyro": "deg/s"}).warnings[0]
    assert "header gives acc in g" in read(path, units={"acc": "mg"}).warnings[0]
    with pytest.raises(GloveError, match=r"take\.csv: data\.units gives 'deg/s' for 'ax'"):
        read(path, units={"acc": "deg/s"})
