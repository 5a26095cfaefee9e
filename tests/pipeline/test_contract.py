"""What every estimator in the name table promises: it clones, repeats itself, and survives the model file."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

from glovelearn import GloveError, Recogniser, Recording, load_model, save_model
from glovelearn.core import rotations
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.pipeline.building import build_model, build_step, step_parts
from glovelearn.pipeline.names import MODELS, STEPS

CHANNELS = [
    *(item for sensor in ("palm", "index_proximal") for item in sensor_channels(sensor, "quat")),
    *(item for quantity in ("acc", "gyr", "mag") for item in sensor_channels("palm", quantity)),
    Channel("emg_1", quantity="emg"),
]
LABELS = np.array(["a", "b", "c"] * 8)
SETTINGS = {"select": {"channels": ["palm*"]}, "resample": {"length": 8}}
# This one needs a glove's own file, and is saved and loaded in the calibration tests.
WITH_A_FILE = {"calibrate"}


def take(seed):
    noise = np.random.default_rng(seed).normal(0, 0.05, (60, 16))
    turns = np.sin(np.linspace(0, 2 + seed % 3, 60))[:, None] * 0.4 + noise[:, :6]
    quaternions = rotations.from_rotation_vector(turns.reshape(60, 2, 3)).reshape(60, 8)
    readings = noise[:, 6:] + np.array([0, 0, 9.8, 0, 0, 0, 0, 20, -40, 0])
    return Recording.from_array(np.c_[quaternions, readings], CHANNELS, rate_hz=200)


TAKES = [take(seed) for seed in range(len(LABELS))]
RECIPES = [
    *(({name: SETTINGS.get(name)}, {"name": "knn"}) for name in STEPS if name not in WITH_A_FILE),
    *(("statistics", {"name": name}) for name in MODELS),
    *(("standardize", {"name": name, "kernel": "dtw_rbf"}) for name in ("kernel_elm", "svm")),
    ("standardize", {"name": "knn", "metric": "dtw"}),
]


@pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")
@pytest.mark.parametrize(
    ("step", "model"), RECIPES, ids=[f"{step_parts(step)[0]}-{model['name']}" for step, model in RECIPES]
)
def test_clone_seed_save_and_load(step, model, tmp_path):
    untrained = Recogniser([build_step(step, seed=3)], build_model(model, seed=3))
    global_state = np.random.get_state()[1:3]  # noqa: NPY002 - proving that it is left alone
    first, second = (clone(untrained).fit(TAKES[:18], LABELS[:18]) for _ in range(2))
    np.testing.assert_equal(np.random.get_state()[1:3], global_state)  # noqa: NPY002
    save_model(first, tmp_path / "m.glove")
    expected = first.predict_proba(TAKES[18:])
    assert np.allclose(expected.sum(axis=1), 1)
    assert np.array_equal(second.predict_proba(TAKES[18:]), expected)
    assert np.array_equal(load_model(tmp_path / "m.glove").predict_proba(TAKES[18:]), expected)


def test_a_recogniser_works_in_a_grid_search():
    recogniser = Recogniser([build_step("relative_orientation", 0)], build_model({"name": "kernel_elm"}, 0))
    assert GridSearchCV(recogniser, {"model__C": [1, 10]}, cv=2).fit(TAKES, LABELS).best_score_ > 0.9


def test_one_take_is_not_mistaken_for_many_postures():
    recogniser = Recogniser([build_step("statistics", 0)], build_model({"name": "lda"}, 0)).fit(TAKES, LABELS)
    assert recogniser.predict([TAKES[0].values]).tolist() == ["a"]
    with pytest.raises(GloveError, match="single take in a list"):
        recogniser.predict(TAKES[0].values)
