"""The steps that only C holds, as stages: gaps, fusion, the world frame, filters and some features."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.signal import iirnotch

from glovelearn.core.errors import GloveError
from glovelearn.hand.layout import load_layout
from glovelearn.orientation.finger_heading import FingerHeading
from glovelearn.orientation.world_frame import DIRECTIONS
from glovelearn.signals.clock import GAP_FRAMES, GAP_SECONDS
from glovelearn.signals.filters import HAND_MOTION_HZ, butterworth_sections
from glovelearn.signals.gaps import UNTIMED_GAP_FRAMES

Operation = tuple[str, int, dict[str, Any]]  # a stage's kind, output width and settings
SIGNAL_STEPS = (
    *("fill_gaps", "fuse", "world_frame", "remove_gravity", "normalize_heading", "mirror"),
    *("butterworth", "notch", "emg_envelope", "emg_features", "eigenvectors", "relative_joints"),
)


def signal_operations(
    name: str, step: Any, width: int, rate_hz: float | None, raw_rate_hz: float | None
) -> Iterator[Operation]:
    """`rate_hz` is that of the step's input, or None if it is not known or differs from take to take."""
    match name:
        case "fill_gaps":
            usual = max(GAP_SECONDS, GAP_FRAMES / raw_rate_hz) if raw_rate_hz else UNTIMED_GAP_FRAMES
            rotations = {"angles": step.wrapping_columns_, "quaternions": step.quaternion_columns_}
            yield name, width, {"longest": float(step.max_gap or usual), **rotations}
        case "fuse":
            yield from _fused(step)
        case "world_frame":
            yield name, width, _sensors(step) | {"vectors": step.columns_, "owners": step.owners_}
        case "remove_gravity":
            vectors = {"vectors": step.columns_, "owners": step.owners_, "upwards": step.world_columns_[:, 2]}
            yield name, width, _sensors(step) | vectors
        case "normalize_heading":
            axes = {
                "forward": DIRECTIONS[step.forward],
                "normal": DIRECTIONS["x" if "z" in step.forward else "z"],
            }
            reference = step.sensors_.index(step.reference_)
            yield name, width, _sensors(step) | axes | {"vectors": step.columns_, "reference": reference}
        case "mirror":
            yield name, width, _sensors(step) | {"signs": step.signs_, "half_turns": step.half_turns_}
        case "emg_features":
            chosen = {"features": step.names_, "threshold": float(step.threshold)}
            made = len(step.names_) * len(step.columns_) + 2 * len(step.other_columns_)
            yield name, made, {"columns": step.columns_, "others": step.other_columns_, **chosen}
        case "relative_joints":
            yield name, len(step.output_channels_), {"joints": step.joints_, "others": step.other_columns_}
        case "eigenvectors":
            yield name, step.n_components * width, {}
        case _:
            if not rate_hz:
                raise GloveError(
                    f"the step `{name}` cannot be exported to C here, as its input has no fixed rate.",
                    fix="Put it before `resample: {length: ...}`. Or use --format mlflow.",
                )
            yield from _filtered(name, step, width, rate_hz, rate_hz / (raw_rate_hz or rate_hz))


def _sensors(step: Any) -> dict[str, Any]:
    return {"quaternions": step.quaternion_columns_, "eulers": step.euler_columns_}


def _fused(step: Any) -> Iterator[Operation]:
    width = len(step.output_channels_)
    columns = {"sensors": step.columns_, "kept": step.kept_columns_}
    yield (
        "fuse",
        width,
        columns | {"rate_hz": step.rate_hz_, "method": step.method, "options": step.filter_options},
    )
    drifting = [name for name, own in zip(step.sensors_, step.columns_, strict=True) if own[-1] < 0]
    if step.layout_ is not None and drifting:
        links = FingerHeading(load_layout(step.layout_), step.sensors_, drifting).links()
        yield "finger_heading", width, {"sensors": len(step.sensors_), "links": links}


def _filtered(name: str, step: Any, width: int, rate_hz: float, upsampling: float) -> Iterator[Operation]:
    rate = float(f"{rate_hz:.4g}")  # as the steps round it
    settings = {"columns": step.columns_, "frames_for_each_raw": upsampling}
    if name == "notch":
        biquad = np.concatenate(iirnotch(step.hz, step.quality, fs=rate))
        yield "zero_phase", width, settings | {"filter": biquad[None]}
    elif name == "emg_envelope":
        yield (
            "zero_phase",
            width,
            settings | dict(zip(("filter", "envelope"), step.sections(rate), strict=True)),
        )
    else:
        lowpass = step.lowpass_hz if step.highpass_hz else step.lowpass_hz or HAND_MOTION_HZ
        biquads = butterworth_sections(step.order, step.highpass_hz, lowpass, rate)
        angles = step.columns_[np.asarray(step.wrapping_columns_, int)]
        quaternions = step.columns_[step.quaternion_columns_]
        if len(angles) or len(quaternions):
            yield "unwrap", width, {"angles": angles, "quaternions": quaternions}
        yield "zero_phase", width, settings | {"filter": biquads}
        if len(angles):
            yield "rewrap", width, {"angles": angles}
        if len(quaternions):
            yield "unit_quaternions", width, {"quaternions": quaternions}
