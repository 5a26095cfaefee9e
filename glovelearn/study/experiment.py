"""A config made concrete: its data, its split and its untrained recogniser."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.base import clone

from glovelearn.compute.cache import caching
from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, warn
from glovelearn.models.dtw_cache import SeriesPool
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.defaults import default_steps
from glovelearn.pipeline.recogniser import Prepared, Recogniser
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.options import ReadOptions
from glovelearn.signals.windows import windowed
from glovelearn.simulator.datasets import SimulationOptions, simulate_dataset
from glovelearn.study.config import Config
from glovelearn.study.new_wearers import wearer_notice
from glovelearn.study.splits import Split, inner_groups, make_split


@dataclass(frozen=True)
class Experiment:
    config: Config  # with the default steps written out
    dataset: Dataset
    split: Split
    deployable: bool = True  # a sweep's trials need not pay for what only `adapt` and streams use

    @cached_property
    def recogniser(self) -> Recogniser:
        config, data = self.config, self.config.data
        reading = data.model_dump(mode="json", include=set(ReadOptions.model_fields), exclude_defaults=True)
        if data.format == "simulated":
            del reading["format"]
        return Recogniser(
            [build_step(entry, config.seed) for entry in config.steps or ()],
            build_model(config.model, config.seed),
            kind=self.dataset.kind,
            windows=data.windows.model_dump(exclude_unset=True) if data.windows else None,
            reading=reading,
            segmentation=config.segmentation.model_dump(exclude_unset=True),
            name=config.name,
            normalize_wearers=config.new_wearer.normalize,
            keep=config.rejection.keep if config.rejection.enabled else None,
            decoding=self.decoding,
            label_separator=config.continuous.label_separator if config.continuous else None,
            random_state=config.seed,
        )

    @property
    def decoding(self) -> dict[str, Any]:
        return self.config.decoder.model_dump(exclude_unset=True)

    @property
    def takes(self) -> Dataset:
        """The samples that the steps and the model get."""
        return self.dataset

    @cached_property
    def prepared(self) -> Prepared:
        with caching():
            return self.recogniser.prepare(self.dataset.samples)

    @cached_property
    def pool(self) -> SeriesPool | None:
        samples = self.prepared.samples
        return SeriesPool(samples) if len(self.split.folds) > 1 and isinstance(samples, list) else None

    def with_config(self, config: Config) -> "Experiment":
        """Other steps or another model on the same folds. With the same steps, it shares their work."""
        other = replace(self, config=config)
        if config.steps == self.config.steps:
            vars(other).update(prepared=self.prepared, pool=self.pool)
        return other

    def fit(self, rows: np.ndarray, *, final: bool = False, only_takes: bool = False) -> Recogniser:
        """A recogniser that has seen the samples at `rows` and no others.

        Only a `final` one decodes. With `only_takes` it can neither be adapted nor follow a stream.
        """
        train, recogniser = self.dataset.subset(rows), clone(self.recogniser)
        if not final:
            recogniser.set_params(decoding={"enabled": False})
        return recogniser.fit(
            train.samples,
            train.labels,
            inner_groups(train),
            prepared=self.prepared.subset(rows),
            deployable=self.deployable and not only_takes,
        )


def set_up(config: Config) -> Experiment:
    """Load the data and split it. Whatever can be refused before the work starts is refused here."""
    dataset, fixed_test = load_data(config)
    if len(dataset.classes) < 2:
        raise GloveError(
            f"there is only one class, {str(dataset.classes[0])!r}, and a recogniser needs at least two.",
            config.data.path or "data",
            "Check that data.pattern or data.label_column picks out the gesture.",
        )
    split = make_split(dataset, config.evaluation, config.seed, fixed_test)
    if notice := wearer_notice(config.new_wearer, dataset, split):
        split = replace(split, warnings=[*split.warnings, notice])
    _check_unknown_classes(config, len(dataset.classes))
    experiment = experiment_on(config, dataset, split)
    for caveat in split.warnings:
        warn(caveat)
    return experiment


def experiment_on(config: Config, dataset: Dataset, split: Split) -> Experiment:
    """Write out what the data decides: the default steps, and the settings that so many samples call for."""
    if config.steps is None:
        config = config.changed({"steps": default_steps(dataset, config.model)})
    model = build_model(config.model, config.seed)
    if hasattr(model, "check_size"):
        model.check_size(len(dataset))
    if hasattr(model, "settings_for") and (settings := model.settings_for(len(dataset))):
        config = config.changed({f"model.{key}": value for key, value in settings.items()})
    return Experiment(config, dataset, split)


def _check_unknown_classes(config: Config, classes: int) -> None:
    count, where = config.evaluation.unknown_classes, "evaluation.unknown_classes"
    if count is not None and not config.rejection.enabled:
        raise GloveError("this measures rejection, which is switched off.", where, "Remove one or the other.")
    if count is not None and count > classes - 2:
        raise GloveError(
            f"leaving out {count} of {classes} classes leaves fewer than two to train on.", where
        )


def load_data(config: Config) -> tuple[Dataset, np.ndarray | None]:
    """The config's samples, and a mask of those from `data.test_path` if it has one."""
    data = config.data

    def cut(dataset: Dataset) -> Dataset:
        return windowed(dataset, data.windows) if data.windows else dataset

    if data.format == "simulated":
        options = data.simulation or SimulationOptions()
        return cut(simulate_dataset(options, data.kind or "dynamic", config.seed, data.channels)), None
    dataset = cut(load_dataset(data))
    if data.test_path is None:
        return dataset, None
    both = dataset.joined(cut(load_dataset(data.model_copy(update={"path": data.test_path}))))
    return both, np.arange(len(both)) >= len(dataset)
