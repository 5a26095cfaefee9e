"""Cross-validation on streams: each is played, from a cold start, to a recogniser that never saw it."""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, warn
from glovelearn.core.progress import progress
from glovelearn.pipeline.building import step_parts
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.streaming import StreamingRecogniser
from glovelearn.study import metrics
from glovelearn.study.config import Config
from glovelearn.study.continuous.events import Played, event_metrics, event_rows
from glovelearn.study.continuous.options import ContinuousSection
from glovelearn.study.continuous.streams import gestures_in, load_streams
from glovelearn.study.continuous.training import BACKGROUND, fit_on_streams, gesture_takes
from glovelearn.study.experiment import Experiment, experiment_on

_TO_ONE_SIZE = {"posture", "statistics", "emg_features", "eigenvectors", "dtw_features", "resample"}


@dataclass(frozen=True)
class StreamEvaluation:
    experiment: Experiment  # its data set holds the labelled gestures, and its split refers to `streams`
    streams: Dataset
    played: list[Played]
    fit_seconds: list[float]
    methods: list[str]  # how each fold found its segments

    @cached_property
    def predictions(self) -> dict[str, np.ndarray]:
        """A row for each gesture, and one for each false event."""
        rows = [row for item in self.played for row in event_rows(item)]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """`accuracy` is the share of gestures found and named rightly; false events count in each F1."""
        config, split = self.experiment.config, self.experiment.split
        true, predicted, groups = (self.predictions[name] for name in ("true", "predicted", "group"))
        real, breakdown = true != BACKGROUND, metrics.class_breakdown(true, predicted)
        breakdown["per_class"].pop(BACKGROUND, None)
        names = sorted(set(groups[real].tolist()), key=metrics.natural_order)
        by_groups = split.group_name != "fold" and len(names) >= metrics.FEWEST_GROUPS_TO_RESAMPLE
        units = groups[real] if by_groups else np.arange(real.sum())
        per_group = {
            name: _scores(true[groups == name], predicted[groups == name])
            | {"events": event_metrics([item for item in self.played if item.group == name])}
            for name in names
        }
        intervals = metrics.intervals(true[real], predicted[real], units, config.seed)
        return {
            "name": config.name,
            **_scores(true, predicted),
            "accuracy_interval": intervals["accuracy_interval"],
            "interval_over": f"{split.group_name}s" if by_groups else "gestures",
            "events": (events := event_metrics(self.played)),
            "event_f1": events["f1"],
            "found_by": sorted(set(self.methods)),
            "split": split.description,
            "group": split.group_name,
            "simulated": self.streams.simulated,
            "warnings": split.warnings,
            "fit_seconds": float(np.mean(self.fit_seconds)),
            "data_fingerprint": self.experiment.dataset.fingerprint(),
            "per_group": per_group,
            **breakdown,
        }

    def refit(self) -> Recogniser:
        """Train on everything but a fixed test set."""
        fixed_test = self.experiment.config.data.test_path is not None
        rows = self.experiment.split.folds[0].train if fixed_test else np.arange(len(self.streams))
        with progress("Final model", 1):
            return _fit(self.experiment, self.streams.subset(rows))


def cross_validate_streams(config: Config) -> StreamEvaluation:
    _refuse_other_kinds_of_study(config)
    streams, split = load_streams(config, config.continuous or ContinuousSection())
    names = {step_parts(step)[0] for step in config.steps or ()}
    if streams.kind == "static" and config.steps is not None and not names & _TO_ONE_SIZE:
        config = config.changed({"steps": [*config.steps, "posture"]})  # holds differ in length
    experiment = experiment_on(config, gesture_takes(streams), split)
    for caveat in split.warnings:
        warn(caveat)
    played, seconds, methods = [], [], []
    with progress("Folds", len(split.folds)) as advance:
        for number, fold in enumerate(split.folds, 1):
            start = time.perf_counter()
            recogniser = _fit(experiment, streams.subset(fold.train))
            seconds.append(time.perf_counter() - start)
            methods.append("thresholds" if recogniser.segmenter_.spotter_ is None else "spotting")
            for row in fold.test:
                stream, live = streams.samples[row], StreamingRecogniser(recogniser)
                events, held = live.push(stream) + live.flush(), streams.kind == "static"
                played.append(
                    Played(stream, str(split.groups[row]), number, gestures_in(stream), events, held)
                )
            advance(1)
    if not any(item.true for item in played):
        raise GloveError("the test streams hold no labelled gesture.", "evaluation", "Choose another split.")
    return StreamEvaluation(experiment, streams, played, seconds, methods)


def _fit(experiment: Experiment, streams: Dataset) -> Recogniser:
    section = experiment.config.continuous or ContinuousSection()
    return fit_on_streams(experiment.recogniser, streams, section.find, experiment.config.seed)


def _scores(true: np.ndarray, predicted: np.ndarray) -> dict[str, Any]:
    real, classes = true != BACKGROUND, metrics.class_breakdown(true, predicted)["per_class"]
    return {
        "accuracy": float(np.mean(true[real] == predicted[real])),
        "macro_f1": float(np.mean([row["f1"] for label, row in classes.items() if label != BACKGROUND])),
        "n_samples": int(real.sum()),
    }


def _refuse_other_kinds_of_study(config: Config) -> None:
    for key, used in {
        "data.windows": config.data.windows,
        "evaluation.unknown_classes": config.evaluation.unknown_classes,
        "new_wearer": config.new_wearer.normalize or config.new_wearer.adapt,
    }.items():
        if used:
            raise GloveError(
                "this is for isolated takes, not for `continuous`.", key, "Remove one of the two."
            )
