"""Testing as a new wearer would start: a few of their takes personalise the model, and the rest score it."""

from collections.abc import Iterator

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.pipeline.personalising import adapt, normalize_to_wearer
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.study.config import NewWearerSection
from glovelearn.study.splits import Split, inner_groups


def wearer_notice(section: NewWearerSection, dataset: Dataset, split: Split) -> str | None:
    """What a report must say about the test wearers' own data. A split that cannot show it is refused."""
    if not (section.normalize or section.adapt):
        return None
    wearers = inner_groups(dataset)
    if (
        wearers is None
        or wearers is dataset.takes
        or any(np.isin(wearers[fold.test], wearers[fold.train]).any() for fold in split.folds)
    ):
        raise GloveError(
            "this needs test wearers who are not in training.", "new_wearer", "Use evaluation.split: subject."
        )
    for rows in (rows for fold in split.folds for rows in _each(wearers, fold.test)):
        if not len(_parted(dataset, rows, section.takes)[1]):
            raise GloveError(
                f"{wearers[rows[0]]} has no take left to test on, past {section.takes} of each gesture.",
                "new_wearer.takes",
                "Lower it, record more takes, or leave that wearer out with data.subjects.",
            )
    uses = ["to normalise the channels"] * section.normalize + ["to adapt the model"] * section.adapt
    takes = "take" if section.takes == 1 else f"{section.takes} takes"
    return (
        f"Each test wearer's first {takes} of every gesture served {' and '.join(uses)},"
        f" {'with' if section.adapt else 'without'} labels. Only the other takes are scored."
    )


def personalised(
    recogniser: Recogniser, section: NewWearerSection, dataset: Dataset, prepared: Prepared, test: np.ndarray
) -> Iterator[tuple[Recogniser, np.ndarray]]:
    """For each wearer among the rows `test`, their own recogniser and the rows to score it on."""
    wearers = inner_groups(dataset)
    if wearers is None or not (section.normalize or section.adapt):
        yield recogniser, test
        return
    for rows in _each(wearers, test):
        given, scored = _parted(dataset, rows, section.takes)
        if section.adapt:
            yield adapt(recogniser, prepared.subset(given), dataset.labels[given]), scored
        else:
            yield normalize_to_wearer(recogniser, prepared.subset(given)), scored


def _each(wearers: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    return [rows[wearers[rows] == wearer] for wearer in np.unique(wearers[rows])]


def _parted(dataset: Dataset, rows: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the first `count` takes of each gesture, and the others."""
    takes, labels = rows if dataset.takes is None else dataset.takes[rows], dataset.labels[rows]
    first = [take for label in set(labels) for take in list(dict.fromkeys(takes[labels == label]))[:count]]
    given = np.isin(takes, first)
    return rows[given], rows[~given]
