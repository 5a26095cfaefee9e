import h5py
import numpy as np
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, sensor_channels, sensor_columns
from glovelearn.readers.formats.chunk_log import COLUMNS
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.writing import write_recording

RANDOM = np.random.default_rng(0)
TS = (
    "# a remark\n@problemName Tiny\n@classLabel true up down\n@data\n"
    "1,2,3:4,?,6:up\n7,8:9,10:up\n1,1:2,2:down\n"
)
GRT_SERIES = (
    "GRT_LABELLED_TIME_SERIES_CLASSIFICATION_DATA_FILE_V1.0\nNumDimensions: 2\nTotalNumTrainingExamples: 2\n"
    "LabelledTimeSeriesTrainingData:\n***TIME_SERIES***\nClassID: 1\nTimeSeriesLength: 2\nTimeSeriesData:\n"
    "1\t2\n3\t4\n***TIME_SERIES***\nClassID: 2\nTimeSeriesLength: 1\nTimeSeriesData:\n5\t6\n"
)
GRT_POSTURES = (
    "GRT_LABELLED_CLASSIFICATION_DATA_FILE_V1.0\nNumDimensions: 2\nTotalNumTrainingExamples: 3\n"
    "ClassIDsAndCounters:\n1\t2\tfist\n2\t1\tNOT_SET\nLabelledTrainingData:\n1\t.5\t1\n1\t.25\t2\n2\t0\t3\n"
)


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def cases(takes):
    return [(take.labels[0], take.values.tolist()) for take in takes]


def test_ts(saved):
    takes = read_takes(saved(TS, "any.txt"))
    assert cases(takes[1:]) == [("up", [[7, 9], [8, 10]]), ("down", [[1, 2], [1, 2]])]
    assert np.isnan(takes[0].values[1, 1]) and "line 5" in takes[0].warnings[0]
    assert takes[1].times.tolist() == [0, 1] and takes[0].format == "ts"


def test_ucr_padding_is_no_data(saved):
    takes = read_takes(saved("1\t.5\t1.5\tNaN\n1.0\t1\t2\t3\n", "Tiny_TEST.tsv"))
    assert cases(takes) == [("1", [[0.5], [1.5]]), ("1", [[1], [2], [3]])]


def test_grt(saved):
    assert cases(read_takes(saved(GRT_SERIES))) == [("1", [[1, 2], [3, 4]]), ("2", [[5, 6]])]
    assert cases(read_takes(saved(GRT_POSTURES))) == [
        ("fist", [[0.5, 1]]),
        ("fist", [[0.25, 2]]),
        ("2", [[0, 3]]),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TS[:-6], "line 7: does not end with one of the labels"),
        (TS.replace("7,8", "7"), "line 6: the dimensions of this case differ"),
        (TS.replace("7,8", "7,x"), "line 6: 'x' is not a number"),
        (GRT_SERIES[:-4], "line 11: this series has 0 frames"),
        (GRT_POSTURES[:-6], "holds 2 examples, but its header states 3"),
        (GRT_POSTURES[:-3], "line 10: 1 values"),
    ],
)
def test_damaged_cases(saved, text, cause):
    with pytest.raises(GloveError, match=cause):
        read(saved(text))


@pytest.mark.parametrize("name", ["ts", "ucr", "grt", "shimmer", "chunk_log", "asl_dataglove", "auslan"])
def test_every_format_also_takes_a_plain_table(saved, name):
    (take,) = read_takes(saved("ch0,ch1\n1.5,2\n3,4\n"), format=name)
    assert take.names == ["ch0", "ch1"] and take.values.tolist() == [[1.5, 2], [3, 4]]


def test_consensys(saved):
    signals = ["Timestamp_Unix", "Accel_LN_X", "Accel_WR_X", "Gyro_X"]
    head = (
        '"sep=;"\n'
        + "".join(f"Shimmer_1A2B_{name}_CAL;" for name in signals)
        + "\nms;m/(s^2);m/(s^2);deg/s;\n"
    )
    recording = read(saved(head + "1.7E12;1;2;180;\n1.70000000001E12;1;2;90;\n"))
    assert (recording.format, recording.names) == ("shimmer", ["ln_acc_x", "acc_x", "gyr_x"])
    np.testing.assert_allclose(recording.values[0], [1, 2, np.pi])
    assert recording.rate_hz == pytest.approx(100, rel=1e-3)


