"""Which trials come next.

Trials are planned in rounds, from the seed and from earlier rounds alone. So neither the order in which
workers finish, nor their number, nor an interruption changes what is tried or pruned.
"""

import warnings
from dataclasses import asdict
from typing import Any

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from glovelearn.study.sweep.space import Space, space_size
from glovelearn.study.sweep.trials import Plan, Trial

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}
# Fewer complete trials give too loose a median to prune by.
_FEWEST_TO_PRUNE = 3
_MOST_DRAWS = 5000


def plan_round(
    space: Space, first: dict[str, Any], earlier: list[Trial], count: int, seed: int
) -> list[Plan]:
    """The `count` trials after `earlier`, none a repeat. Trial 0 has the values `first`."""
    round_seed = int(np.random.SeedSequence([seed, len(earlier)]).generate_state(1)[0])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        # The liar keeps the trials of one round from all going to the same promising spot.
        sampler = optuna.samplers.TPESampler(seed=round_seed, multivariate=True, constant_liar=True)
    guided = optuna.create_study(direction="maximize", sampler=sampler)
    guided.add_trials(frozen(trial, space, trial.merit) for trial in earlier)
    blind = optuna.create_study(sampler=optuna.samplers.RandomSampler(round_seed))
    distributions = {key: options.distribution() for key, options in space.items()}

    def drawn_from(study: optuna.Study) -> dict[str, Any]:
        drawn = study.ask(distributions).params
        return {key: options.value(drawn[key]) for key, options in space.items()}

    tried, bars = [trial.values for trial in earlier], _bars(earlier)
    for _ in range(count):
        values = drawn_from(guided) | ({} if tried else first)
        for _ in range(_MOST_DRAWS if len(tried) < space_size(space) else 0):
            if values not in tried:
                break
            values = drawn_from(blind)
        tried.append(values)
    return [Plan(number, tried[number], bars) for number in range(len(earlier), len(tried))]


def _bars(earlier: list[Trial]) -> list[float]:
    """The median of the complete trials' accuracies after each fold."""
    complete = [trial.accuracies for trial in earlier if trial.state == "complete"]
    return np.median(complete, axis=0).tolist() if len(complete) >= _FEWEST_TO_PRUNE else []


def frozen(trial: Trial, space: Space, value: float | None) -> FrozenTrial:
    """`trial` as Optuna holds it, with `value` as its objective."""
    return optuna.trial.create_trial(
        state=_STATES[trial.state],
        value=None if trial.state == "failed" else value,
        params={key: options.parameter(trial.values[key]) for key, options in space.items()},
        distributions={key: options.distribution() for key, options in space.items()},
        intermediate_values=dict(enumerate(trial.accuracies)),
        user_attrs=asdict(trial),
    )
