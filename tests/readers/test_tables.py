"""One recording, saved in every way that people save it, reads the same."""

import gzip
import io
import json
import re

import numpy as np
import pandas as pd
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.readers import limits
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.tables import source

HEADER = "timestamp(ms),flex_1,acc_x (g),pitch(°),label"
ROWS = [
    (1000 + 20 * i, 1900 + 7 * i * (-1) ** i, round(np.sin(i + 1), 3), 2.5 * i - 9, "café") for i in range(60)
]
LINES = [",".join(map(str, row)) for row in ROWS]
BODY = "\n".join(LINES) + "\n"
CLEAN = f"{HEADER}\n{BODY}"
EXPECTED = np.array([row[1:4] for row in ROWS]) * [1, 9.80665, np.pi / 180]
BOOT = "ets Jun  8 2016 00:22:57\nrst:0x1 (POWERON_RESET),boot:0x13\nload:0x3fff0018,len:4\nMPU6050 found\n"
RECORDS = [dict(zip(HEADER.split(","), row, strict=True)) for row in ROWS]


def with_line(number, line):
    """The clean file with `line` put in as line `number`."""
    lines = CLEAN.split("\n")
    return "\n".join([*lines[: number - 1], line, *lines[number - 1 :]])


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, index=False, startrow=1, startcol=1)
    return buffer.getvalue()


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN[:-1],
    "gzip": gzip.compress(CLEAN.encode()),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "decimal comma with tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal comma with spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal comma": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "bars": CLEAN.replace(",", " | "),
    "runs of spaces": CLEAN.replace(",", "   ").replace("\n", "\n  "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in rows only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Glove log, left hand\n\n" + CLEAN,
    "padded title": "Glove log,,,,\n,,,,\n" + CLEAN,
    "details": "rate,50\nwearer,Ann\n# exported 2024-01-31\n" + CLEAN,
    "long boot log": BOOT * 100 + CLEAN,
    "noise at power-up": b"\xff\xfe\x80\x03\n"[1:] + CLEAN.encode(),
    "message below the header": with_line(2, "Calibrating, hold still"),
    "message among the rows": with_line(30, "FIFO overflow!"),
    "commented header": "# " + CLEAN,
    "header again": with_line(30, HEADER),
    "reset in mid-line": with_line(30, f"1550,19\n{BOOT}{HEADER}"),
    "units row": "timestamp,flex_1,acc_x,pitch,label\nms,-,g,°,\n" + BODY,
    "full-width brackets": CLEAN.replace("(", "（").replace(")", "）"),
    "index column": pd.DataFrame(RECORDS).to_csv(),
    "remarks column": HEADER + ",remarks\n" + BODY.replace("\n", ",checked\n"),
    "label in the middle": pd.DataFrame(RECORDS).iloc[:, [1, 4, 2, 0, 3]].to_csv(index=False),
    "empty rows": with_line(9, "\n  \n,,,,") + ",,,,\n\n",
    "half line first": with_line(2, "3.5,café"),
    "half line last": CLEAN + "2200,19",
    "last label cut": CLEAN + "2200,1900,0.5,1.5,ca",
    "totals": CLEAN + "Total,114000,0.5,3885,\n",
    "card padding": CLEAN + "\0" * 5000,
    "colour codes": CLEAN.replace("café", "\x1b[32mcafé\x1b[0m"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "typographic minus": CLEAN.replace("-", "−"),
    "serial monitor times": re.sub(r"(?m)^(?=.)", "10:11:12.345 -> ", CLEAN),
    "rows in brackets": HEADER + "\n" + re.sub(r"(?m)^.+", r"[\g<0>]", BODY),
    "pairs": "ready\n" + "".join(" ".join(f"{k}:{v}" for k, v in row.items()) + "\n" for row in RECORDS),
    "pairs with commas": "9.5\n"
    + "\n".join(", ".join(f"{k} = {v}" for k, v in row.items()) for row in RECORDS),
    "json lines": "".join(json.dumps(row) + "\n" for row in RECORDS) + '{"timest',
    "json array": json.dumps(RECORDS, indent=1),
    "xlsx": workbook(notes=[{"about": "a glove"}], data=RECORDS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(saved, form):
    recording = read(saved(FORMS[form]))
    assert recording.names == ["flex_1", "acc_x", "pitch"]
    assert [channel.unit for channel in recording.channels] == ["", "m/s^2", "rad"]
    np.testing.assert_allclose(recording.values, EXPECTED)
    np.testing.assert_allclose(recording.times, np.arange(60) * 0.02, atol=1e-9)
    assert set(recording.labels) == {"café"}


def test_a_clean_file_has_no_warnings_and_a_skipped_line_is_named(saved):
    assert read(saved(CLEAN)).warnings == ()
    assert "line 62: skipped a half line" in read(saved(FORMS["half line last"])).warnings[0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1550,19,0.5", "3 values, but the header names 5"),
        ("1550,19,0.5,1,1570,19,0.5,1,café", "9 values"),
        ("1550,about 19,0.5,1,café", "'about 19' in the column 'flex_1' is not a number"),
        ("1550,19,(0.5),1,café", "not a number"),
        ("1550,1_9,0.5,1,café", "not a number"),
        ("1550 ms,19,0.5,1,café", "not a number"),
        ("flex_1,timestamp(ms),acc_x (g),pitch(°),label", "words in place of numbers"),
    ],
)
def test_damage_is_named_by_line_and_can_be_skipped(saved, line, cause):
    path = saved(with_line(30, line))
    with pytest.raises(GloveError, match=rf"take\.csv, line 30: .*{re.escape(cause)}"):
        read(path)
    recording = read(path, bad_rows="skip")
    np.testing.assert_allclose(recording.values, EXPECTED)
    assert "line 30" in recording.warnings[0]


def test_lines_are_counted_across_blocks_and_blank_lines(saved):
    rows = [f"{i},{i % 7}.25,{i % 5}.5\n\n" for i in range(90_000)]
    rows[80_000] = "80000,,1.5\n\n"
    recording = read(saved("time_ms,a,b\n" + "".join(rows)))
    assert len(recording) == 90_000 and np.isnan(recording.values[80_000, 0])
    assert "line 160002: 'a' is missing" in recording.warnings[0]


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "ovf"])
def test_a_missing_value_stays_nan(saved, cell):
    recording = read(saved(f"a,b\n1.5,2\n{cell},4\n5,6\n"))
    np.testing.assert_array_equal(recording.values, [[1.5, 2], [np.nan, 4], [5, 6]])
    assert "line 3" in recording.warnings[0]


