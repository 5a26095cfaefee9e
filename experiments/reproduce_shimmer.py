"""The Shimmer slides: 36 statistics and city-block k-means, on simulated swipes and on real movements."""

import warnings

import numpy as np
from common import ROOT, print_table, real_config

from glovelearn.core.errors import GloveWarning
from glovelearn.study.config import Config, load_config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

SEEDS = range(10)
TO_WORLD = [
    "fuse",
    "world_frame",
    "remove_gravity",
    "normalize_heading",
    {"select": {"channels": ["*linear_acc*", "*gyr*"]}},
]
# The movements that both people have an undamaged recording of.
SHARED_MOVEMENTS = ("horizontal", "diagonal", "circular", "eight")
KERNEL_ELM = {"model": {"name": "kernel_elm", "kernel": "rbf"}}


def accuracy(config: Config, changes: dict, seeds: range = SEEDS) -> str:
    """Mean and range over seeds, which choose the simulated wearer, the folds and k-means' starts."""
    runs = [cross_validate(set_up(config.changed({**changes, "seed": seed}))) for seed in seeds]
    scores = 100 * np.array([run.metrics["accuracy"] for run in runs])
    return f"{scores.mean():.1f} ({scores.min():.0f}–{scores.max():.0f})"


def simulated() -> None:
    config = load_config(ROOT / "configs" / "shimmer_kmeans.yaml")
    statistics, scaling = config.steps
    variants = [[statistics], [statistics, scaling], [*TO_WORLD, statistics, scaling]]
    rows = []
    for orientation, published in (("fixed", "96.87"), ("free", "29.28")):
        held = {"data.simulation.hand_orientation": orientation}
        rows.append(
            [orientation, published, *(accuracy(config, held | {"steps": steps}) for steps in variants)]
        )
    print("Simulated swipes, accuracy in %:\n")
    print_table(["Hand orientation", "Slides (their data)", "Unscaled", "Standardised", "World frame"], rows)


def real() -> None:
    config = real_config("shimmer_perdis")
    files = {name: label for name, label in config.data.files.items() if label in SHARED_MOVEMENTS}
    stranger = {"data.files": files, "evaluation": {"split": "subject"}}
    rows = []
    for title, changes, classes in (("5-fold over blocks", {}, 6), ("Unseen person", stranger, 4)):
        recordings = len(changes.get("data.files", config.data.files))
        models = [{"model.n_clusters": classes}, {"model.n_clusters": recordings}, KERNEL_ELM]
        rows.append([title, classes, *(accuracy(config, changes | model, range(5)) for model in models)])
    print("Real movements (shimmer_perdis), accuracy in %:\n")
    print_table(["Split", "Classes", "k = classes", "k = recordings", "Kernel ELM"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    simulated()
    real()
