"""An experiment whose samples are streams or sentences."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, warn
from glovelearn.pipeline.building import step_parts
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.stream_fitting import decoder_is_enabled
from glovelearn.study.config import Config
from glovelearn.study.continuous.new_wearers import stream_wearer_notice
from glovelearn.study.continuous.options import ContinuousSection
from glovelearn.study.continuous.streams import examples_of, load_streams
from glovelearn.study.continuous.training import fit_on_streams, gesture_takes
from glovelearn.study.experiment import Experiment, experiment_on
from glovelearn.study.splits import Split

_TO_ONE_SIZE = {"posture", "statistics", "emg_features", "eigenvectors", "dtw_features", "resample"}


@dataclass(frozen=True)
class StreamExperiment(Experiment):
    """`dataset` is as `load_streams` gives it."""

    @property
    def section(self) -> ContinuousSection:
        return self.config.continuous or ContinuousSection()

    @property
    def decoding(self) -> dict[str, Any]:
        """The model keeps the background's labels, for `adapt` to read a wearer's streams alike."""
        given = super().decoding
        wanted = self.section.find in ("decoder", "spotting")
        is_enabled = wanted or decoder_is_enabled(given, bool(self.config.segmentation.model_fields_set))
        return given | {"enabled": is_enabled, "idle": self.section.background}

    @property
    def takes(self) -> Dataset:
        return gesture_takes(self.dataset, self.section.label_separator)

    def with_config(self, config: Config) -> "StreamExperiment":
        return replace(self, config=config)

    def fit(self, rows: np.ndarray, *, final: bool = False, only_takes: bool = False) -> Recogniser:
        """Only a `final` recogniser is sure to label cut takes too. `only_takes` has no meaning here."""
        section = self.section
        if section.most_words is not None:
            examples = examples_of(self.dataset, section.label_separator)
            rows = np.array(
                [row for row in rows if len(examples[row].words or ()) <= section.most_words], int
            )
            if not len(rows):
                raise GloveError("no training recording is that short.", "continuous.most_words", "Raise it.")
        return fit_on_streams(
            self.recogniser, self.dataset.subset(rows), section.find, self.config.seed, with_model=final
        )


def set_up_streams(config: Config) -> StreamExperiment:
    streams, split = load_streams(config, config.continuous or ContinuousSection())
    if notice := stream_wearer_notice(config.new_wearer, streams, split):
        split = replace(split, warnings=[*split.warnings, notice])
    experiment = stream_experiment_on(config, streams, split)
    for caveat in split.warnings:
        warn(caveat)
    return experiment


def stream_experiment_on(config: Config, streams: Dataset, split: Split) -> StreamExperiment:
    """As `experiment_on`: the default steps follow from the gestures, cut out as takes."""
    for key, used in {
        "data.windows": config.data.windows,
        "evaluation.unknown_classes": config.evaluation.unknown_classes,
    }.items():
        if used:
            raise GloveError(
                "this is for isolated takes, not for `continuous`.", key, "Remove one of the two."
            )
    names = {step_parts(step)[0] for step in config.steps or ()}
    if streams.kind == "static" and config.steps is not None and not names & _TO_ONE_SIZE:
        config = config.changed({"steps": [*config.steps, "posture"]})  # holds differ in length
    takes = StreamExperiment(config, streams, split).takes
    return StreamExperiment(experiment_on(config, takes, split).config, streams, split)
