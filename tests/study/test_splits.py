import numpy as np
import pytest

from glovelearn import Dataset, GloveError, Recording
from glovelearn.study.config import EvaluationSection
from glovelearn.study.splits import make_split

ROWS = np.arange(240)
DATASET = Dataset(
    [Recording.from_array([0.0])] * 240,
    ROWS // 2 % 4,
    subjects=ROWS // 40,
    sessions=ROWS // 8 % 5,
    takes=ROWS // 2,
)


def split(**settings):
    return make_split(DATASET, EvaluationSection(**settings), seed=0)


@pytest.mark.parametrize(
    ("settings", "kept_apart", "folds", "warns"),
    [
        ({}, "subjects", 6, False),
        ({"split": "subject", "folds": 4}, "subjects", 4, False),
        ({"split": "session"}, "sessions", 5, True),
        ({"split": "kfold"}, "takes", 5, True),
    ],
)
def test_each_sample_is_tested_once_and_apart_from_its_group(settings, kept_apart, folds, warns):
    result, groups = split(**settings), getattr(DATASET, kept_apart)
    assert len(result.folds) == folds
    assert sorted(np.concatenate([fold.test for fold in result.folds])) == list(ROWS)
    assert all(not set(groups[fold.train]) & set(groups[fold.test]) for fold in result.folds)
    assert any("both sides" in warning for warning in result.warnings) == warns


def test_holdouts():
    (fold,) = split(test_sessions=[3, 4]).folds
    assert set(DATASET.sessions[fold.test]) == {"3", "4"}
    assert set(DATASET.sessions[fold.train]) == {"0", "1", "2"}
    (fold,) = split(split="holdout", test_fraction=0.2).folds
    assert np.unique(DATASET.labels[fold.test], return_counts=True)[1].tolist() == [12] * 4
    assert not set(DATASET.takes[fold.train]) & set(DATASET.takes[fold.test])


def test_a_test_set_is_never_ignored():
    with pytest.raises(GloveError, match="would not use"):
        split(split="kfold", test_subjects=["1"])
    with pytest.raises(GloveError, match="no subject 9"):
        split(test_subjects=["9"])
