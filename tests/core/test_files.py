import csv
import errno
import os
import subprocess
import sys

import pytest

from glovelearn import GloveError
from glovelearn.core.files import atomic_file, atomic_folder, safe_name, write_csv, write_text
from glovelearn.readers.patterns import match_pattern


def test_nothing_is_overwritten_unasked(tmp_path):
    write_text(tmp_path / "a", "first")
    with pytest.raises(GloveError, match="already exists"):
        write_text(tmp_path / "a", "second")
    assert (tmp_path / "a").read_text() == "first"


@pytest.mark.parametrize("as_folder", [False, True])
def test_a_failed_write_leaves_what_was_there(tmp_path, as_folder):
    (tmp_path / "a").write_text("first")
    writing = (
        atomic_folder(tmp_path, overwrite=True) if as_folder else atomic_file(tmp_path / "a", overwrite=True)
    )
    with pytest.raises(GloveError, match="No space"), writing as draft:
        (draft / "a" if as_folder else draft).write_text("sec")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a", "first")]


def test_overwriting_a_folder_keeps_other_files(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with atomic_folder(tmp_path, overwrite=True) as draft:
        (draft / "result").write_text("new")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["notes", "result"]


def test_text_stays_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["label"], [["=1+1"], ["-1"], ['a,"b"']])
    with (tmp_path / "a.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["'=1+1"], ["-1"], ['a,"b"']]
    assert safe_name("../안녕") == "%2E.%2F안녕"


@pytest.mark.parametrize("label", ["con", "AUX", "Nul.txt", "com1", "lpt9", "prn .csv", "conin$"])
def test_a_label_that_windows_keeps_for_a_device_gets_another_name_and_reads_back(label):
    name = safe_name(label)
    assert name.startswith("%")
    assert match_pattern("{label}/*.csv", f"{name}/1.csv") == {"label": label}
    assert [safe_name(word) for word in ("cone", "com", "icon")] == ["cone", "com", "icon"]


WRITER = """
import sys
from glovelearn.core.files import atomic_file
with atomic_file(sys.argv[1]) as draft:
    draft.write_text("half")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there, drafts go by their age alone")
def test_the_draft_of_a_killed_writer_goes_and_that_of_a_living_one_stays(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen([sys.executable, "-c", WRITER, tmp_path / "killed"], **pipes) as killed,
        subprocess.Popen([sys.executable, "-c", WRITER, tmp_path / "living"], **pipes) as living,
    ):
        killed.stdout.readline(), living.stdout.readline()
        killed.kill(), killed.wait()
        assert len(list(tmp_path.glob(".draft-*"))) == 2
        write_text(tmp_path / "next", "text")
        assert len(list(tmp_path.glob(".draft-*"))) == 1
    assert sorted(file.name for file in tmp_path.iterdir()) == ["living", "next"]


def test_drafts_from_elsewhere_go_by_their_age_and_other_files_stay(tmp_path):
    old, fresh, mine = ".draft-0123abcd.csv", ".draft-4567abcd-00000000", ".draft-notes.txt"
    (tmp_path / fresh).mkdir()
    for name in (old, mine):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    write_text(tmp_path / "next", "text")
    assert {file.name for file in tmp_path.iterdir()} == {fresh, mine, "next"}
