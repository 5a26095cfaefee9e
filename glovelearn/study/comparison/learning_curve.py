"""Accuracy on new wearers against the number of wearers trained on: is it worth recording more people?"""

import math
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, held_warnings, warn
from glovelearn.core.progress import progress
from glovelearn.study.dispatch import AnyEvaluation, cross_validate, main_score
from glovelearn.study.experiment import Experiment
from glovelearn.study.splits import Fold

# With fewer folds than this, subjects are drawn several times, or one odd wearer would set a point.
_FEWEST_FITS = 5


def training_subjects(experiment: Experiment) -> list[np.ndarray]:
    """Each fold's. Refuses a split on which a learning curve would mean nothing."""
    subjects, folds = experiment.dataset.subjects, experiment.split.folds
    if subjects is None:
        raise GloveError(
            "the curve is over subjects, but the data names none.",
            "--learning-curve",
            "Put {subject} in data.pattern, or set data.subject_column.",
        )
    trained = [np.unique(subjects[fold.train]) for fold in folds]
    if min(map(len, trained)) < 2:
        raise GloveError(
            "the curve needs two subjects to train on and one to test, but a fold trains on only one.",
            "--learning-curve",
            "Record more people, or leave evaluation.folds out.",
        )
    if any(np.isin(subjects[fold.test], own).any() for fold, own in zip(folds, trained, strict=True)):
        raise GloveError(
            f"the curve is tested on new wearers, but the split ({experiment.split.description}) is not.",
            "--learning-curve",
            "Add --set evaluation.split=subject.",
        )
    return trained


def curve_folds(experiment: Experiment) -> dict[int, list[Fold]]:
    """The folds cut down to 1, 2, 4... training subjects. Each count keeps the subjects of the one before."""
    trained, subjects = training_subjects(experiment), np.asarray(experiment.dataset.subjects)
    generator = np.random.default_rng(experiment.config.seed)
    draws = [
        (fold, generator.permutation(own))
        for fold, own in zip(experiment.split.folds, trained, strict=True)
        for _ in range(math.ceil(_FEWEST_FITS / len(trained)))
    ]
    return {
        count: [
            Fold(fold.train[np.isin(subjects[fold.train], order[:count])], fold.test) for fold, order in draws
        ]
        for count in (2**power for power in range(math.ceil(math.log2(min(map(len, trained))))))
    }


def learning_curve(evaluation: AnyEvaluation) -> list[dict[str, Any]]:
    """A point for each count of subjects, all on the same test samples. The last is `evaluation` itself."""
    experiment = evaluation.experiment
    points, cut_down = [], curve_folds(experiment)
    with progress("Learning curve", len(cut_down)) as advance:
        for count, folds in cut_down.items():
            try:
                with held_warnings():  # they are about models that nobody keeps
                    points.append(_point(count, cross_validate(experiment, folds)))
            except GloveError as error:
                warn(f"the learning curve of {experiment.config.name} has no point at {count}: {error.cause}")
            advance(1)
    usual = np.median([len(own) for own in training_subjects(experiment)])
    return [*points, _point(int(usual), evaluation)]


def _point(subjects: int, evaluation: AnyEvaluation) -> dict[str, Any]:
    score, interval = main_score(evaluation.metrics)
    macro_f1 = evaluation.metrics["macro_f1"]
    return {"subjects": subjects, "accuracy": score, "accuracy_interval": interval, "macro_f1": macro_f1}
