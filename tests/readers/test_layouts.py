"""Layouts of rows and documents that are not one frame of plain values in each line."""

import json

import numpy as np
import pytest

from glovelearn import GloveError
from glovelearn.core.units import GRAVITY
from glovelearn.readers.loading import read, read_contents, read_takes
from glovelearn.readers.options import ReadOptions

TAKES = [np.round(np.sin(np.arange(12 + take)[:, None] / 3 + [0, 1, 2] + take), 3) for take in range(4)]
LABELS = ["wave", "chop", "wave", "wave"]


def rows(values, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in np.asarray(values).tolist())


@pytest.mark.parametrize(
    "layout",
    [
        "\n-,-,-\n{rows}",
        "-,-,-,{number}\n{rows}",
        "\n-, -, -\n{rows}",
        "{rows}-,-,-\n",
        "{rows}--------\n",
    ],
)
@pytest.mark.parametrize("start", ["", "Magic starts!\n", "ax,ay,az\n"])
def test_dashes_part_takes(saved, layout, start):
    text = start + "".join(layout.format(rows=rows(take), number=at + 1) for at, take in enumerate(TAKES))
    takes = read_takes(saved(text))
    assert [take.values.tolist() for take in takes] == [take.tolist() for take in TAKES]


def test_a_row_of_dashes_inside_a_take_is_a_missing_frame(saved):
    recording = read(saved("a,b,c\n" + rows(TAKES[0]) + "-,-,-\n" + rows(TAKES[1])))
    assert np.isnan(recording.values).all(axis=1).nonzero()[0].tolist() == [12]


@pytest.mark.parametrize(
    ("header", "line", "names"),
    [
        ("", "{t}, [{a}, {b}], [{c}, 1.5, 2.5]", ["ch0", "ch1", "ch2", "ch3", "ch4"]),
        ("", "[{t}, [{a}, {b}], ({c}, 1.5), 2.5]", ["ch0", "ch1", "ch2", "ch3", "ch4"]),
        ("", "{t} [{a} {b}] [ {c}  1.5 2.5]", ["ch0", "ch1", "ch2", "ch3", "ch4"]),
        (
            "time,flex,gyro (rad/s)\n",
            '{t},"[{a}, {b}]","[{c}, 1.5, 2.5]"',
            ["flex_0", "flex_1", "gyro_x", "gyro_y", "gyro_z"],
        ),
    ],
)
def test_lists_inside_a_row_are_channels(saved, header, line, names):
    lines = [line.format(t=5000 + 20 * at, a=a, b=b, c=c) for at, (a, b, c) in enumerate(TAKES[0])]
    recording = read(saved(header + "\n".join(lines) + "\n"))
    assert (recording.names, recording.rate_hz) == (names, pytest.approx(50))
    np.testing.assert_array_equal(recording.values, np.c_[TAKES[0], np.tile([1.5, 2.5], (12, 1))])


def test_a_row_of_long_lists_is_a_take(saved):
    lines = [f'{label},"{list(range(at, 40))}","{[0.5] * (40 - at)}"' for at, label in enumerate(LABELS)]
    takes = read_takes(saved("gesture,ax,ay\n" + "\n".join(lines) + "\n"))
    assert [(len(take), take.labels[0], take.values[0, 0]) for take in takes] == [
        (40 - at, label, at) for at, label in enumerate(LABELS)
    ]


def frames(take):
    return [{"time": at / 20, "bend": row} for at, row in enumerate(take.tolist())]


def columns(take):
    return {"t": (np.arange(len(take)) / 20).tolist(), **dict(zip("abc", take.T.tolist(), strict=True))}


def each(describe):
    return [describe(label, take) for label, take in zip(LABELS, TAKES, strict=True)]


DOCUMENTS = {
    "frames": each(lambda label, take: {"gesture": label, "frames": frames(take)}),
    "wrapped": {"version": 2, "takes": each(lambda label, take: {"label": label, "data": frames(take)})},
    "columns": each(lambda label, take: {"label": label, **columns(take)}),
    "inner columns": each(lambda label, take: {"meta": {"label": label}, "data": columns(take)}),
    "rows": {"fs": 20, "all": each(lambda label, take: {"label": label, "values": take.tolist()})},
    "named rows": each(
        lambda label, take: {"label": label, "rate": 20, "columns": list("abc"), "data": take.tolist()}
    ),
}


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("name", DOCUMENTS)
def test_nested_takes(saved, name, indent):
    takes = read_takes(saved(json.dumps(DOCUMENTS[name], indent=indent), "takes.json"))
    assert [take.values.tolist() for take in takes] == [take.tolist() for take in TAKES]
    assert [(take.labels[0], round(take.rate_hz)) for take in takes] == [(label, 20) for label in LABELS]


def test_a_take_in_each_line_and_takes_under_their_label(saved):
    lines = "".join(json.dumps(take) + "\n" for take in DOCUMENTS["frames"])
    assert [len(take) for take in read_takes(saved(lines))] == [12, 13, 14, 15]
    by_label = {"wave": [TAKES[0].tolist(), TAKES[2].tolist()], "chop": [TAKES[1].tolist()]}
    takes = read_takes(saved(json.dumps(by_label)))
    assert [(len(take), take.labels[0]) for take in takes] == [(12, "wave"), (14, "wave"), (13, "chop")]


@pytest.mark.parametrize(
    "document", [TAKES[0].tolist(), columns(TAKES[0]), {"device": "glove", "frames": frames(TAKES[0])}]
)
def test_a_document_of_one_take(saved, document):
    np.testing.assert_array_equal(read(saved(json.dumps(document))).values, TAKES[0])


