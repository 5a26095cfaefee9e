import math

from glovelearn.study.sweep.planning import plan_round
from glovelearn.study.sweep.plots import estimates, importances
from glovelearn.study.sweep.ranges import Choices, Range
from glovelearn.study.sweep.trials import Trial, winner

SPACE = {"peak": Range(1e-4, 1e4, log=True), "idle": Range(1e-4, 1e4, log=True)}


def trial(number, accuracies, state="complete", brier=0.1, values=None):
    return Trial(number, values or {"peak": 1.0 + number, "idle": 1.0}, state, accuracies, brier, 0.0)


def searched(space, accuracy_of, rounds, size):
    trials = []
    for _ in range(rounds):
        plans = plan_round(space, {}, trials, size, seed=0)
        trials += [trial(plan.number, [accuracy_of(plan.values)], values=plan.values) for plan in plans]
    return trials


def test_the_search_closes_in_on_a_planted_peak_and_finds_what_matters():
    def miss(values):
        return abs(math.log10(values["peak"]) + 2)

    trials = searched(SPACE, lambda values: 1 - miss(values) / 10, 8, 5)
    early, late = (sum(miss(item.values) for item in part) for part in (trials[:10], trials[-10:]))
    assert late < early / 2
    assert miss(winner(trials).values) < 0.3
    assert importances(trials, SPACE, 0)["peak"] > 0.8


def test_a_finite_space_is_covered_without_a_repeat():
    space = {"a": Choices([None, "x", [1]]), "b": Range(3, 9, whole=True, step=2)}
    assert len({str(item.values) for item in searched(space, lambda values: values["b"] / 10, 3, 4)}) == 12


def test_the_bars_are_the_medians_of_the_complete_trials():
    earlier = [trial(0, [0.5, 0.9]), trial(1, [0.7, 0.6]), trial(2, [0.1], "pruned"), trial(3, [], "failed")]
    assert plan_round(SPACE, {}, earlier, 1, 0)[0].bars == []
    assert plan_round(SPACE, {}, [*earlier, trial(4, [1.0, 0.8])], 1, 0)[0].bars == [0.7, 0.8]


def test_the_winner_is_complete_and_ties_go_to_the_truer_confidences():
    trials = [trial(0, [1.0], "pruned"), trial(1, [1, 0.9], brier=0.2), trial(2, [1, 0.9], brier=0.1)]
    assert winner([*trials, trial(3, [1, 0.9], brier=0.1), trial(4, [1, 0.8999], brier=0)]).number == 2


def test_a_pruned_trial_is_not_flattered_by_an_easy_first_fold():
    assert estimates([trial(0, [1.0, 0.75]), trial(1, [0.875], "pruned")]) == {0: 0.75, 1: 0.625}
