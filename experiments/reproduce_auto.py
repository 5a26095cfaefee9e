"""`auto` with the default steps on the real gloves, and on archive sets beside aeon's MultiRocket.

Name `gloves` or `archives` to run only that table.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from common import FOLDERS, data_folder, print_table, real_config

from glovelearn import GloveWarning
from glovelearn.core.settings import validated
from glovelearn.study.config import Config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

ARCHIVES = ["UWaveGestureLibrary", "RacketSports", "BasicMotions"]


def glove_row(name):
    metrics = cross_validate(set_up(real_config(f"{name}_auto"))).metrics
    low, high = metrics["accuracy_interval"]
    scores = f"{metrics['accuracy']:.2%} ({low:.1%} to {high:.1%})", f"{metrics['macro_f1']:.2%}"
    return [f"`{name}_auto`", metrics["split"], *scores]


def archive_experiment(folder: Path):
    train, test = (str(next(folder.glob(f"*_{part}.ts*"))) for part in ("TRAIN", "TEST"))
    return set_up(validated(Config, {"data": {"path": train, "test_path": test}, "model": {"name": "auto"}}))


def timed(fit, train, test, labels):
    """Accuracy and the seconds to fit and predict, after a small run that compiles what needs it."""
    few = np.concatenate([train[labels[train] == label][:3] for label in np.unique(labels)])
    fit(few)(test[:2])
    start = time.perf_counter()
    accuracy = np.mean(fit(train)(test) == labels[test])
    return f"{accuracy:.1%}, {time.perf_counter() - start:.1f} s"


def archive_row(name):
    from aeon.classification.convolution_based import MultiRocketClassifier
    from sklearn.base import clone

    experiment = archive_experiment(data_folder() / "uea" / name)
    dataset, (train, test) = experiment.dataset, experiment.split.folds[0]
    series = np.stack([sample.values.T for sample in dataset.samples]).astype(float)

    def ours(rows):
        model = clone(experiment.recogniser).fit(dataset.subset(rows).samples, dataset.labels[rows])
        return lambda rows: model.predict(dataset.subset(rows).samples)

    def theirs(rows):
        model = MultiRocketClassifier(n_jobs=2, random_state=0).fit(series[rows], dataset.labels[rows])
        return lambda rows: model.predict(series[rows])

    return [name, *(timed(fit, train, test, dataset.labels) for fit in (ours, theirs))]


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    tables = sys.argv[1:] or ["gloves", "archives"]
    if "gloves" in tables:
        print_table(["Config", "Split", "Accuracy", "Macro F1"], map(glove_row, FOLDERS))
    if "archives" in tables:
        print_table(["Set", "`auto`", "MultiRocket"], map(archive_row, ARCHIVES))
