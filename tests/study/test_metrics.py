import numpy as np
import pytest

from glovelearn.study.metrics import intervals, most_confused

TRUE = np.array(["a", "b"] * 200)
PREDICTED = np.where(np.arange(400) < 80, TRUE[::-1], TRUE)


def test_independent_samples_give_the_binomial_interval():
    half_width = 1.96 * np.sqrt(0.8 * 0.2 / 400)
    found = intervals(TRUE, PREDICTED, np.arange(400), seed=0)["accuracy_interval"]
    assert found == pytest.approx([0.8 - half_width, 0.8 + half_width], abs=0.007)


def test_errors_of_one_subject_widen_it():
    low, high = intervals(TRUE, PREDICTED, np.arange(400) // 80, seed=0)["accuracy_interval"]
    assert low <= 0.6 and high == 1


def test_a_perfect_score_is_not_certain():
    assert intervals(TRUE[:20], TRUE[:20], np.arange(20), 0)["accuracy_interval"][0] == pytest.approx(
        0.839, 1e-3
    )


def test_most_confused():
    metrics = {"classes": ["a", "b", "c"], "confusion": [[9, 1, 0], [0, 10, 0], [4, 0, 4]]}
    assert most_confused(metrics, 5) == [("c", "a", 4, 0.5), ("a", "b", 1, 0.1)]
