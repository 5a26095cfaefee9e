"""Which sensors a glove can do without: the same folds, trained again with their channels removed."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, held_warnings, listing
from glovelearn.core.progress import progress
from glovelearn.core.recording import Channel
from glovelearn.core.samples import Samples
from glovelearn.core.units import AXES
from glovelearn.pipeline.building import build_step, step_parts
from glovelearn.study.comparison.paired import summarised, unit_differences
from glovelearn.study.dispatch import AnyEvaluation, cross_validate, main_score
from glovelearn.study.experiment import Experiment

# The accuracy that a smaller glove may lose.
TOLERANCE = 0.01


def sensors_of(channels: Sequence[Channel]) -> dict[str, list[Channel]]:
    """Channels by their sensor. Where that is unnamed or the only one, by quantity, or else one by one."""
    alone = len({channel.sensor for channel in channels}) == 1
    sensors: dict[str, list[Channel]] = {}
    for channel in channels:
        part = channel.quantity if len(AXES.get(channel.quantity, ())) > 1 else channel.name
        sensors.setdefault(channel.sensor if channel.sensor and not alone else part, []).append(channel)
    return sensors


class Ablation:
    """Refuses at once a glove that has nothing to leave out; `run` does the work."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._steps = list(experiment.config.steps or ())
        sample = experiment.dataset.samples[0]
        # Applied here, since its patterns would miss the sensors that are gone.
        while self._steps and step_parts(self._steps[0])[0] == "select":
            (sample,) = build_step(self._steps.pop(0), experiment.config.seed).fit_transform([sample])
        channels = sample.channels
        self._sensors = sensors_of(channels)
        self._unused = [
            name
            for name, own in sensors_of(experiment.dataset.channels).items()
            if set(own).isdisjoint(channels)
        ]
        if len(self._sensors) < 2:
            raise GloveError(
                f"there is only one sensor, {listing(self._sensors)}, so none can be left out.", "--ablation"
            )

    def run(self, whole: AnyEvaluation) -> dict[str, Any]:
        """Each sensor left out alone, and then as many together as cost no more than the tolerance."""
        with progress("Sensors", 2 * len(self._sensors)) as advance:
            alone = {}
            for sensor in self._sensors:
                alone[sensor] = self._without([sensor], whole)
                advance(1)
            # Two sensors that stand in for each other can each go alone, so every removal is tried afresh.
            dropped: list[str] = []
            together = _scores(whole, whole, [])
            for sensor in sorted(alone, key=lambda name: -alone[name].get("accuracy", 0)):
                if len(dropped) < len(self._sensors) - 1:
                    trial = self._without([*dropped, sensor], whole) if dropped else alone[sensor]
                    if round(main_score(whole.metrics)[0] - trial.get("accuracy", -1), 9) <= TOLERANCE:
                        dropped, together = [*dropped, sensor], trial
                advance(1)
        return {
            "without": [{"sensor": sensor, **scores} for sensor, scores in alone.items()],
            "unused": self._unused,
            "smallest": {
                "keep": [sensor for sensor in self._sensors if sensor not in dropped],
                "leave_off": [sensor for sensor in self._sensors if sensor in dropped],
                **together,
            },
        }

    def _without(self, sensors: Collection[str], whole: AnyEvaluation) -> dict[str, Any]:
        kept = {item for name, own in self._sensors.items() if name not in sensors for item in own}
        dataset = _with_channels(self._experiment.dataset, kept)
        try:
            with held_warnings():  # they are about models that nobody keeps
                steps, skipped = self._steps_that_work(replace(self._experiment, dataset=dataset).takes)
                config = self._experiment.config.model_copy(update={"steps": steps})
                return _scores(
                    cross_validate(replace(self._experiment, config=config, dataset=dataset)), whole, skipped
                )
        except GloveError as error:
            return {"error": error.cause}

    def _steps_that_work(self, dataset: Dataset) -> tuple[list[Any], list[str]]:
        """The steps, and the names of those that had to go, as an orientation's does with the last IMU."""
        probe: Samples = dataset.samples[:1]
        steps: list[Any] = []
        skipped: list[str] = []
        for position, entry in enumerate(self._steps):
            step = build_step(entry, self._experiment.config.seed)
            if getattr(step, "learns", True):  # one sample says nothing about such a step
                return [*steps, *self._steps[position:]], skipped
            try:
                probe = step.fit_transform(probe)
                steps.append(entry)
            except GloveError:
                skipped.append(step_parts(entry)[0])
        return steps, skipped


def _with_channels(dataset: Dataset, wanted: Collection[Channel]) -> Dataset:
    columns = [column for column, channel in enumerate(dataset.channels) if channel in wanted]
    channels = tuple(dataset.channels[column] for column in columns)
    samples = [sample.with_values(sample.values[:, columns], channels) for sample in dataset.samples]
    return replace(dataset, samples=samples)


def _scores(evaluation: AnyEvaluation, whole: AnyEvaluation, skipped: list[str]) -> dict[str, Any]:
    change = summarised(unit_differences(evaluation, whole))
    return {"accuracy": main_score(evaluation.metrics)[0], **change, "skipped_steps": skipped}
