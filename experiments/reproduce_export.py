"""Exports on real recordings: do they give Python's labels, and what fits a small microcontroller?

Name `agreement` or `budget` to run only that table. Needs gcc, arm-none-eabi-gcc and qemu-system-arm.
"""

import sys
import warnings

import numpy as np
from common import print_table, real_config

from glovelearn.core.errors import GloveWarning
from glovelearn.export.c.playing import play, run_on_host
from glovelearn.export.c.shrinking import fitted_into
from glovelearn.export.c.sizes import KB, size_of
from glovelearn.export.c.source import c_program
from glovelearn.export.c.toolchain import M4F
from glovelearn.export.checking import as_exports_see, python_answers
from glovelearn.export.onnx.model import onnx_model, run_in_onnxruntime
from glovelearn.study.experiment import set_up

CONFIGS = ("asl_dynamic", "asl_static", "uc2017")
SANITIZED = ("-O2", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
# Under the sanitizers, a take against thousands of DTW references takes most of a second.
SANITIZED_TAKES = 40
BUDGET_KB = 64
SENSORS_ALONE = 'data.channels=["flex*", "quat*", "gyr*", "acc*"]'


def share(same):
    return f"{same.sum():,} of {len(same):,}"


def agreement_row(name):
    """Trained on the first fold's subjects, and run on everyone's samples. A rejection counts as a label."""
    experiment = set_up(real_config(name))
    recogniser = experiment.fit(experiment.split.folds[0].train)
    takes, program = experiment.dataset.samples, c_program(recogniser)
    expected = python_answers(recogniser, takes)
    seen = as_exports_see(recogniser, takes, timed=True)
    if recogniser.model_.takes_series:
        in_c, in_onnx = run_on_host(program, seen, ["-O3", "-march=native"]), "no DTW"
        sanitized = run_on_host(program, seen[:: len(seen) // SANITIZED_TAKES], SANITIZED)
    else:
        in_c = sanitized = run_on_host(program, seen, SANITIZED)
        in_onnx = share(run_in_onnxruntime(onnx_model(recogniser), seen).same_label(expected))
    return f"`{name}`", share(in_c.same_label(expected)), f"{len(sanitized.likeliest):,}", in_onnx


def budget_row(*overrides):
    """Each fold is trained and shrunk without its subjects, whose takes the emulated board then labels."""
    experiment = set_up(real_config("asl_dynamic", *overrides))
    outcomes, sizes, costs, instructions = [], [], [], []
    for fold in experiment.split.folds:
        full, test = experiment.fit(fold.train), experiment.dataset.subset(fold.test)
        small, cost = fitted_into(full, BUDGET_KB)
        program = c_program(small)
        played = play(program, as_exports_see(small, test.samples, timed=True), board=M4F)
        in_c = played.answers
        instructions.append(played.take_instructions.max())
        right = small.classes_[in_c.likeliest] == test.labels
        same = in_c.same_label(python_answers(small, test.samples))
        outcomes.append([full.predict(test.samples) == test.labels, right, right & in_c.accepted, same])
        sizes.append(size_of(program))
        costs.append(cost)
    if not all(size.measured for size in sizes):
        raise SystemExit("Install arm-none-eabi-gcc, from whose build the sizes are taken.")
    before, after, accepted, same = np.concatenate(outcomes, axis=1)
    flash, ram, _ = np.max(sizes, axis=0)
    take = 4 * small.usual_frames_ * len(small.channels_)
    return (
        len(small.channels_),
        min(cost["references"] for cost in costs),
        *(f"{size / KB:.1f} KB" for size in (flash, ram, ram + take)),
        f"{max(instructions) / 1e6:.2f} million",
        *(f"{np.mean(right):.1%}" for right in (before, after, accepted)),
        f"{np.mean([cost['accuracy'] for cost in costs]):.1%}",
        share(same),
    )


def main(tables):
    warnings.simplefilter("ignore", GloveWarning)
    if "agreement" in tables:
        header = ["Config", "C gives Python's label", "Samples under the sanitizers", "ONNX gives it"]
        print_table(header, [agreement_row(name) for name in CONFIGS])
    if "budget" in tables:
        header = ["Channels", "References", "Flash", "RAM", "RAM with the take", "Instructions, emulated"]
        header += ["Full model", "Shrunk, in C"]
        header += ["Right and not rejected", "Export's own estimate", "C gives Python's label"]
        print_table(header, [budget_row(), budget_row(SENSORS_ALONE)])


if __name__ == "__main__":
    main(sys.argv[1:] or ["agreement", "budget"])
