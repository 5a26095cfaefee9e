"""A recogniser's steps as the plain operations that C and ONNX implement."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from glovelearn.export.families import base_and_adapted, refusal
from glovelearn.export.signal_stages import SIGNAL_STEPS, Operation, signal_operations
from glovelearn.models.forest import ForestClassifier
from glovelearn.pipeline.names import name_of
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.signals.scaling import kin_groups

_NO_COLUMNS = np.empty((0, 4), int)
_ON_THE_GLOVE = "Let the glove do that, and train on what it then sends"
_ALTERNATIVES = {
    **dict.fromkeys(SIGNAL_STEPS, "Use --format c"),
    "dtw_features": "Train `kernel_elm` with `kernel: dtw_rbf` in its place, which C holds",
}
# These make one vector of a take.
VECTOR_KINDS = ("statistics", "posture", "emg_features", "eigenvectors")


@dataclass(frozen=True)
class Stage:
    """One operation on `(frames, width_in)` values. `kind` names its functions in C and in ONNX."""

    kind: str
    step: str  # the step of the config that it comes from
    width_in: int
    width: int
    settings: dict[str, Any]


def stages_of(recogniser: Recogniser, target: str, steps: Sequence[Any] | None = None) -> list[Stage]:
    """The stages from raw channels to the model's input, or through the leading `steps` alone.

    `target` is "C" or "ONNX".
    """
    stages = []
    width, rate_hz = len(recogniser.channels_), recogniser.rate_hz_
    for step in recogniser.steps_ if steps is None else steps:
        name = name_of(step) or type(step).__name__
        if name == "mirror" and step.sources is not None:
            continue  # it mirrors some of the training files, and no live take
        if target == "C" and name in SIGNAL_STEPS:
            operations = signal_operations(name, step, width, rate_hz, recogniser.rate_hz_)
        else:
            operations = _operations(name, step, width, target)
        for kind, width_out, settings in operations:
            if kind == "scale":
                # Whole counts often lie exactly on a tree's threshold, where the last bit decides.
                settings["exact"] = isinstance(base_and_adapted(recogniser.model_)[0], ForestClassifier)
            stages.append(Stage(kind, name, width, width_out, settings))
            width = width_out
        if name == "resample" and (step.rate_hz or step.length):
            rate_hz = step.rate_hz
    return stages


def fixed_frames(stages: list[Stage]) -> int | None:
    """How many frames the stages give whatever the take's length; None if that depends on it."""
    frames = None
    for stage in stages:
        if stage.kind in VECTOR_KINDS:
            frames = 1
        elif stage.kind == "resample":
            frames = None if stage.settings["rate_hz"] else stage.settings["length"] or frames
    return frames


def required_frames(recogniser: Recogniser, stages: list[Stage]) -> int | None:
    """The one length that a take must have, where no step makes a vector of it; else None."""
    at_a_rate = any(stage.settings.get("rate_hz") for stage in stages)
    if base_and_adapted(recogniser.model_)[0].takes_series or fixed_frames(stages) or at_a_rate:
        return None
    return recogniser.usual_frames_


def _operations(name: str, step: Any, width: int, target: str) -> Iterator[Operation]:
    """The kind, output width and settings of each stage of one step."""
    made = len(getattr(step, "output_channels_", ()))
    match name:
        case "fill_gaps":
            pass  # ONNX takes complete frames, which this step leaves alone
        case "select":
            yield "select", made, {"columns": step.columns_}
        case "calibrate":
            yield name, width, _learned(step, "columns", "offsets", "matrices")
        case "median_filter":
            yield name, width, {"columns": step.columns_, "size": step.width}
        case "standardize" | "minmax" if step.per_take:
            groups = kin_groups(step.channels_)
            yield "scale_take", width, {"by_range": name == "minmax", "groups": groups}
        case "standardize" | "minmax":
            yield "scale", width, _learned(step, "offset", "scale")
        case "wearer_normalization":
            yield "scale", width, {"offset": -step.shift_ / step.gain_, "scale": 1 / step.gain_}
        case "subtract_start":
            yield name, width, {"columns": step.columns_}
        case "pca":
            yield name, made, _learned(step, "mean", "components")
        case "quaternion_continuity":
            yield "unwrap", width, {"angles": step.wrapping_columns_, "quaternions": step.quaternion_columns_}
        case "resample":
            settings = step.get_params() | {"quaternions": step.quaternion_columns_}
            yield from _the_short_way(step, (name, width, settings))
        case "posture":
            settings = {"quaternions": step.quaternion_columns_, "eulers": step.euler_columns_}
            yield from _the_short_way(step, (name, width, settings))
        case "tremor":
            yield name, made, _learned(step, "columns", "pairs")
        case "statistics":
            if len(step.columns_) < width:
                yield "select", len(step.columns_), {"columns": step.columns_}
            yield name, len(step.names_) * len(step.columns_), {"names": step.names_}
        case "euler_angles":
            yield name, made, _oriented(step)
        case "relative_orientation":
            yield name, made, _oriented(step) | {"reference": step.sensors_.index(step.reference_)}
        case "joint_angles":
            joints = [
                joint | {side: step.sensors_.index(joint[side]) for side in ("parent", "child")}
                for joint in step.joints_
            ]
            yield name, made, _oriented(step) | {"joints": joints, "method": step.method, "left": step.left_}
        case _:
            raise refusal(f"the step `{name}`", target, _ALTERNATIVES.get(name, _ON_THE_GLOVE))


def _learned(step: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(step, f"{name}_") for name in names}


def _the_short_way(step: Any, operation: Operation) -> list[Operation]:
    """`operation` on Euler angles without their jumps, which are then put back in the device's range."""
    angles, width = step.wrapping_columns_, operation[1]
    if not len(angles):
        return [operation]
    unwrap = "unwrap", width, {"angles": angles, "quaternions": _NO_COLUMNS}
    return [unwrap, operation, ("rewrap", width, {"angles": angles})]


def _oriented(step: Any) -> dict[str, Any]:
    """The columns that a step of orientations reads. Its `sensors_` are in this order."""
    others = np.array(step.other_columns_, int)
    return {"quaternions": step.quaternion_columns_, "eulers": step.euler_columns_, "others": others}
