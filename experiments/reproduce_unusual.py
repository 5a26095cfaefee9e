"""`auto` where averages hide a failure: a rare sign, a gyro with an offset, a turned EMG band.

Name `rare`, `offset` or `armband` to run only that table.
"""

import sys
import warnings
from dataclasses import replace
from functools import reduce

import numpy as np
from common import print_table, real_config

from glovelearn import Dataset, GloveWarning
from glovelearn.study import dispatch
from glovelearn.study.continuous.training import gesture_takes
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import experiment_on, set_up
from glovelearn.study.splits import make_split

RARE_TAKES = 4
TRAINING_WEARERS = 8


def right_and_kept(recogniser, samples, labels):
    return np.array([decision.label for decision in recogniser.decide(samples)]) == labels


def rare_rows():
    experiment = set_up(real_config("asl_dynamic_auto"))
    dataset = experiment.dataset
    trains = np.isin(dataset.subjects, np.unique(dataset.subjects)[:TRAINING_WEARERS])
    for sign in ("thankyou", "me"):
        is_rare = dataset.labels == sign
        own = np.flatnonzero(trains & is_rare)
        drawn = np.random.default_rng(0).choice(own, RARE_TAKES, replace=False)
        for source, kept in (("drawn at random", drawn), ("one wearer's", own[:RARE_TAKES])):
            recogniser = experiment.fit(np.union1d(np.flatnonzero(trains & ~is_rare), kept), only_takes=True)
            new = dataset.subset(np.flatnonzero(~trains))
            right = right_and_kept(
                recogniser, experiment.prepared.subset(np.flatnonzero(~trains)), new.labels
            )
            yield [
                f"`{sign}`",
                source,
                *(f"{right[rows].mean():.0%}" for rows in (new.labels == sign, new.labels != sign)),
            ]


def uhh_takes():
    """The gestures cut from the streams, with each wearer left out in turn."""
    config = real_config("uhh", "evaluation.folds=5")
    streams = dispatch.set_up(config).dataset
    parts = []
    for wearer in np.unique(streams.subjects):
        own = gesture_takes(streams.subset(np.flatnonzero(streams.subjects == wearer)), None)
        parts.append(replace(own, subjects=np.full(len(own), wearer)))
    takes = reduce(Dataset.joined, parts)
    config = config.changed({"continuous": None})
    return experiment_on(config, takes, make_split(takes, config.evaluation, config.seed, None))


def offset_row(name, experiment):
    dataset = experiment.dataset
    is_gyro = np.array([channel.quantity == "gyr" for channel in dataset.channels])
    offsets = is_gyro * np.concatenate([take.values for take in dataset.samples]).std(axis=0) / 5
    plain, shifted = np.zeros((2, len(dataset)))
    for train, test in experiment.split.folds:
        recogniser, new = experiment.fit(train, only_takes=True), dataset.subset(test)
        plain[test] = right_and_kept(recogniser, experiment.prepared.subset(test), new.labels)
        moved = [take.with_values(take.values + offsets) for take in new.samples]
        shifted[test] = right_and_kept(recogniser, moved, new.labels)
    losses = [(plain - shifted)[dataset.subjects == wearer].mean() for wearer in np.unique(dataset.subjects)]
    return [name, f"{plain.mean():.1%}", f"{shifted.mean():.1%}", f"{100 * max(losses):.1f}"]


def armband_row(adapt):
    config = real_config("myo_rps", "model=auto", f"new_wearer.adapt={adapt}")
    metrics = cross_validate(set_up(config)).metrics
    return [int(adapt), f"{metrics['accuracy']:.1%}", f"{metrics['worst_group']['right_and_kept']:.1%}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    tables = sys.argv[1:] or ["rare", "offset", "armband"]
    if "rare" in tables:
        print_table(["Sign", "Its four takes", "Right and kept", "The other signs"], rare_rows())
    if "offset" in tables:
        sets = {"`uhh`": uhh_takes(), "Moving ASL": set_up(real_config("asl_dynamic_auto"))}
        header = ["Takes", "Right and kept", "With the offset", "Most points lost by a wearer"]
        print_table(header, (offset_row(*item) for item in sets.items()))
    if "armband" in tables:
        print_table(
            ["Own takes of each", "Accuracy", "Worst wearer, right and kept"], map(armband_row, (False, True))
        )
