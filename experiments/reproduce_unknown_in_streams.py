"""What a stream does with gestures that were never trained: joined ASL takes of new wearers.

In each of four folds, another four of the 16 moving signs are left out of training.
"""

import warnings
from collections import defaultdict
from dataclasses import replace

import numpy as np
from common import print_table, real_config

from glovelearn import GloveWarning
from glovelearn.study.continuous.constructed import play_constructed
from glovelearn.study.experiment import set_up

GROUPS_OF_SIGNS = 4
GAPS = (1.6, 0.4)  # seconds between the takes
SETTINGS = {"Default": {}, "`--sensitivity 0`": {"sensitivity": 0.0}, "`--verify`": {"verify": True}}


def outcomes(played, unknown):
    """For each gesture: whether it is unknown, its wearer, and whether the stream did the right thing."""
    for stream in played:
        for start, end, label in stream.true:
            given = [event.label for event in stream.labelled if start < (event.start + event.end) / 2 < end]
            yield label in unknown, stream.group, not given if label in unknown else label in given


def shares(results):
    is_unknown, wearers, is_right = map(np.array, zip(*results, strict=True))
    worst = min(is_right[~is_unknown & (wearers == wearer)].mean() for wearer in np.unique(wearers))
    return [f"{share:.0%}" for share in (is_right[~is_unknown].mean(), worst, is_right[is_unknown].mean())]


def main():
    experiment, results = set_up(real_config("asl_dynamic_auto")), defaultdict(list)
    labels = experiment.dataset.labels
    for number, fold in enumerate(experiment.split.folds[:GROUPS_OF_SIGNS]):
        unknown = np.unique(labels)[number::GROUPS_OF_SIGNS]
        recogniser = experiment.fit(fold.train[~np.isin(labels[fold.train], unknown)], final=True)
        own = replace(experiment, split=replace(experiment.split, folds=[fold]))
        for name, settings in SETTINGS.items():
            for gap in GAPS:
                results[name, gap] += outcomes(play_constructed(own, recogniser, gap, **settings), unknown)
    header = ["Setting", "Apart, s", "Known found", "Worst wearer", "Unknown with no label"]
    print_table(header, ([*case, *shares(own)] for case, own in results.items()))


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    main()
