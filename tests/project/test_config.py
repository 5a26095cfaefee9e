import shutil

import pytest

from glovelearn.core.errors import GloveError
from glovelearn.project.config import is_automatic, project_config, start_config, start_streams, update_config
from glovelearn.project.folder import Project
from glovelearn.project.takes import free_paths, save_take, take_files, take_path
from glovelearn.readers.catalogue import TakeCatalogue
from glovelearn.readers.loading import read
from glovelearn.readers.options import DataOptions
from glovelearn.study.config import load_config
from glovelearn.study.mislabelled import suspicious_takes

SOURCE = ["--source", "simulator:layout=wrist", "--countdown", 0]


def test_the_config_follows_the_recordings_until_the_user_changes_it(cli, tmp_path):
    project = Project(tmp_path)
    start_config(project, "static")
    cli("record", "one", "two", "--kind", "static", "--subject", "ann", *SOURCE)
    update_config(project)
    assert load_config(project.config_path).evaluation.split == "kfold"
    cli("record", "one", "two", "--kind", "static", "--subject", "ben", *SOURCE)
    start_config(project, "dynamic")
    update_config(project)
    config = load_config(project.config_path)
    assert (config.evaluation.split, config.data.kind) == ("subject", "static")

    changed = project.config_path.read_text().replace("name: auto", "name: knn")
    project.config_path.write_text(changed)
    update_config(project)
    assert not is_automatic(project) and project.config_path.read_text() == changed


@pytest.mark.filterwarnings("ignore:.*nothing matches")
@pytest.mark.parametrize(("prepare", "folder"), [(update_config, "runs/01"), (start_streams, "streams/ann")])
def test_in_a_folder_of_recordings_runs_and_streams_are_no_takes(small_study, tmp_path, prepare, folder):
    project = Project(tmp_path / "recordings")
    prepare(project)
    (project.path / folder).mkdir(parents=True)
    shutil.copy(project.path / "a/tap/0.csv", project.path / folder / "01.csv")
    assert len(take_files(project, project_config(project).data)) == 48


def test_a_stray_file_does_not_keep_a_new_project_from_starting(tmp_path):
    (tmp_path / "requirements.txt").write_text("numpy\n")
    assert project_config(Project(tmp_path)).data.path == str(tmp_path / "recordings")


@pytest.mark.parametrize(
    ("pattern", "name"),
    [("{label}_{subject}_{take}.csv", "wave_ann_07.csv"), ("{subject}/**/{label}???.csv", "ann/wave007.csv")],
)
def test_a_new_take_goes_where_the_pattern_finds_it(tmp_path, pattern, name):
    data = DataOptions(path=str(tmp_path), pattern=pattern)
    assert take_path(Project(tmp_path), data, "ann", "wave", "07") == tmp_path / name


@pytest.mark.parametrize("pattern", ["{subject}/{label}.csv", "{subject}/*.csv", "{label}/*.xlsx", None])
def test_a_pattern_with_no_place_for_a_new_take_is_refused(tmp_path, pattern):
    with pytest.raises(GloveError, match="no place for a new take"):
        next(free_paths(Project(tmp_path), DataOptions(path=str(tmp_path), pattern=pattern), "ann", "wave"))


def test_a_take_that_would_be_scaled_twice_is_not_saved(small_study, tmp_path):
    take = read(tmp_path / "recordings/a/tap/0.csv", scale={"flex": 2.0})
    with pytest.raises(GloveError, match="a second time"):
        save_take(take, tmp_path / "new.csv", DataOptions(scale={"flex": 2.0}))
    assert not (tmp_path / "new.csv").exists()


@pytest.mark.parametrize("windows", [[], ["--set", "data.windows={frames: 28}"]], ids=["takes", "windows"])
def test_a_planted_wrong_label_is_the_first_suspect(cli, small_study, tmp_path, windows):
    wrong = tmp_path / "recordings/c/tap/9.csv"
    (tmp_path / "recordings/c/shake/1.csv").rename(wrong)
    assert cli("train", small_study, "--out", "run", *windows).exit_code == 0
    assert suspicious_takes(tmp_path / "run")[0][:3] == (str(wrong), "tap", "shake")
    assert suspicious_takes(tmp_path / "run", "/moved")[0].source == "/moved/c/tap/9.csv"


def test_the_catalogue_reads_in_parts_and_lists_the_moving_asl_takes(real_data):
    project = Project(real_data / "asl-dataglove")
    data = project_config(project).data
    files, catalogue = take_files(project, data), TakeCatalogue(data)
    catalogue.refresh(files)
    for _ in range(3):
        catalogue.read(seconds=0)
    assert catalogue.counts == (400, 397)
    assert [take.frames for take in catalogue.takes] == [150] * 30
