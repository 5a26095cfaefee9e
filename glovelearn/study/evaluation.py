"""Cross-validation: every test sample is labelled by a recogniser that never saw it."""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from glovelearn.compute.cache import caching, hit_count
from glovelearn.compute.cluster import Workers
from glovelearn.core.progress import progress
from glovelearn.models.dtw_cache import drawing_on
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.study import metrics
from glovelearn.study.experiment import Experiment
from glovelearn.study.new_wearers import personalised
from glovelearn.study.splits import Fold
from glovelearn.study.trade_off import OpenSetTrial, open_set_trials, passes, trade_off


@dataclass(frozen=True)
class FoldResult:
    rows: np.ndarray  # the test samples' indices in the data set
    predicted: np.ndarray
    confidence: np.ndarray
    fit_seconds: float
    predict_seconds: float
    passed: np.ndarray  # (samples, thresholds) of rejection
    open_set: list[OpenSetTrial]
    chosen: dict[str, Any]  # the settings that the model chose for itself
    cache_answered: bool  # whether the times lack work that had been done before


@dataclass(frozen=True)
class Evaluation:
    experiment: Experiment
    folds: list[FoldResult]

    @cached_property
    def predictions(self) -> dict[str, np.ndarray]:
        """The columns of `predictions.csv`, in the data set's order."""
        dataset = self.experiment.dataset
        fold = np.repeat(np.arange(len(self.folds)) + 1, [len(result.rows) for result in self.folds])
        rows, order = self.rows, self._order
        return {
            "sample": np.array(dataset.sources)[rows],
            "group": self.experiment.split.groups[rows],
            "fold": fold[order],
            "true": dataset.labels[rows],
            "predicted": np.concatenate([result.predicted for result in self.folds])[order],
            "confidence": np.concatenate([result.confidence for result in self.folds])[order],
        }

    @property
    def rows(self) -> np.ndarray:
        return np.sort(np.concatenate([result.rows for result in self.folds]))

    @property
    def _order(self) -> np.ndarray:
        """What puts the folds' results, end to end, in the data set's order."""
        return np.argsort(np.concatenate([result.rows for result in self.folds]))

    @property
    def _kept(self) -> np.ndarray:
        """For each prediction, whether it passed rejection."""
        # Without rejection there is no first threshold, and all pass.
        return np.concatenate([result.passed[:, :1].all(axis=1) for result in self.folds])[self._order]

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """The content of `metrics.json`, pooled over the held-out predictions."""
        config, dataset, split = self.experiment.config, self.experiment.dataset, self.experiment.split
        true, predicted, groups = (self.predictions[name] for name in ("true", "predicted", "group"))
        unit_name, units = self._independent_units()
        per_group = metrics.group_breakdown(true, predicted, groups, self._kept)
        return {
            "name": config.name,
            **metrics.scores(true, predicted),
            **metrics.intervals(true, predicted, units, config.seed),
            "interval_over": unit_name,
            "split": split.description,
            "group": split.group_name,
            "simulated": dataset.simulated,
            "warnings": split.warnings,
            "fit_seconds": float(np.mean([result.fit_seconds for result in self.folds])),
            "predict_seconds_per_sample": sum(result.predict_seconds for result in self.folds) / len(true),
            "cache_answered": any(result.cache_answered for result in self.folds),
            "data_fingerprint": dataset.fingerprint(),
            "per_group": per_group,
            "worst_group": metrics.worst_group(per_group),
            "reliability": metrics.reliability(true == predicted, self.predictions["confidence"]),
            "rejection": self._rejection(),
            "new_wearer": config.new_wearer.model_dump(),
            "chosen": [result.chosen for result in self.folds],
            **metrics.class_breakdown(true, predicted, self._kept),
        }

    def _rejection(self) -> dict[str, Any] | None:
        section, labels = self.experiment.config.rejection, self.experiment.dataset.labels
        if not section.enabled:
            return None
        return trade_off(
            section.keep,
            np.concatenate([result.passed for result in self.folds]),
            np.concatenate([result.predicted == labels[result.rows] for result in self.folds]),
            [trial for result in self.folds for trial in result.open_set],
        )

    def _independent_units(self) -> tuple[str, np.ndarray]:
        split, takes, groups = self.experiment.split, self.experiment.dataset.takes, self.predictions["group"]
        if split.group_name != "fold" and len(np.unique(groups)) >= metrics.FEWEST_GROUPS_TO_RESAMPLE:
            return f"{split.group_name}s", groups
        return ("samples", self.rows) if takes is None else ("takes", takes[self.rows])


def run_fold(experiment: Experiment, fold: Fold) -> FoldResult:
    hits_before = hit_count()
    prepared, section = experiment.prepared, experiment.config.new_wearer
    with caching(), drawing_on(experiment.pool):
        start = time.perf_counter()
        recogniser = experiment.fit(fold.train, only_takes=not section.adapt)
        fitted = time.perf_counter()
        parts = [
            _tested(own, prepared, rows)
            for own, rows in personalised(recogniser, section, experiment.dataset, prepared, fold.test)
        ]
        tested = time.perf_counter()
        cache_answered = hit_count() > hits_before
        open_set = open_set_trials(experiment, fold)
    rows, predicted, confidence, passed = map(np.concatenate, zip(*parts, strict=True))
    # The shared steps ran once for all folds, but a user's own fit or prediction would pay for them.
    return FoldResult(
        rows,
        predicted,
        confidence,
        fitted - start + prepared.seconds_per_sample * len(fold.train),
        tested - fitted + prepared.seconds_per_sample * len(rows),
        passed,
        open_set,
        recogniser.model_.chosen(),
        cache_answered,
    )


def _tested(recogniser: Recogniser, prepared: Prepared, rows: np.ndarray) -> tuple[np.ndarray, ...]:
    probabilities, familiarity = recogniser.assess(prepared.subset(rows))
    predicted = recogniser.classes_[probabilities.argmax(axis=1)]
    return rows, predicted, probabilities.max(axis=1), passes(recogniser, familiarity)


def cross_validate(experiment: Experiment, folds: list[Fold] | None = None) -> Evaluation:
    """On the split's folds, unless others are given."""
    folds = folds or experiment.split.folds
    results = {}
    with progress("Folds", len(folds)) as advance:
        for index, result in Workers(run_fold, experiment).run(folds):
            results[index] = result
            advance(1)
    return Evaluation(experiment, [results[index] for index in sorted(results)])
