"""What people are used to from pandas and scikit-learn."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from glovelearn import (
    AutoClassifier,
    GloveError,
    GloveWarning,
    KernelELMClassifier,
    KNNClassifier,
    Recogniser,
    Step,
    adapt,
)
from glovelearn.features.flatten import Flatten
from glovelearn.features.statistics import Statistics
from glovelearn.signals.median import MedianFilter
from glovelearn.signals.resample import Resample
from glovelearn.signals.scaling import Standardize

FINGERS = ["thumb", "index", "middle"]
LABELS = np.array(FINGERS * 6)


def take(number):
    """The finger that the label names bends; takes differ in length and in when they were recorded."""
    frames = 20 + number
    values = np.random.default_rng(number).normal(0, 0.05, (frames, 3))
    values[:, number % 3] += np.sin(np.linspace(0, np.pi, frames))
    return pd.DataFrame(values, columns=FINGERS).assign(time=100 * number + np.arange(frames) / 50)


TAKES = [take(number) for number in range(len(LABELS))]
REORDERED = [item[["time", "middle", "thumb", "index"]] for item in TAKES]
POSTURES = pd.DataFrame([item[FINGERS].max() for item in TAKES])


@pytest.mark.parametrize(
    "estimator",
    [
        KNNClassifier(metric="dtw"),
        make_pipeline(Resample(length=8), KNNClassifier()),
        make_pipeline(Statistics(), LogisticRegression()),
    ],
    ids=["model", "pipeline", "features"],
)
def test_data_frames_are_matched_by_name_and_time_is_no_channel(estimator):
    estimator.fit(TAKES, LABELS)
    first = estimator[0] if hasattr(estimator, "steps") else estimator
    assert [channel.name for channel in first.channels_] == FINGERS
    assert estimator.score(REORDERED, LABELS) == 1
    with pytest.raises(GloveError, match="sample 1: lacks channels that the model has: thumb"):
        estimator.predict([TAKES[0], TAKES[1].drop(columns="thumb")])


@pytest.mark.parametrize("estimator", [KNNClassifier(), make_pipeline(Standardize(), KNNClassifier())])
def test_a_table_of_postures_is_matched_by_name(estimator):
    assert estimator.fit(POSTURES, LABELS).score(POSTURES[FINGERS[::-1]], LABELS) == 1


@pytest.mark.parametrize("model", [KernelELMClassifier("dtw_rbf"), KNNClassifier(metric="dtw")], ids=repr)
def test_dtw_on_a_matrix_names_the_shape_to_use(model):
    X = np.stack([item["thumb"][:20] for item in TAKES])
    with pytest.warns(GloveWarning, match=r"nothing to warp.*\(18, 20, 1\)"):
        model.fit(X, LABELS)
    with warnings.catch_warnings():
        warnings.simplefilter("error", GloveWarning)
        model.fit(X[:, :, None], LABELS)
        AutoClassifier().fit(POSTURES.to_numpy(), LABELS)


@pytest.mark.parametrize("column", [LABELS[:, None], pd.DataFrame({"label": LABELS})], ids=["array", "table"])
def test_labels_and_groups_may_be_one_column(column):
    groups = np.arange(len(LABELS))[:, None] // 6
    recogniser = Recogniser([Statistics()], KernelELMClassifier()).fit(TAKES, column, groups)
    assert recogniser.predict(TAKES).tolist() == LABELS.tolist()
    assert adapt(recogniser, TAKES[:3], column[:3]).predict(TAKES).tolist() == LABELS.tolist()


@pytest.mark.parametrize("model", [LogisticRegression(), RidgeClassifier(), SVC()], ids=repr)
def test_a_scikit_learn_classifier_follows_resample(model):
    recogniser = Recogniser([Resample(length=8)], model).fit(TAKES, LABELS)
    assert [decision.label for decision in recogniser.decide(REORDERED, reject=False)] == LABELS.tolist()
    assert make_pipeline(Resample(length=8), Flatten(), model).fit(TAKES, LABELS).score(TAKES, LABELS) == 1
    with pytest.raises(GloveError, match="resample"):
        Recogniser([], model).fit(TAKES, LABELS)


def test_an_outside_model_that_takes_series_still_gets_them():
    search = GridSearchCV(KNNClassifier(metric="dtw"), {"window": [2, None]}, cv=2)
    assert Recogniser([], search).fit(TAKES, LABELS).score(REORDERED, LABELS) == 1


@pytest.mark.parametrize("parent", [Step, MedianFilter])
def test_a_step_that_does_not_say_whether_it_learns_sees_its_training_fold_alone(parent):
    class Counting(parent):
        def prepare(self, recordings, labels):
            self.seen_ = len(recordings)

        def apply(self, recording):
            return recording

    recogniser = Recogniser([Counting()], KNNClassifier(metric="dtw"))
    assert recogniser.prepare(TAKES).steps == []
    assert recogniser.fit(TAKES[:9], LABELS[:9]).steps_[0].seen_ == 9
