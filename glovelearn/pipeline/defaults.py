"""The steps used when a config names none. They follow from the kind, the channels and the model."""

from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.features.emg import is_raw_emg
from glovelearn.features.tremor import trembling
from glovelearn.pipeline.building import StepEntry
from glovelearn.signals.continuity import euler_columns, quaternion_columns

# Below this, a 5-frame median would erase movement rather than spikes.
_FRAMES_FOR_MEDIAN = 64
_FRAMES_FOR_TREMOR = 25


def default_steps(dataset: Dataset, model: dict[str, Any]) -> list[StepEntry]:
    if model.get("kernel") == "precomputed":
        return []
    steps: list[StepEntry] = ["emg_envelope"] if is_raw_emg(dataset.samples[0]) else []
    oriented = len(quaternion_columns(dataset.channels)) or len(euler_columns(dataset.channels))
    orientation: list[StepEntry] = ["relative_orientation"] if oriented else []
    frames = np.median([len(sample) for sample in dataset.samples])
    if dataset.kind == "static":
        # Only `auto` weights its features, and so loses nothing where these tell nothing.
        if model["name"] == "auto" and frames >= _FRAMES_FOR_TREMOR and len(trembling(dataset.channels)):
            steps.append("tremor")
        return [*steps, "posture", *orientation, "standardize"]
    steps += orientation
    if frames >= _FRAMES_FOR_MEDIAN:
        steps.append({"median_filter": {"width": 5}})
    # A model of vectors sees the frames side by side, and does better with few of them.
    warps = model.get("kernel") == "dtw_rbf" or model.get("metric") == "dtw" or model["name"] == "auto"
    return [*steps, {"resample": {"length": 32 if warps else 12}}, "standardize"]
