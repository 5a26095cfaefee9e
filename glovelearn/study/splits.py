"""Which samples train and which test, and what that says about new wearers."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, listing
from glovelearn.study.config import EvaluationSection

DEFAULT_FOLDS = 5


class Fold(NamedTuple):
    train: np.ndarray
    test: np.ndarray


@dataclass(frozen=True)
class Split:
    name: str
    description: str
    folds: list[Fold]
    group_name: str  # what `groups` holds: "subject", "session" or "fold"
    groups: np.ndarray  # (samples,) the unit that scores are broken down by
    warnings: list[str]


def make_split(
    dataset: Dataset, section: EvaluationSection, seed: int, fixed_test: np.ndarray | None = None
) -> Split:
    """`fixed_test` masks the samples that came from `data.test_path`."""
    chosen_test = fixed_test is not None or bool(section.test_subjects or section.test_sessions)
    name = section.split or ("holdout" if chosen_test else _strictest_split(dataset))
    if chosen_test and name != "holdout":
        raise GloveError(
            f"a test set is named, which split: {name} would not use.",
            "evaluation.split",
            "Set it to holdout.",
        )
    if name == "holdout":
        fold_of, description = _holdout(dataset, section, seed, fixed_test)
    elif name == "kfold":
        fold_of = _stratified(dataset, section.folds or DEFAULT_FOLDS, seed)
        description = f"stratified {fold_of.max() + 1}-fold"
    else:
        fold_of = _by_group(_detail(dataset, name), name, section.folds, seed)
        description = f"{section.folds} folds by {name}" if section.folds else f"leave one {name} out"
    folds = [
        Fold(np.flatnonzero(fold_of != at), np.flatnonzero(fold_of == at)) for at in range(fold_of.max() + 1)
    ]
    group_name, groups = "fold", (fold_of + 1).astype(str)
    if dataset.sessions is not None and (name == "session" or not _varies(dataset.subjects)):
        group_name, groups = "session", dataset.sessions
    elif dataset.subjects is not None:
        group_name, groups = "subject", dataset.subjects
    return Split(name, description, folds, group_name, groups, _caveats(dataset, folds))


def inner_groups(dataset: Dataset) -> np.ndarray | None:
    """What a model keeps together when it validates its own settings."""
    return next(
        (detail for detail in (dataset.subjects, dataset.sessions, dataset.takes) if _varies(detail)), None
    )


def _varies(detail: np.ndarray | None) -> bool:
    return detail is not None and bool((detail != detail[0]).any())


def _strictest_split(dataset: Dataset) -> str:
    return "subject" if _varies(dataset.subjects) else "session" if _varies(dataset.sessions) else "kfold"


def _detail(dataset: Dataset, name: str) -> np.ndarray:
    detail = dataset.subjects if name == "subject" else dataset.sessions
    if detail is None:
        raise GloveError(
            f"the split is by {name}, but the data names no {name}s.",
            "evaluation.split",
            f"Put {{{name}}} in data.pattern or set data.{name}_column; or use split: kfold.",
        )
    return detail


def _by_group(groups: np.ndarray, name: str, folds: int | None, seed: int) -> np.ndarray:
    members, member_of = np.unique(groups, return_inverse=True)
    if len(members) < (folds or 2):
        raise GloveError(
            f"{folds or 2} folds need as many {name}s, but the data has {len(members)}: {listing(members)}.",
            "evaluation.folds",
            f"Set it to {len(members)} or leave it out." if len(members) > 1 else "Use split: kfold.",
        )
    if folds is None:
        return member_of
    return (np.random.default_rng(seed).permutation(len(members)) % folds)[member_of]


def _stratified(dataset: Dataset, folds: int, seed: int) -> np.ndarray:
    takes = np.arange(len(dataset)) if dataset.takes is None else dataset.takes
    most = max(len(np.unique(takes[dataset.labels == label])) for label in dataset.classes)
    if most < folds:
        raise GloveError(
            f"{folds} folds need {folds} takes of a class, but no class has more than {most}.",
            "evaluation.folds",
            f"Set it to {most}, or record more." if most > 1 else "Record several takes of each gesture.",
        )
    splitter = StratifiedKFold if dataset.takes is None else StratifiedGroupKFold
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # `_caveats` names the rare class
        parts = list(
            splitter(folds, shuffle=True, random_state=seed).split(takes, dataset.labels, dataset.takes)
        )
    fold_of = np.zeros(len(dataset), dtype=int)
    for index, (_, test) in enumerate(parts):
        fold_of[test] = index
    return np.unique(fold_of, return_inverse=True)[1]


def _holdout(
    dataset: Dataset, section: EvaluationSection, seed: int, fixed_test: np.ndarray | None
) -> tuple[np.ndarray, str]:
    """Fold 0 for test samples and -1 for the others."""
    named = {"subject": section.test_subjects, "session": section.test_sessions}
    if sum(map(bool, named.values())) + (fixed_test is not None) > 1:
        raise GloveError("the test set is named twice.", "evaluation", "Keep one of the test_... keys.")
    if fixed_test is not None:
        test, description = fixed_test, "holdout of a fixed test set"
    elif any(named.values()):
        name, wanted = next((name, wanted) for name, wanted in named.items() if wanted)
        detail = _detail(dataset, name)
        unknown = sorted(set(wanted) - set(detail))
        if unknown:
            fix = f"The {name}s are: {listing(np.unique(detail), 30)}."
            raise GloveError(f"there is no {name} {listing(unknown)}.", f"evaluation.test_{name}s", fix)
        test, description = np.isin(detail, wanted), f"holdout of {name}s {listing(wanted)}"
    else:
        test = _share_of_each_class(dataset, section.test_fraction, seed)
        description = f"holdout of {section.test_fraction:.0%} of each class"
    if test.all() or not test.any():
        raise GloveError(
            f"the holdout leaves nothing to {'train' if test.all() else 'test'} on.", "evaluation"
        )
    return np.where(test, 0, -1), description


def _share_of_each_class(dataset: Dataset, fraction: float, seed: int) -> np.ndarray:
    takes = np.arange(len(dataset)) if dataset.takes is None else dataset.takes
    generator = np.random.default_rng(seed)
    test = np.zeros(len(dataset), dtype=bool)
    for label in dataset.classes:
        own = generator.permutation(np.unique(takes[dataset.labels == label]))
        test |= np.isin(takes, own[: min(len(own) - 1, max(1, round(fraction * len(own))))])
    return test


def _caveats(dataset: Dataset, folds: list[Fold]) -> list[str]:
    caveats = []
    unlearnable = {
        label for fold in folds for label in np.setdiff1d(*(dataset.labels[side] for side in fold[::-1]))
    }
    if unlearnable:
        caveats.append(
            f"These classes are tested in a fold that cannot train on them: {listing(sorted(unlearnable))}."
        )
    names, sizes = np.unique(dataset.labels, return_counts=True)
    rare = [str(name) for name in names[sizes < len(folds)] if name not in unlearnable]
    if rare:
        caveats.append(f"These classes have fewer samples than there are folds: {listing(rare)}.")
    if dataset.subjects is None:
        return [
            *caveats,
            "No subjects are named, so one wearer may be on both sides of the split:"
            " expect a lower score on a new wearer.",
        ]
    shared = {name for fold in folds for name in np.intersect1d(*(dataset.subjects[side] for side in fold))}
    if shared:
        advice = " Use split: subject to measure that." if _varies(dataset.subjects) else ""
        caveats.append(
            f"The same wearer is on both sides of the split (subject {listing(sorted(shared), 5)}):"
            f" expect a lower score on a new wearer.{advice}"
        )
    return caveats
