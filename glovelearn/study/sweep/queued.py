"""Trials that somebody asked for with Optuna's `study.enqueue_trial`."""

from typing import Any

import optuna

from glovelearn.core.errors import GloveError, suggestion
from glovelearn.models.settings import is_number
from glovelearn.study.sweep.ranges import Choices, Options, label_of
from glovelearn.study.sweep.space import Space


def queued_values(parameters: dict[str, Any], space: Space) -> dict[str, Any]:
    """Optuna's parameters as a trial's values. They may leave keys out, but must lie within the space."""
    for key in parameters:
        if key not in space:
            raise GloveError(f"the search has no key {key!r}.", fix=suggestion(key, space))
    return {key: _value(key, wanted, space[key]) for key, wanted in parameters.items()}


def _value(key: str, wanted: Any, options: Options) -> Any:
    if isinstance(options, Choices):
        for choice in options.values:
            if wanted in (choice, label_of(choice)):
                return choice
    elif is_number(wanted) and _is_within(wanted, options.distribution()):
        if not options.whole:
            return float(wanted)
        if wanted == int(wanted):
            return int(wanted)
    raise GloveError(f"{key} is {label_of(wanted)}, but the search has {options}.")


def _is_within(value: float, distribution: Any) -> bool:
    try:
        optuna.trial.create_trial(value=0, params={"value": value}, distributions={"value": distribution})
    except ValueError:
        return False
    return True
