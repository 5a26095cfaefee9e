"""Whether one recogniser beats another by more than the choice of subjects explains."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from glovelearn.study.dispatch import AnyEvaluation
from glovelearn.study.evaluation import Evaluation

LEVEL = 0.05


def fewest_units(pairs: int) -> int:
    """How many units it takes before even winning them all passes the adjusted test."""
    return int(np.log2(2 * max(pairs, 1) / LEVEL)) + 1


def paired_units(evaluation: AnyEvaluation) -> tuple[str, int]:
    """What is paired, and how many there are. Folds share their training data, so they never are."""
    if isinstance(evaluation, Evaluation):
        name, units = _take_units(evaluation)
        return name, len(np.unique(units))
    return evaluation.units[0], len(evaluation.units[1])


def _take_units(evaluation: Evaluation) -> tuple[str, np.ndarray]:
    experiment, groups = evaluation.experiment, evaluation.predictions["group"]
    if experiment.split.group_name != "fold" and len(np.unique(groups)) > 1:
        return f"{experiment.split.group_name}s", groups
    takes = experiment.dataset.takes
    return ("samples", evaluation.rows) if takes is None else ("takes", takes[evaluation.rows])


def unit_differences(first: AnyEvaluation, second: AnyEvaluation) -> np.ndarray:
    """The first's accuracy less the second's, for each unit. For streams, it is their event F1."""
    if not isinstance(first, Evaluation) and not isinstance(second, Evaluation):
        return first.unit_scores() - second.unit_scores()
    assert isinstance(first, Evaluation)  # `on_shared_folds` refuses takes beside streams
    unit_of = np.unique(_take_units(first)[1], return_inverse=True)[1]
    ours, theirs = (side.predictions["true"] == side.predictions["predicted"] for side in (first, second))
    return np.bincount(unit_of, ours.astype(int) - theirs) / np.bincount(unit_of)


def summarised(differences: np.ndarray) -> dict[str, Any]:
    """The mean difference with its 95% t interval, and who won how often."""
    mean, count = float(differences.mean()), len(differences)
    margin = stats.t.ppf(1 - LEVEL / 2, count - 1) * stats.sem(differences) if count > 1 else 2.0
    return {
        "difference": mean,
        "interval": np.clip([mean - margin, mean + margin], -1, 1).tolist(),
        "wins": int(np.sum(differences > 0)),
        "ties": int(np.sum(differences == 0)),
        "losses": int(np.sum(differences < 0)),
    }


def signed_rank_p(differences: np.ndarray) -> float:
    """Wilcoxon's two-sided test. On differences of one size it is the exact sign test, which is McNemar's."""
    decided = differences[differences != 0]
    if not len(decided):
        return 1.0
    if len(np.unique(np.abs(decided))) == 1:
        return float(stats.binomtest(int(np.sum(decided > 0)), len(decided)).pvalue)
    return float(stats.wilcoxon(decided).pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjustment, which keeps the chance of any false finding among the pairs at the level."""
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)[np.argsort(order)].tolist()


def paired_tests(evaluations: Sequence[AnyEvaluation]) -> list[dict[str, Any]]:
    """A test for each pair, with the one that is ahead first."""
    tests: list[dict[str, Any]] = []
    for first, second in combinations(evaluations, 2):
        differences = unit_differences(first, second)
        if differences.mean() < 0:
            first, second, differences = second, first, -differences
        names = {"first": first.experiment.config.name, "second": second.experiment.config.name}
        tests.append({**names, **summarised(differences), "p_value": signed_rank_p(differences)})
    for test, adjusted in zip(tests, holm([test["p_value"] for test in tests]), strict=True):
        test |= {"p_adjusted": adjusted, "significant": adjusted < LEVEL}
    return tests
