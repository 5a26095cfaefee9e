"""Finding and naming the gestures in a real arm stream (Bulling, Blanke and Schiele, 2014)."""

import sys
import warnings

from common import print_table, real_config

from glovelearn import GloveWarning
from glovelearn.study.continuous.evaluation import cross_validate_streams


def row(find):
    events = cross_validate_streams(real_config("actrectut", f"continuous.find={find}")).metrics["events"]
    scores = [events["segments"]["f1"], *(events[key] for key in ("f1", "precision", "recall"))]
    timing = [f"{events[key]:.2f}" for key in ("false_per_minute", "delay_median")]
    return [f"`{find}`", *(f"{score:.3f}" for score in scores), *timing]


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    header = [
        "`find`",
        "Segment F1",
        "Labelled event F1",
        "Precision",
        "Recall",
        "False a minute",
        "Delay, s",
    ]
    print_table(header, map(row, sys.argv[1:] or ["thresholds", "search", "spotting"]))