def test_shimmers_four_rows_and_a_lost_byte(saved):
    head = "Shimmer,Shimmer,Shimmer,Shimmer\nTimestamp,Timestamp,Gyroscope X,Gyroscope X\nRAW,CAL,RAW,CAL\n"
    times = np.r_[100 + np.arange(40) * 19.53125, np.cumsum(RANDOM.uniform(6e3, 5e5, 30))]
    recording = read(
        saved(head + "no units,mSecs,no units,deg/sec\n" + lines((7, time, 9, 180) for time in times))
    )
    assert recording.names == ["gyr_x"] and len(recording) == 39
    np.testing.assert_allclose(recording.values, np.pi)
    assert (
        recording.rate_hz == pytest.approx(51.2) and "line 45: the file is corrupt" in recording.warnings[0]
    )


@pytest.mark.parametrize(
    "head",
    [
        "",
        "TIMESTAMP (ms)\tACCELEROMETER (m/s²)\t\t\tGYROSCOPE (deg/sec)\t\t\tMAGNETOMETER (local flux)\t\t\n"
        + "\tX axes\tY axes\tZ axes" * 3
        + "\n",
    ],
)
def test_shimmer_timestamps_without_their_decimal_mark(saved, head):
    # Thirteen digits survive, so the stamps shrink tenfold when they pass 10,000 ms.
    stamps = [f"{9900.123456789 + 19.53125 * frame:.9f}".replace(".", "")[:13] for frame in range(12)]
    recording = read(
        saved(head + lines(([stamp, 0.1, 0.2, 9.8, 180, 0, 0, 0.6, 0.1, 0.7] for stamp in stamps), "\t"))
    )
    np.testing.assert_allclose(np.diff(recording.times), 0.01953125, rtol=1e-6)
    assert recording.format == "shimmer" and recording.values[0, 3] == pytest.approx(np.pi)


