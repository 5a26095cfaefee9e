"""The decoder on real streams and sentences, and on joined takes, with the default settings for all.

Name some of the rows in `ROWS` as arguments to run only those.
"""

import sys
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
from common import ROOT, data_folder, print_table, real_config

from glovelearn import GloveWarning, load_config
from glovelearn.study.continuous.constructed import first_fold_recogniser, play_constructed
from glovelearn.study.continuous.evaluation import cross_validate_streams
from glovelearn.study.continuous.events import event_metrics, event_scores
from glovelearn.study.continuous.experiment import set_up_streams
from glovelearn.study.evaluation import run_fold
from glovelearn.study.experiment import experiment_on, load_data, set_up
from glovelearn.study.splits import Fold, make_split

GYRO_OFFSET = 0.2  # of the gyroscope's spread


def line(name, played, word_accuracy=None):
    events, groups = event_metrics(played), {item.group for item in played}
    worst = min(event_scores([item for item in played if item.group == group])["f1"] for group in groups)
    return [
        name,
        f"{events['f1']:.3f}",
        f"{worst:.3f}" if len(groups) > 1 else "",
        "" if word_accuracy is None else f"{word_accuracy:.3f}",
        f"{events['false_per_minute']:.2f}",
        f"{events['delay_median']:.2f}",
    ]


def evaluated(name, study, folds=None):
    evaluation = cross_validate_streams(study, folds)
    return line(name, evaluation.played, evaluation.metrics["word_accuracy"])


def with_gyro_offset(dataset, rows):
    is_gyro = np.array([channel.quantity == "gyr" for channel in dataset.channels])
    spread = np.concatenate([sample.values for sample in dataset.samples]).std(axis=0)
    samples = list(dataset.samples)
    for row in rows:
        samples[row] = samples[row].with_values(samples[row].values + GYRO_OFFSET * spread * is_gyro)
    return replace(dataset, samples=samples)


def shrec21():
    folder = data_folder() / "shrec21"
    paths = [f"data.path={folder / 'training_set'}", f"data.test_path={folder / 'test_set'}"]
    yield evaluated("`shrec21`", load_config(ROOT / "configs/shrec21.yaml", paths))


def penslr():
    yield evaluated("`penslr`", real_config("penslr"))
    yield evaluated("`penslr`, trained on single words", real_config("penslr", "continuous.most_words=1"))


def uci_emg():
    for kind in ("dynamic", "static"):
        yield evaluated(f"`uci_emg`, {kind}", real_config("uci_emg", f"data.kind={kind}"))


def uhh():
    experiment = set_up_streams(real_config("uhh"))
    yield evaluated("`uhh`", experiment)
    played = []
    for fold in experiment.split.folds:
        shifted = replace(experiment, dataset=with_gyro_offset(experiment.dataset, fold.test))
        played += cross_validate_streams(shifted, [fold]).played
    yield line("`uhh`, test gyroscopes offset", played)
    subjects = experiment.dataset.subjects
    alone = [
        Fold(np.flatnonzero(subjects == one), np.flatnonzero(subjects != one)) for one in np.unique(subjects)
    ]
    yield evaluated("`uhh`, trained on one person", experiment, alone)


def actrectut():
    yield evaluated("`actrectut`", real_config("actrectut"))


@cache
def moving_signs():
    return set_up(real_config("asl_dynamic_auto"))


def asl():
    experiment = moving_signs()
    recogniser = first_fold_recogniser(experiment)
    for gap in (4.4, 1.6, 0.4):
        yield line(
            f"16 moving ASL signs, joined {gap} s apart", play_constructed(experiment, recogniser, gap)
        )
    shifted = replace(
        experiment, dataset=with_gyro_offset(experiment.dataset, experiment.split.folds[0].test)
    )
    yield line("the same 1.6 s apart, gyroscopes offset", play_constructed(shifted, recogniser, 1.6))


def asl40():
    config = real_config("asl_dynamic_auto")
    dataset = moving_signs().dataset.joined(load_data(real_config("asl_static_auto"))[0])
    experiment = experiment_on(config, dataset, make_split(dataset, config.evaluation, config.seed))
    played = play_constructed(experiment, first_fold_recogniser(experiment), 1.6)
    cut = run_fold(experiment, experiment.split.folds[0])
    accuracy = np.mean(cut.predicted == dataset.labels[cut.rows])
    yield line(f"All 40 ASL signs, joined 1.6 s apart ({accuracy:.3f} on cut takes)", played)


ROWS = {rows.__name__: rows for rows in (shrec21, penslr, uci_emg, uhh, actrectut, asl, asl40)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    header = ["Data", "Event F1", "Worst wearer", "Word accuracy", "False a minute", "Delay, s"]
    for name in sys.argv[1:] or ROWS:
        print_table(header, ROWS[name]())
