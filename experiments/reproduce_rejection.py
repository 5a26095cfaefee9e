"""Rejection of four ASL signs left out of training in turn, on subjects who were not trained on."""

import sys

from common import print_table, real_config

from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up


def rows(name):
    # One more point beside the report's, as a `keep` of 0.95 may keep a little less than that.
    config = real_config(name, "evaluation.unknown_classes=4", "rejection.keep=0.955")
    found = cross_validate(set_up(config)).metrics["rejection"]
    for level in sorted([found, *found["levels"][1:-1]], key=lambda level: -level["keep"]):
        yield [f"`{name}`", level["keep"], f"{level['known_kept']:.1%}", f"{level['unknown_rejected']:.1%}"]


if __name__ == "__main__":
    names = sys.argv[1:] or ["asl_dynamic", "asl_dynamic_auto"]
    print_table(["Config", "keep", "Known kept", "Unknown rejected"], (row for n in names for row in rows(n)))
