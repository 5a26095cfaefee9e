"""Setting data aside before a search, so that the winner's score owes nothing to its having won."""

from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.study.config import EvaluationSection
from glovelearn.study.experiment import Experiment
from glovelearn.study.metrics import FEWEST_GROUPS_TO_RESAMPLE
from glovelearn.study.new_wearers import wearer_notice
from glovelearn.study.splits import DEFAULT_FOLDS, Fold, Split, make_split

_STREAM_FOLDS = 3


def with_test_set(experiment: Experiment) -> Experiment:
    """The experiment as a holdout: its own test set, or `test_fraction` of what its folds are made of."""
    config, dataset, name = experiment.config, experiment.dataset, experiment.split.name
    if name == "holdout":
        return experiment
    section = config.evaluation.model_dump(exclude_unset=True, exclude={"folds"}) | {"split": "holdout"}
    notices: list[str | None] = []
    if name != "kfold":
        members = np.unique(getattr(dataset, f"{name}s"))
        count = min(max(round(config.evaluation.test_fraction * len(members)), 1), len(members) - 1)
        chosen = np.random.default_rng(config.seed).permutation(members)[:count]
        section[f"test_{name}s"] = sorted(chosen.tolist())
        if count < FEWEST_GROUPS_TO_RESAMPLE:
            notices.append(
                f"The winner is tested on only {count} of {len(members)} {name}s,"
                f" and {name}s differ by more than the interval shows."
            )
    config = config.changed({"evaluation": section})
    split = make_split(dataset, config.evaluation, config.seed)
    notices.append(wearer_notice(config.new_wearer, dataset, split))
    split = replace(split, warnings=[*split.warnings, *filter(None, notices)])
    for caveat in split.warnings:
        warn(caveat)
    return replace(experiment, config=config, split=split)


def without_test_set(tested: Experiment, asked: Split) -> Experiment:
    """What the search gets: the training samples alone, in folds as like those `asked` for as they allow."""
    rows = tested.split.folds[0].train
    dataset = tested.dataset.subset(rows)
    evaluation, name = tested.config.evaluation, asked.name
    if name == "holdout" and tested.config.data.test_path is None:
        name = "subject" if evaluation.test_subjects else "session" if evaluation.test_sessions else "kfold"
    most = DEFAULT_FOLDS if asked.name == "holdout" else len(asked.folds)
    kinds = ["subject", "session"] if name == "holdout" else [name]
    attempts = [(kind, folds) for kind in kinds for folds in range(most, 1, -1)]
    for kind, folds in [*attempts, *(("kfold", folds) for folds in range(DEFAULT_FOLDS, 1, -1))]:
        section = EvaluationSection.model_validate({"split": kind, "folds": folds})
        try:
            split = make_split(dataset, section, tested.config.seed)
        except GloveError:
            continue
        if kind != name and name != "holdout":
            warn(f"only one {name} is left for the search, so its trials are scored on that one's own takes.")
        # Rejection changes no label, so trials need not pay for it.
        changes: dict[str, Any] = {"evaluation": {}, "rejection.enabled": False}
        if kind == "kfold":
            changes["new_wearer"] = {}
        config = tested.config.changed(changes)
        searched = replace(
            tested, config=config, dataset=dataset, split=split, deployable=config.new_wearer.adapt
        )
        # These steps see one sample at a time and learn nothing, so they need not run again.
        vars(searched)["prepared"] = tested.prepared.subset(rows)
        return searched
    raise GloveError(
        "with a test set put aside, no class has two takes left for the search to train and score on.",
        tested.config.data.path or "data",
        "Record at least three takes of each gesture.",
    )


def parted_streams(whole: Experiment) -> tuple[Experiment, Experiment]:
    """The first fold, which tests the winner, and its training streams in folds for the search."""
    split, rows = whole.split, whole.split.folds[0].train
    description = split.description if len(split.folds) == 1 else f"the first fold of: {split.description}"
    tested = replace(whole, split=replace(split, folds=split.folds[:1], description=description))
    groups = split.groups[rows]
    is_by_group = len(np.unique(groups)) > 1
    units = np.unique(groups, return_inverse=True)[1] if is_by_group else np.arange(len(rows))
    count = min(_STREAM_FOLDS, units.max() + 1)
    if count < 2:
        raise GloveError(
            "with a test set put aside, one stream is left, and the search needs two.",
            "evaluation",
            "Use `split: kfold` with at least three folds.",
        )
    folds = [
        Fold(np.flatnonzero(units % count != at), np.flatnonzero(units % count == at)) for at in range(count)
    ]
    description = f"{count} folds by {split.group_name if is_by_group else 'stream'}"
    inner = replace(split, folds=folds, groups=groups, description=description)
    return tested, replace(whole, dataset=whole.dataset.subset(rows), split=inner, deployable=False)
