"""What a wearer's own takes add on the ASL letters, each subject left out in turn."""

import sys

from common import print_table, real_config

from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

GIVEN = {"normalize": "unlabelled", "adapt": "labelled"}


def row(key):
    config = real_config("asl_static_auto", f"new_wearer.{key}=true", *sys.argv[1:])
    metrics = cross_validate(set_up(config)).metrics
    low, high = metrics["accuracy_interval"]
    worst = min(group["accuracy"] for group in metrics["per_group"].values())
    return [f"`{key}`", GIVEN[key], f"{metrics['accuracy']:.1%} ({low:.1%} to {high:.1%})", f"{worst:.1%}"]


if __name__ == "__main__":
    print_table(["`new_wearer`", "One take of each letter", "Accuracy", "Worst subject"], map(row, GIVEN))
