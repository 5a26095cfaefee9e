"""How a first config is scored: a published test set, or the strictest split that the data allows."""

import os
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import listing
from glovelearn.inspection.survey import Survey
from glovelearn.readers.folders import recording_files
from glovelearn.readers.zips import is_folder

FOLDS = 5
_LEAST_FOLDS_FOR_A_RARE_CLASS = 3
_TRAIN = re.compile(r"(.*[-_. ])?train(?:ing)?([-_. ].*|set|data)?", re.IGNORECASE)
_UNSEEN = {
    "subject": "Scoring on people whom the model has not seen.",
    "session": "Scoring on a session that the model has not seen.",
}
_SAME_WEARER = (
    "Scoring on {}, as there are no subjects or sessions to keep apart. A new wearer will score lower."
)
_ON_TEST_SET = {"split": "holdout"}
_TEST_WORDS = ("test", "testing", "val", "valid", "validation")  # the first that is there is taken


def train_and_test(path: Path) -> tuple[list[Path], list[str]]:
    """A published split, as `X_TRAIN.ts` beside `X_TEST.ts` or as the folders `train` and `test`.

    Returns the two paths, or else `path` alone, and any notes.
    """
    files = recording_files(path) if is_folder(path) else []
    folders = {folder for parent in {file.parent for file in files} for folder in (parent, *parent.parents)}
    places = {*files, *(folder for folder in folders if path in folder.parents)}
    by_name = {(place.parent, place.name.lower()): place for place in places}
    shared_folder = Path(os.path.commonpath(files)) if files else path
    pairs = []
    for train in sorted(places):
        match = _TRAIN.fullmatch(train.name)
        names = [f"{match[1] or ''}{word}{match[2] or ''}".lower() for word in _TEST_WORDS] if match else []
        tests = [by_name[train.parent, name] for name in names if (train.parent, name) in by_name]
        # Each wearer's or gesture's own `train` folder is only a part of the data.
        if tests and (train.parent in (path, shared_folder) or train.suffix in (".ts", ".tsv")):
            pairs.append([train, tests[0]])
    if len(pairs) > 1 and pairs[0][0].suffix not in (".ts", ".tsv") and not is_folder(pairs[0][0]):
        return [path], []  # such as `wave_train.csv` and `fist_train.csv`
    others = listing(train.name for train, _ in pairs[1:])
    notes = [f"Took the first of several data sets; the others are {others}."] if others else []
    return (pairs[0] if pairs else [path]), notes


def chosen_split(dataset: Dataset, *, has_test_set: bool) -> tuple[dict[str, Any], list[str]]:
    """The `evaluation` section with the strictest split that the data allows, and what its score means."""
    if has_test_set:
        return _ON_TEST_SET, ["Scoring on the test set."]
    sessions = {
        name.lower(): name for name in ([] if dataset.sessions is None else set(dataset.sessions.tolist()))
    }
    tests = [sessions[word] for word in _TEST_WORDS if word in sessions]
    for name, groups in (("subject", dataset.subjects), ("session", dataset.sessions)):
        if groups is None:
            continue
        if name == "session" and tests and len(sessions) > 1:
            return {"split": "holdout", "test_sessions": tests[:1]}, ["Scoring on the test set."]
        is_shared = [len(set(groups[dataset.labels == label])) > 1 for label in dataset.classes]
        if np.mean(is_shared) > 0.5:
            return _by_group(name, len(set(groups))), [_UNSEEN[name]]
    takes = np.arange(len(dataset)) if dataset.takes is None else dataset.takes
    counts = list(Counter(label for label, _ in set(zip(dataset.labels, takes, strict=True))).values())
    # Every fold should test every class, but one rare class must not halve what the others train on.
    enough = min(float(np.median(counts)), max(min(counts), _LEAST_FOLDS_FOR_A_RARE_CLASS))
    return {"split": "kfold", "folds": int(np.clip(enough, 2, FOLDS))}, [_SAME_WEARER.format("random folds")]


def stream_split(found: Survey) -> tuple[dict[str, Any], list[str]]:
    """As `chosen_split`, for streams. Without subjects or sessions, each stream is cut into folds in time."""
    if "test_path" in found.data:
        return _ON_TEST_SET, ["Scoring on the test set."]
    takes = found.takes()
    for name, meaning in _UNSEEN.items():
        groups = {take.tags.get(name) for take in takes}
        if len(groups) > 1 and None not in groups:
            return _by_group(name, len(groups)), [meaning]
    most = max(contents.count_takes() // 2 for contents in found.files.values())
    folds = int(np.clip(max(most, len(found.files)), 2, FOLDS))
    return {"split": "kfold", "folds": folds}, [_SAME_WEARER.format("other parts of the same recordings")]


def _by_group(name: str, count: int) -> dict[str, Any]:
    """Each group is left out in turn, unless that takes too long."""
    return {"split": name, "folds": FOLDS} if count > 2 * FOLDS else {"split": name}
