"""What rejection costs and gains at each threshold, on held-out samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from glovelearn.models.rejection import KEEP_LEVELS
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.study.experiment import Experiment
from glovelearn.study.splits import Fold


class OpenSetTrial(NamedTuple):
    """Which test samples passed, as from `passes`, when some classes were left out of training."""

    known: np.ndarray
    unknown: np.ndarray


def passes(recogniser: Recogniser, familiarity: np.ndarray) -> np.ndarray:
    """`(samples, thresholds)`: the recogniser's own threshold, then one for each of `KEEP_LEVELS`."""
    rejection = recogniser.rejection_
    return familiarity[:, None] >= np.array(
        [rejection.threshold_, *rejection.thresholds_] if rejection else []
    )


def open_set_trials(experiment: Experiment, fold: Fold) -> list[OpenSetTrial]:
    """Train again without each group of `evaluation.unknown_classes` classes in turn."""
    config, dataset = experiment.config, experiment.dataset
    if config.evaluation.unknown_classes is None:
        return []
    classes = np.random.default_rng(config.seed).permutation(dataset.classes)
    trials = []
    for group in np.array_split(classes, -(-len(classes) // config.evaluation.unknown_classes)):
        left_out = np.isin(dataset.labels, group)
        recogniser = experiment.fit(fold.train[~left_out[fold.train]], only_takes=True)
        passed = passes(recogniser, recogniser.assess(experiment.prepared.subset(fold.test)).familiarity)
        trials.append(OpenSetTrial(passed[~left_out[fold.test]], passed[left_out[fold.test]]))
    return trials


def trade_off(
    keep: float, passed: np.ndarray, correct: np.ndarray, trials: Sequence[OpenSetTrial]
) -> dict[str, Any]:
    """The `rejection` entry of `metrics.json`: the figures at `keep`, and under `levels` at the others."""

    def figures(column: int, level: float) -> dict[str, Any]:
        kept = passed[:, column]
        found = {
            "keep": level,
            "kept": _share(kept),
            "accuracy_of_kept": _share(correct[kept]),
            "errors_rejected": _share(~kept[~correct]),
        }
        if trials:
            known, unknown = (np.concatenate(side)[:, column] for side in zip(*trials, strict=True))
            found |= {"known_kept": _share(known), "unknown_rejected": _share(~unknown)}
        return found

    return figures(0, keep) | {"levels": [figures(at + 1, level) for at, level in enumerate(KEEP_LEVELS)]}


def _share(mask: np.ndarray) -> float | None:
    return float(mask.mean()) if len(mask) else None