def test_one_long_list_is_a_channel(saved):
    assert read(saved(json.dumps({"ax": list(range(99))}))).values.shape == (99, 1)


def test_joints_inside_a_frame_are_not_frames(saved):
    hand = [{"x": joint / 30, "y": 0.5, "z": 0.1} for joint in range(21)]
    recording = read(saved(json.dumps([{"landmarks": hand}] * 5)))
    assert recording.values.shape == (5, 63)
    assert (recording.channels[24].sensor, recording.channels[24].quantity) == ("index_tip", "position")


@pytest.mark.parametrize("length", [20, 21, 42])
@pytest.mark.parametrize(
    ("key", "frame"),
    [
        ("samples", lambda value: {"x": value, "y": 1, "z": 2}),
        ("imu", lambda value: [value, 1, 2]),
        ("data", lambda value: [value, 1, 2, 3, 4, 5]),
        ("recording", lambda value: {"acc": [value, 1, 2], "gyro": [3, 4, 5]}),
        ("data", lambda value: {"flex1": value, "flex2": 1}),
    ],
)
def test_a_take_with_as_many_frames_as_a_hand_has_joints(saved, key, frame, length):
    take = {"hz": 50, "label": "wave", key: [frame(index**2 % 7) for index in range(length)]}
    recording = read(saved(json.dumps([take])))
    np.testing.assert_array_equal(recording.values[:, 0], np.arange(length) ** 2 % 7)


def events(wide, header=True):
    """An accelerometer at 50 Hz and a gyroscope at 100 Hz, in batches. Each reads its own time in s."""
    lines = ["time_ms,sensor," + ("ax,ay,az,gx,gy,gz" if wide else "x,y,z")] * header
    for batch in range(0, 300, 100):
        for sensor, start, step in (("ACC", 0, 20), ("GYRO", 1, 10)):
            for time in range(1000 + batch + start, 1100 + batch, step):
                values = f"{time / 1000},1.5,{0 if sensor == 'ACC' else 2.5}"
                values = (f"{values},0,0,0" if sensor == "ACC" else f",,,{values}") if wide else values
                lines.append(f"{time},{sensor},{values}")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("wide", [True, False])
def test_a_row_for_each_sensor_event(saved, wide):
    recording = read(saved(events(wide)))
    assert [channel.quantity for channel in recording.channels] == ["acc"] * 3 + ["gyr"] * 3
    assert (len(recording), recording.rate_hz) == (30, pytest.approx(100))
    np.testing.assert_allclose(recording.values[:-2, 0], recording.values[:-2, 3])
    np.testing.assert_array_equal(recording.values[:, [1, 2, 4, 5]], [[1.5, 0, 1.5, 2.5]] * 30)


def test_events_without_a_header(saved):
    assert read(saved(events(False, header=False))).values.shape == (30, 6)


@pytest.mark.parametrize(
    "names",
    [
        ("wave_acc.csv", "wave_gyro.csv", ["_acc.csv", "_gyro.csv"]),
        ("acc_wave.csv", "gyro_wave.csv", ["acc_*", "gyro_*"]),
        ("acc/wave.csv", "gyro/wave.csv", ["acc/*", "gyro/*"]),
        ("a/Accelerometer.csv", "a/Gyroscope.csv", ["Accelerometer.csv", "Gyroscope.csv"]),
    ],
)
def test_a_file_for_each_sensor(saved, names):
    first, second, parts = names
    saved("time (s),z,y,x\n" + rows([[at / 100, 4, 5, 6] for at in range(21)]), second)
    path = saved("time (s),z,y,x\n" + rows([[at / 50, 1, 2, 3] for at in range(11)]), first)
    recording = read(path, parts=parts, units={"acc": "g"})
    assert [(item.sensor, item.quantity, item.axis) for item in recording.channels] == [
        ("", quantity, axis) for quantity in ("acc", "gyr") for axis in "zyx"
    ]
    np.testing.assert_allclose(recording.values, [[GRAVITY, 2 * GRAVITY, 3 * GRAVITY, 4, 5, 6]] * 21)


def test_parts_without_a_header_or_a_clock(saved):
    saved(rows(TAKES[0][:, :2]), "1_wrist.txt")
    path, parts = saved(rows(TAKES[0]), "1_hand.txt"), ["_hand.txt", "_wrist.txt"]
    with pytest.raises(GloveError, match="--rate"):
        read(path, parts=parts)
    names = read(path, parts=parts, rate_hz=50).names
    assert names == ["hand_ch0", "hand_ch1", "hand_ch2", "wrist_ch0", "wrist_ch1"]


def test_a_channel_in_each_row_is_pointed_out(saved):
    values = np.round(np.sin(np.arange(60) / 9 + np.arange(5)[:, None] * 2), 2)
    assert "data.transposed" in " ".join(read(saved(rows(values))).warnings)
    assert not read(saved(rows(values.T))).warnings


def test_letters_and_digits_in_one_column_are_text(saved):
    signs = np.repeat(["A", "B", "1", "2"], 5)
    path = saved("f1,result\n" + "".join(f"{at * 7 % 5}.5,{sign}\n" for at, sign in enumerate(signs)))
    contents = read_contents(path, ReadOptions(bad_rows="skip"))
    assert (contents.recording.values.shape, contents.text_columns) == ((20, 1), ("result",))
    assert "data.label_column" in " ".join(contents.recording.warnings)
    assert read(path, label_column="result").labels.tolist() == signs.tolist()
