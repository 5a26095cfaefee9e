"""Cross-validation on streams: each is played, from a cold start, to a recogniser that never saw it."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from glovelearn.compute.cluster import Workers
from glovelearn.core.errors import GloveError
from glovelearn.core.progress import progress
from glovelearn.pipeline.event import Event
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.stream_fitting import as_decoder_sees, with_word_times
from glovelearn.pipeline.streaming import StreamingRecogniser
from glovelearn.streams.decoder.decoder import LEAST_CONFIDENCE
from glovelearn.streams.decoder.examples import Example
from glovelearn.streams.decoder.search import Search
from glovelearn.streams.scoring import Interval
from glovelearn.study import metrics
from glovelearn.study.config import Config
from glovelearn.study.continuous.events import (
    Matching,
    Played,
    event_metrics,
    event_rows,
    event_scores,
    sensitivity_curve,
    word_metrics,
)
from glovelearn.study.continuous.experiment import StreamExperiment, set_up_streams
from glovelearn.study.continuous.new_wearers import personalised
from glovelearn.study.continuous.streams import examples_of, gestures_in
from glovelearn.study.continuous.training import BACKGROUND
from glovelearn.study.splits import Fold

SENSITIVITIES = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8, 1.0)  # the points of the report's curve
_RESAMPLES = 2000


@dataclass(frozen=True)
class StreamFold:
    played: list[Played]
    fit_seconds: float
    play_seconds: float
    method: str  # what found the gestures


@dataclass(frozen=True)
class StreamEvaluation:
    experiment: StreamExperiment
    folds: list[StreamFold]

    @cached_property
    def played(self) -> list[Played]:
        return [replace(item, fold=at) for at, fold in enumerate(self.folds, 1) for item in fold.played]

    @cached_property
    def predictions(self) -> dict[str, np.ndarray]:
        """A row for each gesture, and one for each false event."""
        rows = [row for item in self.played for row in event_rows(item)]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    @cached_property
    def units(self) -> tuple[str, list[list[Played]]]:
        """What varies independently, by name: wearers or sessions, or else single streams."""
        group_name, groups = self.experiment.split.group_name, sorted({item.group for item in self.played})
        if group_name == "fold" or len(groups) < 2:
            return "streams", [[item] for item in self.played]
        return f"{group_name}s", [[item for item in self.played if item.group == name] for name in groups]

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
        per_group: dict[str, Any] = {}
        for name in names:
            own = [item for item in self.played if item.group == name]
            scores = _scores(true[groups == name], predicted[groups == name])
            per_group[name] = scores | {"events": event_metrics(own), "words": word_metrics(own)}
        intervals = metrics.intervals(true[real], predicted[real], units, config.seed)
        events, words = event_metrics(self.played), word_metrics(self.played)
        return {
            "name": config.name,
            **_scores(true, predicted),
            "accuracy_interval": intervals["accuracy_interval"],
            "interval_over": f"{split.group_name}s" if by_groups else "gestures",
            "events": events,
            "event_f1": events["f1"],
            "event_f1_interval": self._f1_interval(by_groups),
            "words": words,
            "word_accuracy": words and words["accuracy"],
            "worst_group": min(names, key=lambda name: per_group[name]["events"]["f1"]),
            "sensitivity_curve": sensitivity_curve(self.played),
            "found_by": sorted({fold.method for fold in self.folds}),
            "split": split.description,
            "group": split.group_name,
            "simulated": self.experiment.dataset.simulated,
            "warnings": split.warnings,
            "fit_seconds": float(np.mean([fold.fit_seconds for fold in self.folds])),
            "predict_seconds_per_sample": sum(fold.play_seconds for fold in self.folds) / int(real.sum()),
            "cache_answered": False,
            "data_fingerprint": self.experiment.dataset.fingerprint(),
            "per_group": per_group,
            **breakdown,
        }

    def unit_scores(self) -> np.ndarray:
        """The event F1 of each of the `units`."""
        return np.array([event_scores(unit)["f1"] for unit in self.units[1]])

    def _f1_interval(self, by_groups: bool) -> list[float]:
        """A 95% bootstrap interval."""
        units = self.units[1] if by_groups else [[item] for item in self.played]
        counts = np.array([np.sum([item.counts for item in unit], axis=0) for unit in units])
        random = np.random.default_rng(self.experiment.config.seed)
        right, true, found, _ = (
            random.multinomial(len(units), np.ones(len(units)) / len(units), _RESAMPLES) @ counts
        ).T
        return np.quantile(2 * right / np.maximum(true + found, 1), [0.025, 0.975]).tolist()


def run_stream_fold(experiment: StreamExperiment, fold: Fold) -> StreamFold:
    start = time.perf_counter()
    recogniser = experiment.fit(fold.train)
    fitted = time.perf_counter()
    examples = examples_of(experiment.dataset, experiment.section.label_separator)
    tests = personalised(recogniser, experiment.config.new_wearer, {row: examples[row] for row in fold.test})
    played, seconds = [], 0.0
    for own, row, example in tests:
        began, live = time.perf_counter(), StreamingRecogniser(own)
        events = live.push(example.recording) + live.flush()
        seconds += time.perf_counter() - began
        true, matching = truth_of(own, example)
        others = _at_each_sensitivity(own, example) if experiment.deployable else {}
        played.append(
            Played(example.recording, str(experiment.split.groups[row]), 0, true, events, matching, others)
        )
    return StreamFold(played, fitted - start, seconds, "decoder" if recogniser.decoder_ else "thresholds")


def cross_validate_streams(
    study: Config | StreamExperiment, folds: list[Fold] | None = None
) -> StreamEvaluation:
    """On the split's folds, unless others are given."""
    experiment = set_up_streams(study) if isinstance(study, Config) else study
    folds = folds or experiment.split.folds
    results = {}
    with progress("Folds", len(folds)) as advance:
        for index, result in Workers(run_stream_fold, experiment).run(folds):
            results[index] = result
            advance(1)
    evaluation = StreamEvaluation(experiment, [results[index] for index in sorted(results)])
    if not any(item.true for item in evaluation.played):
        raise GloveError("the test streams hold no labelled gesture.", "evaluation", "Choose another split.")
    return evaluation


