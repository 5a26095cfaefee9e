"""Putting several configs on the same samples and folds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.files import safe_name
from glovelearn.study.config import Config, load_config
from glovelearn.study.dispatch import experiment_on, load_samples, set_up
from glovelearn.study.experiment import Experiment

_LONGEST_NAME = 60


def named_configs(
    given: Sequence[Config | str | Path], overrides: Sequence[str] | None, reserved: Sequence[str]
) -> list[Config]:
    """The configs under names that can be folders side by side, none of them `reserved`."""
    configs = [item if isinstance(item, Config) else load_config(item, overrides) for item in given]
    names = [config.name for config in configs]
    taken = set(reserved)
    renamed = []
    for item, config in zip(given, configs, strict=True):
        # A copied config often keeps its name, and then its file tells it apart.
        copied = names.count(config.name) > 1 and not isinstance(item, Config)
        stem = (Path(str(item)).stem if copied else config.name)[:_LONGEST_NAME]
        numbered = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in numbered if safe_name(name).casefold() not in taken)
        taken.add(safe_name(name).casefold())
        renamed.append(config.model_copy(update={"name": name}))
    return renamed


def on_shared_folds(configs: Sequence[Config]) -> tuple[list[Experiment], list[str]]:
    """An experiment for each config, all on the first one's folds, and notes on what that overrode."""
    with blamed_on(configs[0].name):
        first = set_up(configs[0])
    experiments, notes = [first], []
    shared = {"seed": first.config.seed, "evaluation": first.config.evaluation}
    for own in configs[1:]:
        config = own.model_copy(update=shared)
        overridden = [key for key, value in shared.items() if getattr(own, key) != value]
        if overridden:
            notes.append(
                f"{own.name} is run with the {' and '.join(overridden)} of {first.config.name},"
                " so that the folds are the same."
            )
        ours, theirs = first.config.data.model_dump(), config.data.model_dump()
        differing = [f"data.{key}" for key in ours if ours[key] != theirs[key]]
        with blamed_on(config.name):
            if (config.continuous is None) != (first.config.continuous is None):
                raise GloveError(
                    f"only one of it and {first.config.name} is `continuous`, so they cannot share folds.",
                    fix="Evaluate them one at a time.",
                )
            dataset = load_samples(config) if differing or config.continuous else first.dataset
            _check_same_samples(first, dataset, differing)
            if differing and dataset.fingerprint() != first.dataset.fingerprint():
                notes.append(
                    f"{config.name} reads other values than {first.config.name} ({listing(differing)}),"
                    " so not only the recognisers are compared."
                )
            experiments.append(experiment_on(config, dataset, first.split))
    if (
        len(
            {
                str(item.config.model)
                for item in experiments
                if item.config.continuous and item.recogniser.allows_decoder
            }
        )
        > 1
    ):
        notes.append(
            "The decoder finds these events, so `model` changes nothing. Compare `decoder` settings."
        )
    for note in notes:
        warn(note)
    return experiments, notes


def _check_same_samples(first: Experiment, dataset: Dataset, differing: list[str]) -> None:
    details = ("labels", "subjects", "sessions", "takes")
    unlike = [
        key for key in details if not np.array_equal(getattr(first.dataset, key), getattr(dataset, key))
    ]
    if unlike:
        raise GloveError(
            f"its {len(dataset):,} samples are not the {len(first.dataset):,} of {first.config.name}"
            f" (they differ in {listing(unlike)}), so the two cannot share folds.",
            fix=f"Give both the same {listing(differing)}, or evaluate them one at a time.",
        )


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Among several configs, an error must say whose it is."""
    try:
        yield
    except GloveError as error:
        raise GloveError(error.cause, ", ".join(filter(None, (name, error.where))), error.fix) from error
