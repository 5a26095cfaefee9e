"""What every estimator in the name table promises: it clones, repeats itself, and survives the model file."""

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV

from glovelearn import Channel, GloveError, Recogniser
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.names import MODELS, STEPS
from glovelearn.testing import check_model, check_step, example_takes

SETTINGS = {"select": {"channels": ["palm*"]}, "resample": {"length": 8}}
# This one needs a glove's own file, and is saved and loaded in the calibration tests.
WITH_A_FILE = {"calibrate"}
TAKES, LABELS = example_takes()


def skeletons():
    """Five joints, each of which moves about its own place."""
    joints = ("palm", "index_knuckle", "index_tip", "little_knuckle", "little_tip")
    channels = [Channel(f"{joint}_pos_{axis}", joint, "position", axis) for joint in joints for axis in "xyz"]
    places = np.random.default_rng(0).normal(size=len(channels))
    return [take.with_values(places + take.values[:, :15] / 100, channels) for take in TAKES], LABELS


@pytest.mark.parametrize("name", [name for name in STEPS if name not in WITH_A_FILE])
def test_a_step_keeps_the_contract(name):
    check_step(name, SETTINGS.get(name), data=skeletons() if name == "relative_joints" else None)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *((name, {}) for name in MODELS),
        *((name, {"kernel": "dtw_rbf"}) for name in ("kernel_elm", "svm")),
        ("knn", {"metric": "dtw"}),
    ],
    ids=str,
)
def test_a_model_keeps_the_contract(name, settings):
    check_model(name, settings)


def test_a_recogniser_works_in_a_grid_search():
    recogniser = Recogniser([build_step("relative_orientation", 0)], build_model({"name": "kernel_elm"}, 0))
    assert GridSearchCV(recogniser, {"model__C": [1, 10]}, cv=2).fit(TAKES, LABELS).best_score_ > 0.9


def test_one_take_is_not_mistaken_for_many_postures():
    recogniser = Recogniser([build_step("statistics", 0)], build_model({"name": "lda"}, 0)).fit(TAKES, LABELS)
    assert recogniser.predict([TAKES[0].values]).tolist() == ["a"]
    with pytest.raises(GloveError, match="single take in a list"):
        recogniser.predict(TAKES[0].values)
