"""What a 50-trial sweep over C and gamma costs on 1,000 ASL takes (Faisal et al., 2022).

It is set against one `evaluate`, and against scikit-learn's grid search over tslearn's DTW.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import data_folder, print_table
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from tslearn.metrics import cdist_dtw

from glovelearn import GloveWarning, load_config
from glovelearn.core.yaml_file import yaml_text
from glovelearn.study.experiment import set_up
from glovelearn.study.sweep.held_out import with_test_set, without_test_set

SIGNS = ["bad", "deaf", "fine", "good", "goodbye", "hello", "hungry", "j", "me", "no"]


def write_config(file: Path) -> None:
    """Ten takes of ten signs by ten people, with default steps and the default space."""
    data = {
        "format": "asl_dataglove",
        "path": str(data_folder() / "asl-dataglove"),
        "kind": "dynamic",
        "subjects": [f"{number:03}" for number in range(1, 11)],
        "labels": SIGNS,
    }
    model = {"name": "kernel_elm", "kernel": "dtw_rbf", "C": "auto", "gamma": "auto"}
    file.write_text(yaml_text({"data": data, "model": model, "evaluation": {"split": "subject", "folds": 5}}))


def timed_command(folder: Path, *arguments: object) -> tuple[float, dict]:
    """A whole command, from an empty cache."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"GLOVELEARN_CACHE": f"{scratch}/cache", "GLOVELEARN_SCHEDULER": ""}
        environment["MLFLOW_TRACKING_URI"] = f"sqlite:///{folder}/mlflow.db"
        command = [
            sys.executable,
            "-m",
            "glovelearn",
            *map(str, arguments),
            "--json",
            "--out",
            f"{scratch}/out",
        ]
        start = time.perf_counter()
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
        return time.perf_counter() - start, json.loads(result.stdout)


def rbf(distances: np.ndarray, gamma: float = 1.0) -> np.ndarray:
    return np.exp(-gamma * distances**2)


def peer_search(config: Path) -> tuple[float, float, float]:
    """Seconds for tslearn's matrices and for the grid, on the sweep's own folds; and the best accuracy."""
    whole = set_up(load_config(config))
    searched = without_test_set(with_test_set(whole), whole.split)
    series = np.stack([sample.values for sample in searched.prepared.samples])
    labels = searched.dataset.labels
    cdist_dtw(series[:2]), cdist_dtw(series[:2], series[:2])  # compiled before the clock starts
    # Ridge on the kernel's rows is the same model as our stable solve.
    model = make_pipeline(FunctionTransformer(rbf), RidgeClassifier(fit_intercept=False))
    grid = {
        "functiontransformer__kw_args": [{"gamma": gamma} for gamma in np.geomspace(1e-4, 1e-2, 5)],
        "ridgeclassifier__alpha": np.geomspace(1e-4, 1e2, 10),
    }
    dtw_seconds, grid_seconds, scores = 0.0, 0.0, []
    for train, test in searched.split.folds:
        scaled = (series - series[train].mean(axis=(0, 1))) / series[train].std(axis=(0, 1))
        start = time.perf_counter()
        distances = np.empty((len(series), len(train)))
        distances[train], distances[test] = cdist_dtw(scaled[train]), cdist_dtw(scaled[test], scaled[train])
        measured = time.perf_counter()
        search = GridSearchCV(model, grid, cv=[(train, test)], refit=False).fit(distances, labels)
        dtw_seconds, grid_seconds = (
            dtw_seconds + measured - start,
            grid_seconds + time.perf_counter() - measured,
        )
        scores.append(search.cv_results_["mean_test_score"] * len(test))
    return dtw_seconds, grid_seconds, float(np.sum(scores, axis=0).max() / len(series))


def main() -> None:
    warnings.simplefilter("ignore", GloveWarning)
    os.environ["GLOVELEARN_CACHE"] = "off"
    with tempfile.TemporaryDirectory() as name:
        folder, config = Path(name), Path(name, "asl.yaml")
        write_config(config)
        # This compiles the DTW kernel and creates MLflow's database, which would pad whichever ran first.
        timed_command(folder, "evaluate", config, "--set", "data.labels=[j, me]")
        rows, swept = [], {}
        for tracked in ("true", "false"):
            setting = "--set", f"tracking.enabled={tracked}"
            evaluating, _ = timed_command(folder, "evaluate", config, *setting)
            swept[tracked], result = timed_command(folder, "sweep", config, "--trials", 50, *setting)
            seconds = (
                f"{evaluating:.1f} s",
                f"{swept[tracked]:.1f} s",
                f"{swept[tracked] / evaluating:.1f}×",
            )
            rows.append(["on" if tracked == "true" else "off", *seconds])
        print_table(["MLflow", "`evaluate`", "`sweep`, 50 trials", "Ratio"], rows)

        dtw, grid, accuracy = peer_search(config)
        found, total = result["sweep"], dtw + grid
        ours = [f"`sweep`, whole command ({found['pruned']} trials pruned)", f"{swept['false']:.1f} s", "1×"]
        peer = [
            f"tslearn's matrices ({dtw:.1f} s) and `GridSearchCV` ({grid:.1f} s) alone",
            f"{total:.1f} s",
            f"{total / swept['false']:.1f}×",
        ]
        print_table(
            ["50 settings on the same folds", "Time", "Ratio", "Best accuracy in the search"],
            [[*ours, f"{found['search_accuracy']:.1%}"], [*peer, f"{accuracy:.1%}"]],
        )


if __name__ == "__main__":
    main()
