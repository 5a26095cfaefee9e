"""The path for large files gives what the ordinary reader gives, or leaves the file to it."""

import subprocess
import sys

import numpy as np
import pytest

from glovelearn.core.errors import GloveError
from glovelearn.readers.loading import read
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables import large, table

ROWS = [f"{10 * i},{np.sin(i):.3f},{'' if i == 700 else 500 + i % 7},café {i // 400}" for i in range(1000)]
CLEAN = "\n".join(["My glove", "time (ms),ax (g),flex,label", *ROWS, ""])


def with_row(row):
    return CLEAN.replace(ROWS[800], row)


def outcome(path):
    try:
        recording = read(path)
    except GloveError as error:
        return str(error)
    return recording.channels, recording.times, recording.values, recording.labels, recording.warnings


@pytest.mark.parametrize(
    ("content", "is_fast"),
    [
        (CLEAN, True),
        (CLEAN.replace("\n", "\r\n").encode("utf-8-sig") + b"\r\n", True),
        (CLEAN.replace(",", ";").replace(".", ","), True),
        (CLEAN.replace("ax (g)", "a"), True),
        (CLEAN[:-3], True),
        (CLEAN[:-14], False),
        (CLEAN.encode("cp1252"), False),
        (CLEAN.encode("utf-16"), False),
        (CLEAN.replace("\n", "\r"), False),
        (with_row(""), False),
        (with_row(",,,"), False),
        (with_row("8000,1"), False),
        (with_row("8000,x,1,up"), False),
        (with_row('8000,1,1,"u\np"'), False),
        (with_row("8000,1,1,u\0p"), False),
        (with_row("time (ms),ax (g),flex,label"), False),
    ],
    ids=lambda value: str(value)[-5:],
)
def test_both_paths_agree(saved, monkeypatch, content, is_fast):
    path = saved(content)
    ordinary = outcome(path)
    for name in ("LEAST_BYTES", "_HEAD_BYTES", "_BLOCK_BYTES"):
        monkeypatch.setattr(large, name, 2000)
    monkeypatch.setattr(table, "_WORTH_A_VIEW", 10)
    assert (large.large_table(path, ReadOptions()) is not None) == is_fast
    np.testing.assert_equal(outcome(path), ordinary)


def test_a_small_file_loads_no_heavy_library(saved):
    path = saved("time,a,label\n2024-01-31T10:00:00.00Z,,up\n2024-01-31T10:00:00.02Z,2,up\n")
    code = "import sys, glovelearn; print(round(glovelearn.read(sys.argv[1]).rate_hz), *sys.modules)"
    rate, *loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True).split()
    assert rate == "50" and not {"pandas", "scipy", "sklearn"} & set(loaded)
