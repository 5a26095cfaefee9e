"""What a wearer's own takes add on the ASL letters, each subject left out in turn.

Name cases to run only those.
"""

import sys
import warnings

from common import print_table, real_config

from glovelearn import GloveWarning
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

CASES = {"unlabelled": ["normalize"], "labelled": ["adapt"], "both": ["normalize", "adapt"]}


def row(keys):
    config = real_config("asl_static_auto", *(f"new_wearer.{key}=true" for key in keys))
    metrics = cross_validate(set_up(config)).metrics
    low, high = metrics["accuracy_interval"]
    worst = min(group["accuracy"] for group in metrics["per_group"].values())
    return [
        " and ".join(f"`{key}`" for key in keys),
        "labelled" if "adapt" in keys else "unlabelled",
        f"{metrics['accuracy']:.1%} ({low:.1%} to {high:.1%})",
        f"{worst:.1%}",
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    header = ["`new_wearer`", "One take of each letter", "Accuracy", "Worst subject"]
    print_table(header, (row(CASES[name]) for name in sys.argv[1:] or CASES))
