"""Another package registers steps, models, readers and sources, and runs the contract on them."""

import json
import sys

import numpy as np
import pytest

from glovelearn import GloveError, Recogniser, load_model, read, save_model
from glovelearn.core import plugins
from glovelearn.export.mlflow_model import _requirements
from glovelearn.outputs import open_outputs
from glovelearn.pipeline import names
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.readers.formats import registry
from glovelearn.sources import open_source
from glovelearn.testing import check_model, check_reader, check_source, check_step, example_takes

MODULE = """
import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from glovelearn import Recording, Step, dtw_distances
from glovelearn.outputs import Output
from glovelearn.sources import Source

class Centre(Step):
    def __init__(self, gain: float = 1.0):
        self.gain = gain
    def prepare(self, recordings, labels):
        self.mean_ = np.concatenate([item.values for item in recordings]).mean(axis=0)
    def apply(self, recording):
        return recording.with_values(self.gain * (recording.values - self.mean_))

class Leaky(Centre):
    learns = False

class Forgetful(Step):
    _scale = 1
    def prepare(self, recordings, labels):
        self._scale = recordings[0].values.std(axis=0)
    def apply(self, recording):
        return recording.with_values(recording.values / self._scale)

class InPlace(Step):
    def apply(self, recording):
        recording.values[:] *= 2
        return recording

class Unseeded(Centre):
    def prepare(self, recordings, labels):
        self.mean_ = np.random.normal(size=len(self.channels_))

class FirstOfEach(ClassifierMixin, BaseEstimator):
    takes_series = True
    def fit(self, X, y):
        self.templates_ = [X[row] for row in np.unique(y, return_index=True)[1]]
        return self
    def predict(self, X):
        return dtw_distances(X, self.templates_).argmin(axis=1)

def read_glv(file):
    import pandas as pd
    rows = np.frombuffer(file.read(), "<f4").reshape(-1, 3)
    return pd.DataFrame(rows, columns=["time (ms)", "flex_1", "acc_x (g)"])

class Counter(Source):
    step = 10
    @classmethod
    def open(cls, address, settings):
        return cls(f"counter:{address}")
    def _chunks(self):
        start = 0
        while not self.stopped:
            chunk = Recording.from_array(np.ones((10, 1)), ["flex_1"], rate_hz=50)
            yield chunk.with_frames(chunk.times + start / 50, chunk.values)
            start += self.step

class Restarting(Counter):
    step = 0

class Notebook(Output):
    events = []
    @classmethod
    def open(cls, address, labels):
        return cls("notebook")
    def send_event(self, event):
        self.events.append(event)
"""
ENTRY_POINTS = """
[glovelearn.steps]
centre = lab_methods:Centre
leaky = lab_methods:Leaky
forgetful = lab_methods:Forgetful
in_place = lab_methods:InPlace
unseeded = lab_methods:Unseeded
broken = lab_methods:Missing
standardize = lab_methods:Missing
[glovelearn.models]
first_of_each = lab_methods:FirstOfEach
[glovelearn.readers]
glv = lab_methods:read_glv
[glovelearn.sources]
counter = lab_methods:Counter
restarting = lab_methods:Restarting
no_source = lab_methods:Centre
[glovelearn.outputs]
notebook = lab_methods:Notebook
"""


def forget_plugins():
    plugins.registered.cache_clear()
    names.entry_point_of.cache_clear()
    sys.modules.pop("lab_methods", None)


@pytest.fixture(autouse=True)
def package(tmp_path, monkeypatch):
    """The files that pip would install."""
    info = tmp_path / "site" / "lab_methods-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab-methods\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    (info.parent / "lab_methods.py").write_text(MODULE)
    monkeypatch.syspath_prepend(info.parent)
    forget_plugins()
    own_formats = dict(registry.FORMATS)
    registry.register_plugins()
    yield info
    for name in registry.FORMATS.keys() - own_formats.keys():
        del registry.FORMATS[name]
    forget_plugins()


