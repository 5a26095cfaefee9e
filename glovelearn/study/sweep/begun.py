"""Sweeps that are already begun, whose default ranges came from a fit by whichever release began them."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import FloatDistribution
from optuna.storages.journal import JournalFileBackend

from glovelearn.study.sweep.ranges import Range
from glovelearn.study.sweep.space import Space
from glovelearn.study.sweep.store import JOURNAL


def with_stored_ranges(space: Space, folder: Path, url: str | None, identity: str) -> Space:
    """`space` with the bounds that the trials of the sweep `identity` were drawn from. It only reads."""
    if not url and not (folder / JOURNAL).is_file():
        return space
    stored: dict[str, Any] = {}
    with suppress(Exception):  # A study that cannot be read is explained when `Store` opens it.
        storage = url or optuna.storages.JournalStorage(JournalFileBackend(str(folder / JOURNAL)))
        for trial in optuna.load_study(study_name=f"glovelearn-{identity}", storage=storage).trials:
            stored |= trial.distributions
    return {
        key: replace(options, low=bounds.low, high=bounds.high)
        if isinstance(options, Range) and isinstance(bounds := stored.get(key), FloatDistribution)
        else options
        for key, options in space.items()
    }
