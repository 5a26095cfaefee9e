"""The plain configs on the real gloves, each as a user runs it, and a check with shuffled labels."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np
from common import FOLDERS, ROOT, data_folder, print_table, real_config

from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up


def trained(name, folder):
    """A row for `glovelearn train`, from an empty cache and with tracking."""
    command = [sys.executable, "-m", "glovelearn", "train", ROOT / "configs" / f"{name}.yaml", "--json"]
    command += ["--set", f"data.path={data_folder() / folder}"] if folder else []
    with tempfile.TemporaryDirectory() as place:
        start, environment = time.perf_counter(), os.environ | {"GLOVELEARN_CACHE": place}
        with subprocess.Popen(command, cwd=place, env=environment, stdout=subprocess.PIPE) as process:
            metrics = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - start
    low, high = metrics["accuracy_interval"]
    return [
        name + " (simulated)" * metrics["simulated"],
        metrics["split"],
        f"{metrics['accuracy']:.1%} ({low:.1%} to {high:.1%})",
        f"{metrics['macro_f1']:.1%}",
        f"{seconds:.0f} s, {usage.ru_maxrss / 1e6:.1f} GB",
    ]


def shuffled(name):
    experiment = set_up(real_config(name))
    dataset = replace(
        experiment.dataset, labels=np.random.default_rng(0).permutation(experiment.dataset.labels)
    )
    accuracy = cross_validate(replace(experiment, dataset=dataset)).metrics["accuracy"]
    return [name, f"{accuracy:.1%}", f"{1 / len(dataset.classes):.1%}"]


if __name__ == "__main__":
    header = ["Config", "Split", "Accuracy", "Macro F1", "Whole command"]
    print_table(header, [trained(name, FOLDERS.get(name)) for name in (*FOLDERS, "elm_dtw")])
    print_table(["Labels shuffled", "Accuracy", "Chance"], [shuffled("auslan"), shuffled("uc2017")])
