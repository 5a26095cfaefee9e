import numpy as np
import pytest

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.edits import edit_take, edits_path, undo_edit
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions


@pytest.fixture
def wave(tmp_path):
    """Three takes of five frames in each of two files. A value is 100 times the take plus the frame."""
    rows = [f"{take},{frame / 10},{100 * take + frame}" for take in (1, 2, 3) for frame in range(5)]
    for label in ("wave", "tap"):
        (tmp_path / f"{label}.csv").write_text("\n".join(["take,time (s),flex", *rows, ""]))
    return tmp_path / "wave.csv"


def edit(path, number, **changes):
    return edit_take(path, read_contents(path, DataOptions()).takes(), number, **changes)


def loaded(path, **options):
    dataset = load_dataset(DataOptions(path=str(path.parent), pattern="{label}.csv", **options))
    return [
        (label, sample.values[:, 0].tolist())
        for label, sample in zip(dataset.labels, dataset.samples, strict=True)
        if "wave.csv" in sample.source
    ]


def test_training_reads_the_edits_and_undo_takes_them_back_one_by_one(wave):
    recorded, before = wave.read_bytes(), loaded(wave)
    edit(wave, 1, keep=(1, 3))
    edit(wave, 1, label=" <b>tap ")
    edit(wave, 2, discarded=True)
    assert loaded(wave) == [("<b>tap", [101, 102]), before[2]]
    undo_edit(wave)
    undo_edit(wave)
    assert loaded(wave) == [("wave", [101, 102]), *before[1:]]
    undo_edit(wave)
    assert loaded(wave) == before
    assert wave.read_bytes() == recorded and not edits_path(wave).exists()


def test_a_trimmed_take_starts_at_time_zero(wave):
    edit(wave, 2, keep=(2, 5))
    dataset = load_dataset(DataOptions(path=str(wave), pattern="{label}.csv"))
    np.testing.assert_allclose(dataset.samples[1].times, [0, 0.1, 0.2])


def test_the_filter_of_labels_goes_by_the_new_label(wave):
    edit(wave, 3, label="tap")
    assert loaded(wave, labels=["tap"]) == [("tap", [300, 301, 302, 303, 304])]


def test_edits_survive_other_line_ends_but_not_another_recording(wave):
    edit(wave, 1, discarded=True)
    wave.write_bytes(wave.read_bytes().replace(b"\n", b"\r\n"))
    assert len(loaded(wave)) == 2
    wave.write_text(wave.read_text().replace("101", "109"))
    with pytest.warns(GloveWarning, match="ignored edits"):
        assert len(loaded(wave)) == 3


@pytest.mark.parametrize("changes", [{"keep": (3, 4)}, {"keep": (0, 6)}, {"label": " "}, {"label": "a\0"}])
def test_an_impossible_edit_is_refused(wave, changes):
    with pytest.raises(GloveError):
        edit(wave, 1, **changes)
    assert not edits_path(wave).exists()


def test_a_damaged_list_is_named(wave):
    edits_path(wave).write_text('{"edits": [{"take": 0}]}')
    with pytest.raises(GloveError, match=r"wave\.csv\.edits: is not a list of edits"):
        loaded(wave)
