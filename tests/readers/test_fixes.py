"""Each refusal that names a setting is mended by that setting."""

import io

import numpy as np
import openpyxl
import pytest

from glovelearn import GloveError
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.loading import read
from glovelearn.readers.options import DataOptions

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
ROWS = "".join(f"{at * 7 % 10}.5,{at * 3 % 10}.5\n" for at in range(10))


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("right")):
        for row in range(10):
            sheet.append([row * 7 % 10 + 0.5, 1.5])
    book.save(buffer)
    return buffer.getvalue()


def long_rows(count):
    return "".join(",".join([f"{row}.5"] * count) + "\n" for row in range(2))


# The file, the options that it is refused with, the fix that the refusal names, and the shape it then has.
REFUSALS = {
    "cut-off row": (f"a,b\n{ROWS}1.5\n{ROWS}", {}, {"bad_rows": "skip"}, (20, 2)),
    "long row": (f"a,b\n{ROWS}1,2,3\n{ROWS}", {}, {"bad_rows": "skip"}, (20, 2)),
    "word, skipped": (f"a,b\n{ROWS}1,oops\n{ROWS}", {}, {"bad_rows": "skip"}, (20, 2)),
    "word, left out": (f"a,b\n{ROWS}1,oops\n{ROWS}", {}, {"channels": ["a"]}, (21, 1)),
    "word, a label": ("a,b\n1.5,up\n2.5,1\n3.5,2\n", {}, {"label_column": "b"}, (3, 1)),
    "cut-off record": ('{"a": 1}\n{"a": \n{"a": 2}\n{"a": 3}\n', {}, {"bad_rows": "skip"}, (3, 1)),
    "thousands": ("a\tb\n1,234\t5.6\n2,345\t6.7\n", {}, {"decimal": "."}, (2, 2)),
    "header too short": (f"ax,ay\n{ROWS.replace('.', ',')}", {}, {"columns": list("abcd")}, (10, 4)),
    "decimal comma": ("ax\n1,5\n2,5\n3,5\n", {}, {"decimal": ","}, (3, 1)),
    "two names alike": (f"a,a\n{ROWS}", {}, {"columns": ["a", "b"]}, (10, 2)),
    "too few names": (ROWS, {"columns": list("abcd")}, {"columns": ["a", "b"]}, (10, 2)),
    "another format": (ROWS, {"format": "auslan"}, {"format": "table"}, (10, 2)),
    "a format's columns": (ROWS, {"format": "shimmer"}, {"columns": ["a", "b"]}, (10, 2)),
    "quaternion": ("q1,q2,q3,q4\n0,0,0,1\n", {}, {"quaternion_order": "xyzw"}, (1, 4)),
    "unit": (f"ax,ay\n{ROWS}", {"units": {"acc": "V"}}, {"units": {"acc": "g"}}, (10, 2)),
    "named rows": ("ax,1,2,9,4\nay,4,5,2,3\naz,7,8,1,1\n", {}, {"transposed": True}, (4, 3)),
    "rows named as labels": ("ax,1,2\nay,4,5\naz,7,1\n", {}, {"label_column": "0"}, (3, 2)),
    "too many columns": (long_rows(20_001), {}, {"transposed": True}, (20_001, 2)),
    "no sensor id": (f"sensor,b\n{ROWS}", {}, {"sensor_column": "none"}, (10, 2)),
    "events on an unnamed clock": (
        "when,sensor,x\n" + "".join(f"{10 * (at % 9)},{'ab'[at // 9]},1.5\n" for at in range(18)),
        {},
        {"time_column": "when"},
        (9, 2),
    ),
    "no time": (
        "time,a\n10:00:01,1\n10:00:0x,2\n10:00:03,3\n",
        {},
        {"time_column": "none", "rate_hz": 1},
        (3, 1),
    ),
    "no such clock": (f"a,b\n{ROWS}", {"time_column": "t"}, {"time_column": "a"}, (10, 1)),
    "all frames have holes": ("ax,ay\n1,\n2,nan\n", {"missing": "skip"}, {"channels": ["ax"]}, (2, 1)),
    "separator": (ROWS, {"separator": ";"}, {"separator": ","}, (10, 2)),
    "two sheets": (workbook(), {}, {"sheet": "right"}, (10, 2)),
}


def names_all(error, fix):
    return all(f"data.{key}" in str(error) for key in fix)


@pytest.mark.parametrize("name", REFUSALS)
def test_the_fix_for_a_file_works(saved, name):
    content, options, fix, shape = REFUSALS[name]
    path = saved(content)
    with pytest.raises(GloveError) as refusal:
        read(path, **options)
    assert names_all(refusal.value, fix)
    assert read(path, **options | fix).values.shape == shape


def timed(start, step=1, name="t (s)"):
    return f"{name},a\n" + "".join(f"{start + at * step / 10},1.5\n" for at in range(10))


PARTS = {"parts": ["_acc.csv", "_emg.csv"], "pattern": "{label}_*"}
NO_CLOCK = {"time_column": "none", "rate_hz": 10}
FOLDER_REFUSALS = {
    "parts without a clock": ({"up_acc.csv": ROWS, "up_emg.csv": ROWS}, PARTS, {"rate_hz": 10}),
    "parts with an unnamed clock": (
        {"up_acc.csv": timed(0, name="when"), "up_emg.csv": timed(0, name="when")},
        PARTS,
        {"time_column": "when"},
    ),
    "parts with two clocks": ({"up_acc.csv": timed(0), "up_emg.csv": timed(50)}, PARTS, NO_CLOCK),
    "a part that runs backwards": (
        {"up_acc.csv": timed(0) + "0.5,1\n", "up_emg.csv": timed(0)},
        PARTS,
        NO_CLOCK,
    ),
    "no label, by pattern": ({"up.csv": ROWS}, {}, {"pattern": "{label}.csv"}),
    "no label, by list": ({"up.csv": ROWS}, {}, {"files": {"up.csv": "up"}}),
    "no label, by column": ({"1.csv": "a,b\n1.5,up\n2.5,up\n"}, {}, {"label_column": "b"}),
    "no match": ({"up.csv": ROWS}, {"pattern": "{label}.txt"}, {"pattern": "{label}.csv"}),
    "other channels": (
        {"a/up.csv": "a\n1.5\n2.5\n", "b/up.csv": f"a,b\n{ROWS}"},
        {"pattern": "*/{label}.csv"},
        {"channels": ["a"]},
    ),
    "no recording": (
        {"up.csv": ROWS, "words.txt": "hello\n"},
        {"pattern": "{label}.*"},
        {"pattern": "{label}.csv"},
    ),
    "only holes": (
        {"up.csv": f"ax,ay\n{ROWS}", "down.csv": "ax,ay\n1,\n2,nan\n"},
        {"pattern": "{label}.csv", "missing": "skip"},
        {"exclude": ["down.csv"]},
    ),
}


@pytest.mark.parametrize("name", FOLDER_REFUSALS)
def test_the_fix_for_a_folder_works(saved, tmp_path, name):
    files, options, fix = FOLDER_REFUSALS[name]
    for file, content in files.items():
        saved(content, file)
    with pytest.raises(GloveError) as refusal:
        load_dataset(DataOptions(path=str(tmp_path), **options))
    assert names_all(refusal.value, fix)
    dataset = load_dataset(DataOptions(path=str(tmp_path), **options | fix))
    assert set(dataset.labels) == {"up"} and np.isfinite(dataset.samples[0].values).all()