def test_a_bad_cell_in_a_channel_that_is_left_out_does_no_harm(saved):
    assert read(saved("a,b\n1,0x1F\n2,7\n"), channels="a").values.tolist() == [[1], [2]]


def test_stray_quotes_do_not_swallow_rows(saved):
    recording = read(saved('a,b,label\n1,2,"up\n3,4,up\n5,6,up"\n7,8,"two\nlines"\n9,10,up\n'))
    assert recording.values[:, 0].tolist() == [1, 3, 5, 7, 9]
    assert recording.labels[3] == "two lines"


@pytest.mark.parametrize(
    ("text", "decimal", "values"),
    [
        ('a,b\n"1,234",5\n"2,000",6\n', ".", [1234, 2000]),
        ('a,b\n"1,234",5\n"2,000",6\n', ",", [1.234, 2]),
        ("a;b\n1.234,5;5\n2.000;6,5\n", ",", [1234.5, 2000]),
    ],
)
def test_a_mark_that_may_group_thousands_needs_the_setting(saved, text, decimal, values):
    with pytest.raises(GloveError, match=r"data\.decimal"):
        read(saved(text))
    assert read(saved(text), decimal=decimal).values[:, 0].tolist() == values


def test_a_header_of_another_width_is_not_taken_for_a_title(saved):
    with pytest.raises(GloveError, match="line 1: the header names 2 columns, but the rows have 4"):
        read(saved("ax,ay\n1,5,2,5\n3,5,4,5\n"))


def test_without_a_header_time_and_label_are_no_channels(saved):
    recording = read(saved(f"{BOOT}5,café\n{BODY}"))
    assert recording.names == ["ch0", "ch1", "ch2"]
    assert recording.rate_hz == pytest.approx(50) and recording.labels[0] == "café"
    assert len(read(saved(BODY), time_column="none").names) == 4


def test_columns_names_a_bare_file_with_or_without_its_label(saved):
    for text in (BODY, BODY.replace(",café", "")):
        np.testing.assert_allclose(read(saved(text), columns=HEADER.split(",")).values, EXPECTED)
    with pytest.raises(GloveError, match=r"has 5 columns, but data\.columns names 2"):
        read(saved(BODY), columns=["a", "b"])


def test_numbers_as_names_are_a_header(saved):
    for frame in (pd.DataFrame(EXPECTED), pd.DataFrame(EXPECTED).assign(label="up")):
        for index in (False, True):
            np.testing.assert_allclose(read(saved(frame.to_csv(index=index))).values, EXPECTED)


def test_a_row_of_groups_completes_the_names(saved):
    recording = read(
        saved(",Accel (g),,,Gyro (deg/s),,\nt,x,y,z,x,y,z\n0,1,0,0,180,0,0\n0.1,1,0,0,180,0,0\n")
    )
    assert recording.names[::3] == ["Accel x", "Gyro x"]
    np.testing.assert_allclose(recording.values[0, ::3], [9.80665, np.pi])


