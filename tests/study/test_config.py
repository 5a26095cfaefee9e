import pytest

from glovelearn import GloveError
from glovelearn.study.config import load_config

CONFIG = """\
data:
  format: simulated
steps:
  - resample: {length: 32}
  - standardize
model:
  name: kernel_elm
evaluation:
  split: subject
  folds: 3
"""


def load(tmp_path, text=CONFIG, *overrides):
    (tmp_path / "c.yaml").write_text(text)
    return load_config(tmp_path / "c.yaml", overrides)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "message"),
    [
        ("model:", "modle:", 6, "Did you mean 'model'"),
        ("format:", "fromat:", 2, "Did you mean 'format'"),
        ("simulated", "simulate", 2, "Did you mean 'simulated'"),
        ("length", "lenght", 4, "Did you mean 'length'"),
        ("32", "many", 4, "valid integer"),
        ("standardize", "standardise", 5, "Did you mean 'standardize'"),
        ("kernel_elm", "kernelelm", 7, "Did you mean 'kernel_elm'"),
        ("subject", "subjects", 9, "Did you mean 'subject'"),
        ("folds: 3", "folds: 1", 10, "greater than or equal to 2"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, right, wrong, line, message):
    with pytest.raises(GloveError, match=f"(?s)c.yaml, line {line}: .*{message}"):
        load(tmp_path, CONFIG.replace(right, wrong))


def test_any_key_can_be_overridden(tmp_path):
    config = load(
        tmp_path, CONFIG, "steps.resample.length=8", "model.C=1e2", "seed=4", "evaluation.folds=null"
    )
    assert config.steps == [{"resample": {"length": 8}}, "standardize"]
    assert (config.model["C"], config.seed, config.evaluation.folds) == (100, 4, None)


def test_paths_count_from_the_config_but_set_ones_from_the_working_directory(
    small_study, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path / "recordings")
    assert load_config(small_study).data.path == str(tmp_path / "recordings")
    assert load_config(small_study, ["data.path=a"]).data.path == str(tmp_path / "recordings/a")


def test_recordings_are_never_silently_replaced_by_the_simulator(tmp_path):
    with pytest.raises(GloveError, match="would not be read"):
        load(tmp_path, CONFIG, f"data.path={tmp_path}")
