import numpy as np
import pytest

from glovelearn.study.metrics import class_breakdown, group_breakdown, intervals, most_confused, worst_group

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


def test_the_worst_wearer_is_the_one_who_gets_the_fewest_right_labels():
    true, predicted, wearers = (np.array(list(text)) for text in ("abababab", "abababbb", "ppppqqqq"))
    kept = np.array([1, 0, 0, 0, 1, 1, 1, 1], bool)
    per_group = group_breakdown(true, predicted, wearers, kept)
    assert [row["right_and_kept"] for row in per_group.values()] == [0.25, 0.75]
    assert worst_group(per_group) == {"name": "p", **per_group["p"]}
    assert class_breakdown(true, predicted, kept)["per_class"]["a"]["right_and_kept"] == 0.5
