"""The steps used when a config names none. They follow from the kind, the channels and the model."""

from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.features.emg import is_raw_emg
from glovelearn.features.tremor import trembling
from glovelearn.hand.joints import find_joints
from glovelearn.models.resolution import TOLERATED_LOSS, USUAL_FRAMES, lost_share
from glovelearn.pipeline.building import StepEntry
from glovelearn.signals.continuity import euler_columns, quaternion_columns

# Below this, a 5-frame median would erase movement rather than spikes.
_FRAMES_FOR_MEDIAN = 64
_FRAMES_FOR_TREMOR = 25
# A model of vectors sees the frames side by side, and does better with few of them.
_FRAMES_OF_VECTORS = 12
# Takes that keep their detail are thinned to about this many frames if they have more.
_MOST_DETAILED_FRAMES = 1024
_TAKES_MEASURED = 100


def default_steps(dataset: Dataset, model: dict[str, Any], *, first_release: bool = False) -> list[StepEntry]:
    """The steps for a config's `model`. A sweep that the `first_release` began resumes with its steps."""
    if model.get("kernel") == "precomputed":
        return []
    steps: list[StepEntry] = ["emg_envelope"] if is_raw_emg(dataset.samples[0]) else []
    oriented = len(quaternion_columns(dataset.channels)) or len(euler_columns(dataset.channels))
    orientation: list[StepEntry] = ["relative_orientation"] if oriented else []
    if not first_release and find_joints(dataset.channels) is not None:
        orientation = ["relative_joints"]
    frames = float(np.median([len(sample) for sample in dataset.samples]))
    is_auto = model["name"] == "auto"
    if dataset.kind == "static":
        # Only `auto` weights its features, and so loses nothing where these tell nothing.
        if is_auto and frames >= _FRAMES_FOR_TREMOR and len(trembling(dataset.channels)):
            steps.append("tremor" if first_release else {"tremor": {"correlations": True}})
        return [*steps, "posture", *orientation, "standardize"]
    steps += orientation
    if is_auto and not first_release and _has_fine_detail(dataset):
        # `auto` measures the frequencies first, and then shortens the takes by itself.
        return [*steps, *_at_one_rate(dataset, frames), "standardize"]
    if frames >= _FRAMES_FOR_MEDIAN:
        steps.append({"median_filter": {"width": 5}})
    warps = is_auto or model.get("kernel") == "dtw_rbf" or model.get("metric") == "dtw"
    return [*steps, {"resample": {"length": USUAL_FRAMES if warps else _FRAMES_OF_VECTORS}}, "standardize"]


def _has_fine_detail(dataset: Dataset) -> bool:
    """Whether the usual length would lose much of the movement, as it does of long or repetitive takes."""
    # Orientations jump and raw EMG is all detail, but neither reaches the model as it is.
    columns = [
        at for at, item in enumerate(dataset.channels) if item.quantity not in ("quat", "euler", "emg")
    ]
    takes = [take.values[:, columns] for take in dataset.samples[:: 1 + len(dataset) // _TAKES_MEASURED]]
    takes = [take for take in takes if take.size and np.isfinite(take).all()]
    if not takes:
        return False
    spread = np.concatenate(takes).std(axis=0)
    scaled = [take / np.where(spread > 0, spread, 1) for take in takes]
    return lost_share(scaled, USUAL_FRAMES) > TOLERATED_LOSS


def _at_one_rate(dataset: Dataset, frames: float) -> list[StepEntry]:
    """Without a clock, the frames stay as they are."""
    rates = [take.rate_hz for take in dataset.samples if len(take) > 1]
    if not all(rates):
        return []
    rate = np.median(np.array(rates)) * min(1, _MOST_DETAILED_FRAMES / frames)
    return [{"resample": {"rate_hz": float(f"{rate:.3g}")}}]
