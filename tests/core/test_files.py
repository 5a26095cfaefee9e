import csv
import errno

import pytest

from glovelearn import GloveError
from glovelearn.core.files import atomic_file, atomic_folder, safe_name, write_csv, write_text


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
