import pytest

from glovelearn import GloveError, GloveWarning, load_config
from glovelearn.core.yaml_file import Document
from glovelearn.study.sweep.ranges import Choices, Range
from glovelearn.study.sweep.space import model_with, read_space

HEAD = """\
data: {format: simulated}
steps: [{median_filter: {width: 5}}, {resample: {length: 32}}, standardize]
model: {name: kernel_elm, kernel: dtw_rbf}
search:
"""


@pytest.fixture
def space_of(tmp_path):
    def read(search, *overrides):
        file = tmp_path / "c.yaml"
        file.write_text(HEAD + "".join(f"  {line}\n" for line in search.splitlines()), encoding="utf-8")
        config = load_config(file, overrides)
        return read_space(config.search, config.model, config.steps, Document({}))

    return read


@pytest.mark.parametrize(
    "written",
    [
        "{low: 0.01, high: 1000, log: true}",
        "{min: 1e-2, max: 1e3, scale: log}",
        "{from: 0.01, to: 1000}",
        "{range: [0.01, 1000], log: true}",
        "{type: float, low: 0.01, high: 1000, log: true}",
        "{distribution: log_uniform, min: 0.01, max: 1000}",
        "{loguniform: [0.01, 1000]}",
        "{log: [0.01, 1000]}",
        "[0.01, 1000, log]",
        "[0.01, 1000, log-uniform]",
        "loguniform(1e-2, 1e3)",
        "0.01..1000",
        "1e-2 to 1e3, log",
        "1e-2-1e3",
    ],
)
def test_spellings_of_a_log_range(space_of, written):
    assert space_of(f"model.C: {written}") == {"model.C": Range(0.01, 1000, log=True)}


@pytest.mark.parametrize(
    ("search", "options"),
    [
        ("model.C: [1, 10, auto]", Choices([1, 10, "auto"])),
        ("model.C: {choices: [1, 10]}", Choices([1, 10])),
        ("model.C: {type: categorical, values: [1, 10, 1]}", Choices([1, 10])),
        ("model.C: {low: 1, high: 10}", Range(1, 10)),
        ("model.C: uniform(1, 1000)", Range(1, 1000)),
        ("model.C: {low: 1, high: 1000, log: false}", Range(1, 1000)),
        ("model.C: {low: 0.1, high: 0.35, step: 0.1}", Range(0.1, 0.3, step=0.1)),
        ("model.coef0: -1..1", Range(-1, 1)),
        ("model.window: [null, 4]", Choices([None, 4])),
        ("model.window: 1..8", Range(1, 8, whole=True)),
        ("steps.median_filter.width: {low: 3, high: 9, step: 2}", Range(3, 9, whole=True, step=2)),
        ("steps.1.length: [16, 32]", Choices([16, 32])),
        ("steps: [[standardize], []]", Choices([["standardize"], []])),
        ("model: [lda, {name: knn, metric: dtw}]", Choices(["lda", {"name": "knn", "metric": "dtw"}])),
    ],
)
def test_other_ranges_and_choices(space_of, search, options):
    assert list(space_of(search).values()) == [options]


def test_keys_may_be_nested_as_in_the_config_or_set_on_the_command_line(space_of):
    expected = {"model.C": Range(1, 5), "steps.resample.length": Choices([8, 16])}
    assert space_of("model:\n  C: 1..5\nsteps:\n  resample:\n    length: [8, 16]") == expected
    assert space_of("model: {C: {low: 1, high: 5}}\nsteps:\n  - resample: {length: [8, 16]}") == expected
    assert (
        space_of("model.C: 7..9", "search.model.C=1..5", "search.steps.resample.length=[8, 16]") == expected
    )


def test_two_numbers_are_choices_and_the_user_is_told(space_of):
    with pytest.warns(GloveWarning, match="two choices.*low: 0.1, high: 100"):
        assert space_of("model.C: [0.1, 100]") == {"model.C": Choices([0.1, 100])}


@pytest.mark.parametrize(
    ("search", "message"),
    [
        ("model.gama: [1, 2, 3]", "Did you mean 'gamma'"),
        ("C: [1, 2, 3]", "Did you mean 'model.C'"),
        ("model__gamma: [1, 2, 3]", "Did you mean 'model.gamma'"),
        ("resample.length: [8, 16]", "Did you mean 'steps.resample.length'"),
        ("steps.resampel.length: [8, 16]", "Did you mean 'resample'"),
        ("steps.pca.n_components: [2, 3]", "no step 'pca'"),
        ("evaluation.folds: [2, 3]", "only the settings of the model and the steps"),
        ("data.channels: [[a], [b]]", "select"),
        ("trials: 20", "--trials"),
        ("model.kernel: [rbf, laplace]", "Did you mean 'laplacian'"),
        ("model.name: [svm, forrest]", "Did you mean 'forest'"),
        ("model: [{name: lda, C: 1}]", "unknown key 'C' for lda"),
        ("steps: [[standardise]]", "Did you mean 'standardize'"),
        ("model.kernel: 1..5", "not a number"),
        ("model.C: 10", "neither a range nor choices"),
        ("model.C:", "neither a range nor choices"),
        ("model.C: []", "expected a list of choices"),
        ("model.C: {low: 10, high: 1}", "not below high"),
        ("model.C: {low: 1}", "a number for low and one for high"),
        ("model.C: {low: 1, hihg: 5}", "Did you mean 'high'"),
        ("model.C: {low: 0, high: 1}", "above zero"),
        ("model.C: {low: 1, high: 5, step: 0}", "step is 0"),
        ("model.C: {low: 1, high: 5, log: yes}", "true or false"),
        ("model.C: {low: 1, min: 2, high: 5}", "contradicts"),
        ("model.C: {low: 1, high: 5, choices: [1]}", "cannot have a range's keys"),
        ("model.C: normal(1, 5)", "unknown kind of range"),
        ("model.coef0: {low: -1, high: 1, log: true}", "log scale"),
        ("model.window: 0.5..4", "whole numbers"),
        ("steps.resample.length: [8, many]", "valid integer"),
    ],
)
def test_a_mistake_is_named_with_its_line(space_of, search, message):
    with pytest.raises(GloveError, match=message) as raised:
        space_of(search)
    assert raised.value.where.endswith("c.yaml, line 5")


def test_a_value_need_suit_only_some_of_the_other_keys_values(space_of):
    assert len(space_of("model.kernel: [rbf, dtw_rbf]\nmodel.window: [null, 4]", "model.kernel=rbf")) == 2


def test_each_model_takes_the_settings_that_it_has():
    base = {"name": "kernel_elm", "kernel": "linear"}
    assert model_with(base, {"model.name": "svm", "model.C": 2}) == {**base, "name": "svm", "C": 2}
    assert model_with(base, {"model.name": "lda", "model.C": 2}) == {"name": "lda"}
    assert model_with(base, {"model": "svm", "model.C": 2}) == {"name": "svm", "C": 2}