def test_chunk_log_in_its_own_and_another_order(saved):
    frames = np.arange(24)
    rows = np.c_[RANDOM.normal(size=(24, 50)).round(3), 50 * frames, frames // 12, frames // 6 % 2]
    takes = read_takes(saved("# simulated by glovelearn\n" + lines(rows, "\t")))
    assert [take.labels[0] for take in takes] == ["0", "0", "1", "1"]
    assert takes[0].format == "chunk_log" and takes[0].simulated and takes[3].rate_hz == pytest.approx(20)
    assert sensor_columns(takes[0].channels, "quat")["palm"] == [7, 8, 9, 10]
    assert takes[0].channels[4].unit == "m/s^2"
    turned = read_takes(saved(lines(rows[:, ::-1], "\t")), format="chunk_log", columns=COLUMNS[::-1])
    np.testing.assert_array_equal(turned[1].arranged_as(takes[1].channels).values, rows[6:12, :50])


@pytest.mark.parametrize(
    ("frames", "lengths"), [(300, [150, 150]), (150, [150]), (90, [90]), (290, [150, 140])]
)
def test_asl_takes(saved, frames, lengths):
    axes = [
        f"{name}{axis}{end}"
        for name, end in [("GYR", ""), ("ACC", ""), ("ACC", "_body"), ("ACC", "_world")]
        for axis in "xyz"
    ]
    rows = [[1.6e9 + i / 100 + 5 * (i // 150), "001", *[0.5] * 17] for i in range(frames)]
    takes = read_takes(
        saved(lines([["timestamp", "user_id", "flex_1", "Qw", "Qx", "Qy", "Qz", *axes], *rows]))
    )
    assert [len(take) for take in takes] == lengths and takes[0].format == "asl_dataglove"
    assert takes[0].select("acc*").names == ["acc_x", "acc_y", "acc_z"]


def test_uc2017_keeps_the_authors_rows(tmp_path):
    with h5py.File(tmp_path / "set.h5", "w") as file:
        file["Predictors"], file["Target"] = np.arange(28.0)[:, None] * [1, 2], [[3, 3]]
    takes = read_takes(tmp_path / "set.h5")
    assert cases(takes)[0] == ("3", [[4, *range(6, 28)]]) and len(takes) == 2


def test_parts_are_joined_on_the_faster_clock(saved):
    fast, slow = np.arange(41) * 5, np.arange(1, 10) * 20
    saved("time_ms,0,1\n" + lines((time, time, 7) for time in fast), "a-emg.csv")
    signs = (-1) ** np.arange(9)
    turn = np.c_[slow, signs * np.sin(slow / 200), 0 * slow, 0 * slow, signs * np.cos(slow / 200)]
    path = saved("time_ms,qx,qy,qz,qw\n" + lines(turn), "a-imu.csv")
    for given in (path, path.with_name("a-emg.csv")):
        recording = read(given, parts=["-emg.csv", "-imu.csv"])
        assert recording.names[:3] == ["emg_0", "emg_1", "qx"] and recording.channels[0].quantity == "emg"
        np.testing.assert_array_equal(recording.values[:, 0], np.arange(20, 181, 5))
        np.testing.assert_allclose(
            np.abs(recording.values[:, 2]), np.sin(recording.values[:, 0] / 200), atol=1e-6
        )
    with pytest.raises(GloveError, match=r"its part a-flex\.csv is missing"):
        read(path, parts=["-flex.csv", "-imu.csv"])


OWN_CHANNELS = (
    *(
        item
        for quantity in ("quat", "linear_acc", "euler")
        for item in sensor_channels("index_proximal", quantity)
    ),
    Channel("emg_1", "", "emg"),
    Channel("flex_1", "", "flex", "", "counts"),
    Channel("index_pip_flexion", "index_pip", "angle", "flexion", "rad"),
    Channel("gyr_x", "", "gyr", "x", "deg/s"),
    Channel("acc_x"),
    *map(Channel, ["index", "label", "time", "=1+1", "size (small)", "a, b", "0"]),
)


@pytest.mark.parametrize("rate", [None, 0.1, 50])
def test_our_own_files_round_trip(tmp_path, rate):
    labels = np.array(["=cmd", "'=cmd", "1.0", "", 'a,\n"b"', "#1", "-5", "Total"])
    values = RANDOM.normal(size=(len(labels), len(OWN_CHANNELS))).round(5)
    values[2, 3] = np.nan
    written = Recording.from_array(values, OWN_CHANNELS, rate_hz=rate, labels=labels, simulated=bool(rate))
    write_recording(written, tmp_path / "take.csv")
    recording = read(tmp_path / "take.csv", format="auslan", columns=["other"], transposed=True)
    assert recording.channels == OWN_CHANNELS
    assert recording.labels.tolist() == [" ".join(label.split()) for label in labels]
    assert (recording.timed, recording.simulated) == (written.timed, written.simulated)
    np.testing.assert_array_equal(recording.values, values)
    np.testing.assert_allclose(recording.times, written.times)


def test_our_own_files_are_not_converted_twice(tmp_path):
    channels = (*sensor_channels("", "acc"), Channel("gx", "", "gyr", "x"))
    write_recording(Recording.from_array(np.full((2, 4), 180), channels), tmp_path / "take.csv")
    recording = read(tmp_path / "take.csv", units={"acc": "g", "gyr": "deg/s"})
    np.testing.assert_allclose(recording.values[0], [180, 180, 180, np.pi])


def test_a_newer_version_is_refused(saved):
    with pytest.raises(GloveError, match="format version 2"):
        read(saved("# glovelearn recording 2\na\n1\n"))


def test_our_own_file_after_a_spreadsheet(saved):
    text = "# glovelearn recording 1;;;\nTIME (S);AX (M/S^2);LABEL;Remarks\n0;1,5; up;ok\n0,5;2;up ;\n"
    recording = read(saved(text))
    assert [(item.quantity, item.unit) for item in recording.channels] == [("acc", "m/s^2")]
    assert (recording.values.tolist(), set(recording.labels), recording.rate_hz) == ([[1.5], [2]], {"up"}, 2)


def test_shimmer_is_known_in_any_case_but_not_by_raw_alone(saved):
    rows = "\n0,1\n20,2\n"
    assert read(saved("Shimmer 40Ac Timestamp Cal,Shimmer 40Ac Gyro X Cal" + rows)).names == ["gyr_x"]
    assert read(saved("AX_RAW,flex_raw" + rows)).names == ["AX_RAW", "flex_raw"]
