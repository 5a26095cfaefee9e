import pytest

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.files import safe_name
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.folders import recording_files
from glovelearn.readers.loading import read_takes
from glovelearn.readers.options import DataOptions
from glovelearn.readers.patterns import match_pattern

PATTERN = "{subject}/{label}/*.csv"
TAKE = "flex_1,flex_2\n1,2\n3,5\n"


@pytest.fixture
def folder(saved, tmp_path):
    for name in ("01/up/2.csv", "01/up/10.CSV", "01/안녕/1.csv", "02/up/1.csv"):
        saved(TAKE, name)
    for name in ("README.txt", "01/up/._2.csv", "01/up/plot.png", ".git/up/1.csv"):
        saved("no recording", name)
    return tmp_path


def load(path, **options):
    return load_dataset(DataOptions(path=str(path), **options))


@pytest.mark.parametrize(
    ("pattern", "path", "fields"),
    [
        ("{subject}_{label}_*.csv", "s01_thumbs_up_03.csv", {"subject": "s01", "label": "thumbs_up"}),
        ("**/{label}.csv", "a/b/up.csv.gz", {"label": "up"}),
        ("{label}\\*.csv", "cafe\u0301/1.csv", {"label": "café"}),
        ("{label}/*.csv", f"{safe_name('a/b: 50%.')}/1.csv", {"label": "a/b: 50%."}),
        ("{subject}/{subject}-*.csv", "a/b-1.csv", None),
        ("{label}/*.csv", "a/b/1.csv", None),
    ],
)
def test_patterns(pattern, path, fields):
    assert match_pattern(pattern, path) == fields


def test_a_folder_by_pattern(folder):
    dataset = load(folder, pattern=PATTERN)
    assert [path.name for path in recording_files(folder)] == ["2.csv", "10.CSV", "1.csv", "1.csv"]
    assert dataset.labels.tolist() == ["up", "up", "안녕", "up"]
    assert dataset.subjects.tolist() == ["01", "01", "01", "02"] and dataset.sessions is None


def test_filters(folder):
    assert len(load(folder, pattern=PATTERN, subjects=[1], labels="up")) == 2
    with pytest.warns(GloveWarning, match="no sample has the label pu"):
        assert len(load(folder, pattern=PATTERN, labels=["up", "pu"])) == 3


def test_files_gives_labels(folder):
    dataset = load(folder, pattern="{subject}/*/*.csv", files={"01/up/*": "wave", "02/up/1.csv": "rest"})
    assert dataset.labels.tolist() == ["wave", "wave", "rest"] and dataset.subjects[-1] == "02"


def test_one_warning_for_each_kind_of_note(folder, saved):
    for name, holes in (("3", "1,\n1,2\n"), ("4", "1,2\n,2\n")):
        saved(TAKE + holes, f"02/up/{name}.csv")
    saved(TAKE, "02/stray.csv")
    with pytest.warns(GloveWarning) as caught:
        load(folder, pattern=PATTERN)
    unmatched, holes = (str(warning.message) for warning in caught)
    assert "02/stray.csv" in unmatched and "3.csv: line 4" in holes and "4.csv (line 5)" in holes


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "nothing says which gesture"),
        ({"pattern": "{label}/*.csv"}, "no file matches"),
        ({"pattern": "{subject}/{lable}/*.csv"}, "Did you mean 'label'"),
        ({"label_column": "what"}, "has no column 'what'"),
        ({"pattern": PATTERN, "subjects": ["03"]}, "no sample has the subject '03'"),
        ({"files": {"03/*": "up"}}, "data.files names '03/"),
        ({"pattern": PATTERN, "channels": ["acc*"]}, "no channel matches"),
    ],
)
def test_mistakes(folder, options, cause):
    with pytest.raises(GloveError, match=cause):
        load(folder, **options)


def test_a_table_of_postures_and_a_new_one_without_labels(saved):
    path = saved("who,flex,trial,Sign\nann,1,1,a\nann,2,1,a\nbo,3,1,a\nbo,4,1,b\n")
    options = DataOptions(path=str(path), kind="static", subject_column="who")
    dataset = load_dataset(options)
    assert (dataset.kind, dataset.labels.tolist(), dataset.subjects[1]) == ("static", list("aaab"), "ann")
    assert dataset.takes[0] == dataset.takes[1] != dataset.takes[2]
    assert len(read_takes(saved("flex\n1\n2\n3\n", "new.csv"), **options.read_options().model_dump())) == 3


def test_static_takes_in_folders_stay_whole(folder):
    assert [len(sample) for sample in load(folder, pattern=PATTERN, kind="static").samples] == [2] * 4


def test_a_label_column_by_position_may_be_absent_later(saved):
    options = {"label_column": -1, "rate_hz": 50}
    dataset = load(saved("1.5,2.5,0\n3.5,1.5,0\n2.5,2.5,1\n"), **options)
    assert dataset.labels.tolist() == ["0", "1"]
    (take,) = read_takes(saved("1.5,2.5\n3.5,1.25\n", "new.csv"), **options)
    assert take.channels == dataset.channels


def test_a_public_set_is_known_by_its_files(saved, tmp_path):
    for name in ("tctodd1/her-1.tsd", "tctodd2/his_hers-1.tsd", "tctodd2/wait_notyet-3.tsd"):
        saved("\t".join(["0.5"] * 22) + "\n" + "0.25 " + "\t".join(["0.5"] * 21) + "\n", name)
    for options in ({"format": "auslan"}, {}):
        dataset = load(tmp_path, **options)
        assert dataset.labels.tolist() == ["his_hers", "his_hers", "wait_notyet"]
        assert dataset.sessions.tolist() == ["1", "2", "2"] and dataset.samples[0].values[1, 0] == 0.25
