"""Takes or streams: the few places where runs, sweeps and comparisons have to tell them apart."""

from typing import Any

from glovelearn.core.dataset import Dataset
from glovelearn.study import evaluation, experiment
from glovelearn.study.config import Config
from glovelearn.study.continuous.evaluation import StreamEvaluation, cross_validate_streams
from glovelearn.study.continuous.experiment import StreamExperiment, set_up_streams, stream_experiment_on
from glovelearn.study.continuous.streams import load_streams
from glovelearn.study.experiment import Experiment
from glovelearn.study.splits import Fold, Split

AnyEvaluation = evaluation.Evaluation | StreamEvaluation


def set_up(config: Config) -> Experiment:
    return experiment.set_up(config) if config.continuous is None else set_up_streams(config)


def load_samples(config: Config) -> Dataset:
    if config.continuous is None:
        return experiment.load_data(config)[0]
    return load_streams(config, config.continuous)[0]


def experiment_on(config: Config, dataset: Dataset, split: Split) -> Experiment:
    build = experiment.experiment_on if config.continuous is None else stream_experiment_on
    return build(config, dataset, split)


def cross_validate(study: Experiment, folds: list[Fold] | None = None) -> AnyEvaluation:
    if isinstance(study, StreamExperiment):
        return cross_validate_streams(study, folds)
    return evaluation.cross_validate(study, folds)


def measure_name(metrics: dict[str, Any]) -> str:
    return "Event F1" if "events" in metrics else "Accuracy"


def main_score(metrics: dict[str, Any]) -> tuple[float, list[float]]:
    """What `measure_name` names, and its interval. In a stream, accuracy alone would reward false events."""
    key = "event_f1" if "events" in metrics else "accuracy"
    return metrics[key], metrics[f"{key}_interval"]
