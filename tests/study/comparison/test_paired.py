from itertools import product

import numpy as np
import pytest
from scipy import stats

from glovelearn.study.comparison.paired import holm, signed_rank_p, summarised


def test_the_p_value_is_the_share_of_sign_flips_at_least_as_lopsided():
    differences = np.array([0.3, 0.1, -0.05, 0.2, 0.1, 0, 0.4, -0.15])
    decided = differences[differences != 0]
    ranks = stats.rankdata(np.abs(decided))
    flips = np.abs(np.array(list(product((-1, 1), repeat=len(ranks)))) @ ranks)
    assert signed_rank_p(differences) == pytest.approx(np.mean(flips >= abs(np.sign(decided) @ ranks)))


@pytest.mark.parametrize(
    ("differences", "expected"),
    [([0, 0, 0], 1), ([0.5] * 5, 1 / 16), ([1] * 19 + [-1] + [0] * 500, 2 * 21 / 2**20)],
)
def test_differences_of_one_size_get_the_exact_sign_test(differences, expected):
    assert signed_rank_p(np.array(differences)) == pytest.approx(expected)


def test_holms_adjustment():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_the_interval_is_that_of_a_paired_t_test():
    differences = np.array([0.1, 0.0, -0.02, 0.07, 0.03])
    summary = summarised(differences)
    assert summary["interval"] == pytest.approx(stats.ttest_1samp(differences, 0).confidence_interval())
    assert (summary["wins"], summary["ties"], summary["losses"]) == (3, 1, 1)