def test_transposed(saved):
    path = saved(pd.DataFrame(RECORDS).T.to_csv(header=False))
    np.testing.assert_allclose(read(path, transposed=True).values, EXPECTED)


def test_nested_json_is_flattened(saved):
    recording = read(
        saved('{"acc": {"x": 1, "y": 2}, "flex": [3, 4]}\n{"flex": [7, null], "acc": {"x": 5, "y": 6}}')
    )
    assert recording.names == ["acc_x", "acc_y", "flex_0", "flex_1"]
    np.testing.assert_array_equal(recording.values, [[1, 2, 3, 4], [5, 6, 7, np.nan]])


@pytest.mark.parametrize("line", ["ax:3", "ax:3 ay:ax:4 ay:5", "ax:3 ay:4 ax:4 ay:5"])
def test_a_broken_line_of_pairs_is_named(saved, line):
    with pytest.raises(GloveError, match="line 2"):
        read(saved(f"ax:1 ay:2\n{line}\nax:5 ay:6\nax:7 ay:8\n"))


def test_two_sheets_of_numbers_need_a_choice(saved):
    path = saved(workbook(left=RECORDS, right=RECORDS[:30]), "book.xlsx")
    with pytest.raises(GloveError, match=r"data\.sheet"):
        read(path)
    assert len(read(path, sheet="right")) == 30


def test_interleaved_sensors_stand_side_by_side(saved):
    rows = [f"{10 * i + sensor},{sensor},{100 * sensor + i},1" for i in range(20) for sensor in range(3)]
    del rows[31]
    recording = read(saved("time_ms,sensor_id,ax,ay\n" + "\n".join(rows[1:-1]) + "\n"))
    assert recording.names[::2] == ["imu0_ax", "imu1_ax", "imu2_ax"]
    assert [channel.sensor for channel in recording.channels[::2]] == ["imu0", "imu1", "imu2"]
    expected = np.arange(1.0, 19)[:, None] + [0, 100, 200]
    expected[9, 1] = np.nan
    np.testing.assert_array_equal(recording.values[:, ::2], expected)
    assert recording.rate_hz == pytest.approx(100)


def test_a_measurement_named_sensor_needs_the_setting(saved):
    path = saved("sensor,b\n" + "".join(f"{i * 37 % 101},1\n" for i in range(50)))
    with pytest.raises(GloveError, match="sensor_column: none"):
        read(path)
    assert read(path, sensor_column="none").names == ["sensor", "b"]


def test_takes_are_cut_where_a_tag_changes(saved):
    path = saved("user,rep,a,class\n007,1,1,NA\n007,1,2,NA\n007,2,3,NA\n007,2,4,1.0\n7,2,5,1\n")
    takes = read_takes(path)
    assert [take.values[:, 0].tolist() for take in takes] == [[1, 2], [3], [4], [5]]
    assert [take.labels[0] for take in takes] == ["NA", "NA", "1", "1"]
    assert takes[2].source == f"{path}#3"


def test_arrays_and_data_frames():
    ramp = np.arange(40.0).reshape(20, 2)
    recording = read(ramp, rate_hz=50)
    assert recording.names == ["ch0", "ch1"] and recording.rate_hz == pytest.approx(50)
    assert read(ramp, columns=["acc_x", "b"], units={"acc": "g"}).values[1, 0] == 2 * 9.80665
    frame = pd.DataFrame(RECORDS)
    dated = frame.iloc[:, 1:].set_index(pd.date_range("2024-01-31", periods=60, freq="20ms"))
    for data in (frame, frame.set_index("timestamp(ms)"), dated, frame.to_records(index=False)):
        recording = read(data)
        np.testing.assert_allclose(recording.values, EXPECTED)
        assert recording.rate_hz == pytest.approx(50, rel=1e-4) and recording.labels[0] == "café"
    with pytest.raises(GloveError, match="shape"):
        read(np.zeros((2, 3, 4)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER + "\n", "no rows of numbers"),
        ("a,a\n1,2\n", "two columns are named 'a'"),
        (bytes(range(256)) * 9, "is not text"),
        (gzip.compress(CLEAN.encode())[:-20], "damaged gzip"),
        (FORMS["xlsx"][:-200], "damaged workbook"),
        ("1," * 30_000 + "1\n", "limit of 20,000 columns"),
        ("1" * 2_000_000, "line 1: is longer than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "file",
)
def test_what_cannot_be_read_is_refused_with_its_cause(saved, content, cause):
    with pytest.raises(GloveError, match=cause):
        read(saved(content))


def test_size_limits(saved, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(GloveError, match="larger than the limit"):
        read(saved(CLEAN * 10))
    with pytest.raises(GloveError, match="unpacks to more than the limit"):
        read(saved(gzip.compress(b"1,2\n" * 10_000)))
