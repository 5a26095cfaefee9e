"""Four swipes of one wrist IMU, simulated: 36 statistics of raw readings against world-frame features."""

import warnings

import numpy as np
from common import ROOT, print_table

from glovelearn import GloveWarning
from glovelearn.study.config import load_config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import set_up

STATISTICS = "{statistics: {names: [mean, median, rms, std]}}"
TO_WORLD = "fuse, remove_gravity, world_frame, normalize_heading, {select: {exclude: '*_quat_*'}}"
# The two middle rows show which of the config's two changes does what.
FEATURES = {
    "36 statistics of the raw readings": [f"steps=[{STATISTICS}, standardize]"],
    "raw readings at 8 instants": ["steps=[{resample: {length: 8}}, standardize]"],
    "36 statistics in the world frame": [f"steps=[{TO_WORLD}, {STATISTICS}, standardize]"],
    "world-frame acceleration at 8 instants (shimmer_world.yaml)": [],
}
SEEDS = range(3)


def accuracy(overrides: list[str], orientation: str) -> str:
    scores = []
    for seed in SEEDS:
        settings = [*overrides, f"seed={seed}", f"data.simulation.hand_orientation={orientation}"]
        config = load_config(ROOT / "configs" / "shimmer_world.yaml", settings)
        scores.append(100 * cross_validate(set_up(config)).metrics["accuracy"])
    return f"{np.mean(scores):.1f}% ({min(scores):.1f} to {max(scores):.1f})"


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)  # k-means says so each time that features fail
    print(f"Simulated; city-block k-means, leave one subject out; mean and range of {len(SEEDS)} seeds.\n")
    print_table(
        ["Features", "Fixed orientation", "Free orientation"],
        ([name, accuracy(steps, "fixed"), accuracy(steps, "free")] for name, steps in FEATURES.items()),
    )