def truth_of(recogniser: Recogniser, example: Example) -> tuple[list[Interval], Matching]:
    """The gestures in `example`, and how events are to be paired with them."""
    decoder, recording = recogniser.decoder_, example.recording
    if decoder is None:
        return gestures_in(recording), "hold" if recogniser.kind == "static" else "overlap"
    if example.words is None:
        return gestures_in(recording), "overlap"
    aligned = gestures_in(with_word_times(decoder, example, recogniser.steps_))
    if len(aligned) != len(example.words):  # too few frames for its words
        aligned = [Interval(recording.times[0], recording.times[-1], word) for word in example.words]
    return aligned, "order"


def _at_each_sensitivity(recogniser: Recogniser, example: Example) -> dict[float, list[Event]]:
    """The network scores the stream once, and only the search is repeated."""
    decoder, times = recogniser.decoder_, example.recording.times
    if decoder is None:
        return {}
    scores = decoder.scores(as_decoder_sees([example], recogniser.steps_)[0].recording)
    edges = times[np.arange(len(scores) + 1) * (len(times) - 1) // len(scores)].tolist()
    least, events = 0 if recogniser.keep is None else LEAST_CONFIDENCE, {}
    for sensitivity in SENSITIVITIES:
        search = Search(decoder.vocabulary, decoder.costs(sensitivity))
        events[sensitivity] = [
            Event(edges[item.start], edges[item.stop], str(decoder.classes_[item.gesture]), item.confidence)
            for item in search.push(scores) + search.flush()
            if item.confidence >= least
        ]
    return events


def _scores(true: np.ndarray, predicted: np.ndarray) -> dict[str, Any]:
    real, classes = true != BACKGROUND, metrics.class_breakdown(true, predicted)["per_class"]
    return {
        "accuracy": float(np.mean(true[real] == predicted[real])),
        "macro_f1": float(np.mean([row["f1"] for label, row in classes.items() if label != BACKGROUND])),
        "n_samples": int(real.sum()),
    }