def test_a_step_and_a_model_are_trained_saved_and_used_by_name(cli, small_study, package):
    changes = ["--set", "steps=[{centre: {gain: 2}}, standardize]", "--set", "model=first_of_each"]
    assert json.loads(cli("train", small_study, *changes, "--out", "out", "--json").stdout)["accuracy"] > 0.9
    forget_plugins()
    described = load_model("out").describe()
    assert (described["steps"], described["model"]) == (["centre", "standardize"], "first_of_each")
    assert json.loads(cli("predict", "out", "recordings/a/tap/0.csv", "--json").stdout)[0]["label"] == "tap"
    assert cli("adapt", "out/model.glove", "recordings/a", "--out", "mine.glove").exit_code == 0
    assert cli("export", "out/model.glove", "--format", "c", "--out", "c").exit_code == 2
    assert "lab-methods==1.0" in _requirements(load_model("out"))

    (package / "entry_points.txt").unlink()
    forget_plugins()
    with pytest.raises(GloveError, match="from the package lab-methods, which is not installed"):
        load_model("out")
    assert "lab_methods" not in sys.modules


def test_sound_ones_keep_the_contract():
    check_step("centre", {"gain": 3})
    check_model("first_of_each")


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("leaky", "depends on the training takes"),
        ("forgetful", "does not survive the model file"),
        ("in_place", "changes the recordings"),
        ("unseeded", "random_state"),
    ],
)
def test_the_contract_finds_a_fault(name, fault):
    with pytest.raises(AssertionError, match=fault):
        check_step(name)


def test_a_model_that_would_not_open_whole_is_not_saved(tmp_path):
    recogniser = Recogniser([build_step("forgetful", 0)], build_model({"name": "knn"}, 0))
    with pytest.raises(GloveError, match=r"lab-methods:forgetful: .*would answer differently"):
        save_model(recogniser.fit(*example_takes()), tmp_path / "m.glove")
    assert not (tmp_path / "m.glove").exists()


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("[broken]", "the package lab-methods registers 'broken'"),
        ("[center]", "Did you mean 'centre'?"),
        ("[{centre: {gain: high}}]", "centre.gain should be a valid number"),
    ],
)
def test_a_mistake_gets_one_message(cli, small_study, steps, message):
    result = cli("evaluate", small_study, "--set", f"steps={steps}")
    assert result.exit_code == 2 and message in " ".join(result.stderr.split())


def test_a_reader_is_chosen_by_suffix_or_by_name(cli, tmp_path):
    for label, cycles in (("tap", 1), ("wave", 3)):
        (tmp_path / "takes" / label).mkdir(parents=True)
        for number in range(6):
            flex = np.sin(np.linspace(0, 6 * cycles, 30)) + number / 50
            rows = np.c_[20 * np.arange(30), flex, np.ones(30)].astype("<f4")
            rows.tofile(tmp_path / "takes" / label / f"{number}.glv")
    rows.tofile("take.bin")
    for take in (read("takes/wave/5.glv"), read("take.bin", format="glv")):
        assert take.rate_hz == pytest.approx(50) and take.format == "glv"
        np.testing.assert_allclose(take.values, rows[:, 1:] * [1, 9.80665], rtol=1e-6)
    check_reader("glv", "take.bin")
    assert cli("init", "takes").exit_code == 0
    changes = ["--set", "tracking.enabled=false", "--set", "model=knn"]
    assert json.loads(cli("evaluate", "glovelearn.yaml", *changes, "--json").stdout)["accuracy"] == 1
    (tmp_path / "cut.glv").write_bytes(bytes(13))
    with pytest.raises(GloveError, match=r"cut\.glv: the reader 'glv' could not read it"):
        read("cut.glv")


def test_a_source_is_opened_by_name_and_checked():
    assert next(iter(open_source("counter:7"))).names == ["flex_1"]
    check_source("counter")
    with pytest.raises(AssertionError, match="runs backwards"):
        check_source("restarting")
    with pytest.raises(GloveError, match=r"not a subclass of glovelearn\.sources\.Source"):
        open_source("no_source")


def test_an_output_is_opened_by_name():
    with open_outputs("notebook") as outputs:
        outputs.send({"label": "wave"})
    assert sys.modules["lab_methods"].Notebook.events == [{"label": "wave"}]
