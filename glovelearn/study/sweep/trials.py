"""One trial: some settings, scored fold by fold until they fall behind."""

import time
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from glovelearn.compute.cache import Memory, caching
from glovelearn.core.errors import GloveError
from glovelearn.models.ridge import keeping_spectra
from glovelearn.pipeline.defaults import default_steps
from glovelearn.study.config import Config
from glovelearn.study.continuous.evaluation import run_stream_fold
from glovelearn.study.continuous.events import event_scores
from glovelearn.study.continuous.experiment import StreamExperiment
from glovelearn.study.evaluation import run_fold
from glovelearn.study.experiment import Experiment
from glovelearn.study.sweep.space import model_with


@dataclass(frozen=True)
class Trial:
    number: int
    values: dict[str, Any]
    state: Literal["complete", "pruned", "failed"]
    accuracies: list[float]  # after each fold, pooled over the folds so far
    brier: float | None  # the mean of (confidence − correct)², which settles ties
    seconds: float
    error: str = ""

    @property
    def accuracy(self) -> float | None:
        return self.accuracies[-1] if self.accuracies else None

    @property
    def merit(self) -> float:
        """What is maximised: accuracy, with too little of the Brier score to outweigh one sample."""
        return (self.accuracy or 0) - 1e-8 * (self.brier or 0)


class Plan(NamedTuple):
    number: int
    values: dict[str, Any]
    bars: list[float]  # the accuracy to reach after each fold; empty for no pruning


@dataclass(frozen=True)
class Bench:
    """What all trials share. It holds no test data, so no worker that runs a trial has any."""

    experiment: Experiment
    has_default_steps: bool
    keeps_spectra: bool = False
    first_release: bool = False  # whose default steps a sweep that it began keeps
    memory: Memory = field(default_factory=Memory)

    def config_with(self, values: dict[str, Any], config: Config) -> Config:
        """`config` under a trial's values. Default steps follow a change of model."""
        changes = {"model": model_with(config.model, values)}
        steps: dict[str, Any] = {}
        if self.has_default_steps:
            steps["steps"] = default_steps(
                self.experiment.takes, changes["model"], first_release=self.first_release
            )
        # Sorted, so that a whole list of steps comes before the settings within it.
        steps |= {key: values[key] for key in sorted(values) if key.startswith("steps")}
        changes |= {key: value for key, value in values.items() if key.startswith("decoder")}
        return config.changed(deepcopy(changes | steps))


def run_trial(bench: Bench, plan: Plan) -> Trial:
    start, folds = time.perf_counter(), bench.experiment.split.folds
    accuracies: list[float] = []
    brier = 0.0
    try:
        with caching(bench.memory), keeping_spectra(bench.keeps_spectra):
            experiment = bench.experiment.with_config(bench.config_with(plan.values, bench.experiment.config))
            scores = (
                _stream_scores(experiment)
                if isinstance(experiment, StreamExperiment)
                else _take_scores(experiment)
            )
            for index, score in enumerate(scores):
                accuracies.append(score[0])
                brier = score[1]
                if plan.bars and accuracies[-1] < plan.bars[index] - 1e-12:
                    break
    except GloveError as error:
        return Trial(plan.number, plan.values, "failed", [], None, time.perf_counter() - start, str(error))
    # Rounded, so that the last bits of another machine's arithmetic do not settle a tie.
    brier = round(brier, 6)
    state: Any = "complete" if len(accuracies) == len(folds) else "pruned"
    return Trial(plan.number, plan.values, state, accuracies, brier, time.perf_counter() - start)


def _take_scores(experiment: Experiment) -> Iterator[tuple[float, float]]:
    """After each fold, the accuracy and the Brier score so far."""
    correct, confidence = np.empty(0), np.empty(0)
    for fold in experiment.split.folds:
        result = run_fold(experiment, fold)
        correct = np.append(correct, result.predicted == experiment.dataset.labels[result.rows])
        confidence = np.append(confidence, result.confidence)
        yield float(correct.mean()), float(np.mean((confidence - correct) ** 2))


def _stream_scores(experiment: StreamExperiment) -> Iterator[tuple[float, float]]:
    """After each fold, the event F1 so far. Nothing settles its ties."""
    played = []
    for fold in experiment.split.folds:
        played += run_stream_fold(experiment, fold).played
        yield event_scores(played)["f1"], 0.0


def winner(trials: list[Trial]) -> Trial:
    """The most accurate complete trial; among equals the one of truest confidences, then the first."""
    complete = [trial for trial in trials if trial.state == "complete"]
    return max(complete, key=lambda trial: (trial.merit, -trial.number))
