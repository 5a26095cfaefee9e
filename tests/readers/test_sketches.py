"""What home-made sketches print, and columns that only their values give away."""

import numpy as np
import pytest

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.options import DataOptions

VALUES = np.random.default_rng(0).integers(200, 900, (30, 6))


def lines(template):
    return "".join(template.format(*row, i=i, t=5000 + 20 * i) + "\n" for i, row in enumerate(VALUES))


@pytest.mark.parametrize(
    "template",
    [
        "Accel: {}, {}, {} Gyro: {}, {}, {}",
        "Accel X: {} Y: {} Z: {} Gyro X: {} Y: {} Z: {}",
        "acc: x={} y={} z={} | gyro: x={} y={} z={}",
        "Acceleration X: {}, Y: {}, Z: {} m/s^2\nRotation X: {}, Y: {}, Z: {} rad/s\n",
        "ax:{} ay:{} az:{}\ngx:{} gy:{} gz:{}",
    ],
)
def test_pairs_in_groups_and_over_lines(saved, template):
    recording = read(saved(lines(template)))
    assert [(item.quantity, item.axis) for item in recording.channels] == [
        (quantity, axis) for quantity in ("acc", "gyr") for axis in "xyz"
    ]
    np.testing.assert_array_equal(recording.values, VALUES)


def test_a_lost_line_of_a_frame_is_named(saved):
    rows = lines("ax:{} ay:{}\ngx:{} gy:{}").split("\n")
    with pytest.raises(GloveError, match=r"line 11: .ax.* is not a whole record"):
        read(saved("\n".join(rows[:11] + rows[12:])))


@pytest.mark.parametrize(
    ("header", "template", "rate"),
    [
        ("", "{},{},{},{},{},{};", None),
        ("", "b'{},{},{},{},{},{}\\r\\n'", None),
        ("", "a/g:\t{}\t{}\t{}\t{}\t{}\t{}", None),
        ("", "{},{},{t},{},{},{},{}", 50),
        ("", "{i},{t},{},{},{},{},{},{}", 50),
        ("dt,uptime_ms,a,b,c,d,e,f\n", "20,{t},{},{},{},{},{},{}", 50),
        ("번호,시간,a,b,c,d,e,f\n", "{i},{t},{},{},{},{},{},{}", 50),
        ('"time\n(ms)","a\nleft",b,c,d,e,f\n', "{t},{},{},{},{},{},{}", 50),
        ("date,t,a,b,c,d,e,f\n", "31 Jan 2024,{t},{},{},{},{},{},{}", 50),
        ("index,timestamp,0.0,1.0,2.0,3.0,4.0,5.0\n", "{i},{t},{},{},{},{},{},{}", 50),
        ('"sep=;"\na\tb\tc\td\te\tf\n', "{}\t{}\t{}\t{}\t{}\t{}", None),
    ],
)
def test_only_the_readings_become_channels(saved, header, template, rate):
    recording = read(saved(header + lines(template)))
    np.testing.assert_array_equal(recording.values, VALUES)
    assert recording.labels is None and recording.rate_hz == (rate and pytest.approx(rate))


def test_a_capture_that_starts_and_ends_inside_a_number(saved):
    recording = read(saved(lines("{},{},{},{},{},{}")[2:-3]))
    np.testing.assert_array_equal(recording.values, VALUES[1:-1])
    assert [note[:7] for note in recording.warnings] == ["line 1:", "line 30"]


def test_a_column_id_is_a_sensor_only_if_it_takes_turns(saved):
    assert read(saved("id,ax\n" + lines("{i},{}"))).names == ["ax"]
    recording = read(saved("id,ax\n" + lines("1,{}\n2,{}")))
    assert recording.names == ["imu1_ax", "imu2_ax"]
    np.testing.assert_array_equal(recording.values, VALUES[:, :2])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("k,a\n" + lines("{i},{}"), "rises like a clock or a row number: 'k'"),
        (lines("1,{}\n2,{}"), "data.sensor_column"),
        ("a,label\n1,Wave\n2,wave.\n", "'Wave' and 'wave.' count as two labels"),
    ],
)
def test_doubts_are_told(saved, text, note):
    assert note in " ".join(read(saved(text)).warnings)


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("ax,1,2,3\nay,4,5,6\naz,7,8,9\n", "data.transposed"),
        ('{\n "data": [\n {"t": 1}\n ]\n}', "JSON Lines"),
    ],
)
def test_other_layouts_are_refused(saved, text, fix):
    with pytest.raises(GloveError, match=fix):
        read(saved(text))


def test_cut_at_and_missing(saved):
    path = saved("t (s),a\n0,1\n.1,nan\n.2,3\n\n.3,4\n.4,5\n9,6\n9.1,7\n0,8\n.1,9\n")
    lengths = {
        sign: [len(take) for take in read_takes(path, cut_at=sign, missing="skip")]
        for sign in (None, "other_line", "pause")
    }
    assert lengths == {None: [8], "other_line": [2, 6], "pause": [4, 2, 2]}


def test_exclude_and_a_channel_that_repeats_the_label(saved, tmp_path):
    for number, name in enumerate(["up/1", "up/2", "down/1", "old/1"]):
        saved("a,code\n" + lines("{}," + str(number // 2)), f"{name}.csv")
    options = DataOptions(path=str(tmp_path), pattern="{label}/*.csv", exclude=["old"])
    with pytest.warns(GloveWarning, match="code only repeats the label"):
        assert load_dataset(options).labels.tolist() == ["down", "up", "up"]


def test_accents_in_a_config_match_in_either_form(saved):
    path = saved("é,gésto\n1,café\n2,thé\n")
    options = DataOptions(
        path=str(path), label_column="ge\u0301sto", labels=["cafe\u0301"], channels="e\u0301"
    )
    assert load_dataset(options).labels.tolist() == ["café"]
