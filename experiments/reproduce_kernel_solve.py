"""The DTW kernel ELM on the moving ASL signs: each solve across C, and landmarks against the full kernel.

Name a part to run only that: `solves` or `landmarks`.
"""

import sys
import warnings

import numpy as np
from common import print_table, real_config

from glovelearn import GloveWarning, dtw_distances
from glovelearn.models.folds import InnerFolds
from glovelearn.models.ridge import Spectrum
from glovelearn.pipeline.building import build_step
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import Experiment, set_up

VALUES_OF_C = (0.3, 1, 3, 10, 30, 100, 300, 1000)
# Multiples of the gamma at which the median pair has an exponent of one, where `gamma: auto` starts.
GAMMAS = (1, 2)
SOLVES = {"stable": "rows", "clip": "clip", "paper": "ordinary"}
LANDMARKS = ("all", 1000, 300)


def solve_table(experiment: Experiment) -> None:
    """One DTW matrix serves all folds, so the channels are scaled over all takes, which uses no label."""
    scaling = build_step(experiment.config.steps[-1], experiment.config.seed)
    squares = dtw_distances(scaling.fit_transform(experiment.prepared.samples)).astype(float) ** 2
    labels = np.unique(experiment.dataset.labels, return_inverse=True)[1]
    right = {(gamma, solve): np.zeros(len(VALUES_OF_C)) for gamma in GAMMAS for solve in SOLVES}
    lowest = 0.0
    for train, test in experiment.split.folds:
        among, to_test = squares[np.ix_(train, train)], squares[np.ix_(test, train)]
        unvalidated = InnerFolds.of(labels[train], None, 1)
        for gamma in GAMMAS:
            rate = gamma / np.median(among)
            spectrum = Spectrum(np.exp(-rate * among), unvalidated, "rows")
            lowest, rows = min(lowest, spectrum.values[0]), np.exp(-rate * to_test)
            for solve, method in SOLVES.items():
                spectrum.method = method
                right[gamma, solve] += [
                    np.sum((rows @ spectrum.solve(C)[0]).argmax(axis=1) == labels[test]) for C in VALUES_OF_C
                ]
    print(f"Accuracy in %, {experiment.split.description}. The lowest eigenvalue is {lowest:.1f}.\n")
    percent = {key: 100 * counts / len(labels) for key, counts in right.items()}
    print_table(
        ["Gamma", "Solve", *(f"C = {C:g}" for C in VALUES_OF_C), "Best less worst"],
        [
            (f"{gamma}×", solve, *(f"{value:.1f}" for value in (*row, np.ptp(row))))
            for (gamma, solve), row in percent.items()
        ],
    )


def landmark_table(experiment: Experiment) -> None:
    rows = []
    for landmarks in LANDMARKS:
        config = experiment.config.changed({"model.landmarks": landmarks})
        metrics = cross_validate(experiment.with_config(config)).metrics
        rows.append((landmarks, f"{metrics['accuracy']:.2%}", f"{metrics['macro_f1']:.2%}"))
    print_table(["Landmarks", "Accuracy", "Macro F1"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    signs = set_up(real_config("asl_dynamic"))
    for part, table in {"solves": solve_table, "landmarks": landmark_table}.items():
        if part in sys.argv[1:] or len(sys.argv) == 1:
            table(signs)
