"""Random tables come back as they were written, and damaged files never give a traceback."""

import contextlib
import csv
import gzip
import io
import json

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording
from glovelearn.readers.loading import read, read_takes
from glovelearn.readers.writing import write_recording

UNSHRUNK = [Phase.generate]  # shrinking a failure through files takes minutes
VALUES = arrays(float, st.tuples(st.integers(1, 50), st.integers(1, 6)), elements=st.floats(-1e9, 1e9))
WORDS = st.text("abXé안 ,;\"'=-.1", min_size=1, max_size=6)
ROWS = [(1000 + 20 * i, i % 2, round(np.sin(i), 3), -i) for i in range(24)]
SOUND_FILES = [
    "time,label,ax (g),q0\n" + "".join("{},{},{},{}\n".format(*row) for row in ROWS),
    "".join("{} {} {} {}\n".format(*row) for row in ROWS),
    "t;sensor;a;b\nms;;g;V\n" + "".join("{};{};{};{}\n".format(*row).replace(".", ",") for row in ROWS),
    "time\ta\n" + "".join(f"2024-01-31T10:00:{i:02}\t{i}\n" for i in range(12)),
    "".join("t:{} label:{} ax:{} ay:{}\n".format(*row) for row in ROWS),
    "".join(json.dumps({"t": row[0], "acc": row[1:]}) + "\n" for row in ROWS),
    "Shimmer_1A2B_Timestamp_CAL,Shimmer_1A2B_Gyro_X_CAL\nms,deg/s\n"
    + "".join(f"{i * 20},1\n" for i in range(30)),
    "@classLabel true a b\n@data\n1,2,3:4,5,6:a\n1,2:3,4:b\n",
    "GRT_LABELLED_CLASSIFICATION_DATA_FILE\nNumDimensions: 2\nLabelledTrainingData:\n1\t2\t3\n2\t4\t5\n",
    "# glovelearn recording 1 0=x/a/b/c/d\ntime (s),a,label\n0,1,up\n0.1,2,up\n0.2,3,'=a\n",
]
JUNK = [
    b"",
    b"\n",
    b'"',
    b",",
    b";",
    b"\t",
    b" ",
    b"\0",
    b"\xff",
    b"nan",
    b"1e999",
    b"-",
    b":",
    b"{",
    b"#",
    b"0",
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "take.csv"


@settings(max_examples=60, phases=UNSHRUNK)
@given(
    values=VALUES,
    label=WORDS,
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "|."]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    packed=st.booleans(),
)
def test_tables_round_trip(path, values, label, marks, line_end, encoding, packed):
    names, label = [f"flex_{index}" for index in range(values.shape[1])], f"x{label}x"
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=marks[0], lineterminator=line_end)
    writer.writerow([*names, "label"])
    writer.writerows(
        [*(repr(value).replace(".", marks[1]) for value in row), label] for row in values.tolist()
    )
    raw = buffer.getvalue().encode(encoding)
    path.write_bytes(gzip.compress(raw) if packed else raw)
    recording = read(path)
    assert recording.names == names and set(recording.labels) == {" ".join(label.split())}
    np.testing.assert_array_equal(recording.values, values)


@settings(phases=UNSHRUNK)
@given(
    values=VALUES,
    names=st.lists(WORDS, min_size=6, max_size=6, unique=True),
    label=WORDS,
    timed=st.booleans(),
)
def test_our_own_files_round_trip(path, values, names, label, timed):
    channels = tuple(Channel(name, sensor=label) for name in names[: values.shape[1]])
    labels = np.full(len(values), label)
    write_recording(
        Recording.from_array(values, channels, rate_hz=50 if timed else None, labels=labels),
        path,
        overwrite=True,
    )
    recording = read(path)
    assert recording.channels == channels and set(recording.labels) == {" ".join(label.split())}
    np.testing.assert_allclose(recording.values, values, rtol=1e-8)


def damaged(raw, random):
    for _ in range(random.integers(1, 5)):
        start = random.integers(len(raw) + 1)
        lost = random.choice([0, 1, 3, 30, len(raw)], p=[0.3, 0.3, 0.2, 0.15, 0.05])
        raw = raw[:start] + JUNK[random.integers(len(JUNK))] + raw[start + lost :]
    return raw


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("number", range(len(SOUND_FILES)))
def test_damaged_files_are_read_or_refused(path, number, rounds=80):
    random, read_well = np.random.default_rng(number), 0
    for _ in range(rounds):
        path.write_bytes(damaged(SOUND_FILES[number].encode(), random))
        with contextlib.suppress(GloveError):
            takes = read_takes(path, bad_rows=random.choice(["error", "skip"]).item())
            assert all(take.values.size and np.isfinite(take.times).all() for take in takes)
            read_well += 1
    assert 0 < read_well < rounds
