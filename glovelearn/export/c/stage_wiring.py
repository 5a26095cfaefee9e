"""Each stage as a `gl_stage`: the functions of `runtime` that it uses, and their settings."""

import math
from collections import Counter
from typing import Any

import numpy as np

from glovelearn.export.c.definitions import Definitions, Scratch, Struct, Table, columns
from glovelearn.export.c.fusion_wiring import fuse_settings
from glovelearn.export.c.sections import cascade
from glovelearn.export.stages import VECTOR_KINDS, Stage

# The functions of each kind of stage, where it has more than `apply`. They are named gl_<kind>_<role>.
_ROLES = {
    **dict.fromkeys(("fuse", "finger_heading", "unwrap"), ("reset", "apply")),
    **dict.fromkeys(("subtract_start", "relative_orientation", "normalize_heading"), ("start", "apply")),
    **dict.fromkeys(("rewrap", "scale_take", "tremor", "relative_joints"), ("start", "apply")),
    **dict.fromkeys(("resample", "median_filter", "zero_phase"), ("start", "read")),
    "fill_gaps": ("read",),
}
_QUATERNION_VALUES, _VECTOR_VALUES = 4, 3
_NO_COPY = Scratch(0)


def define_stages(
    definitions: Definitions,
    name: str,
    stages: list[Stage],
    first: dict[str, Any],
    most_frames: Scratch = _NO_COPY,
    period: float | None = None,
) -> None:
    """The array `name`: the stage `first`, which stands for the raw frames, and then `stages`.

    For takes, `most_frames` is the longest, for a stage that keeps a copy. For a stream, `period` is the
    seconds between frames.
    """
    items = [first]
    for at, stage in enumerate(stages, 1):
        definitions.heading(f"Step `{stage.step}`" + f": {stage.kind}" * (stage.kind != stage.step))
        kind = "exact_scale" if stage.settings.get("exact") else stage.kind
        settings = _settings(stage, most_frames)
        if isinstance(settings, dict):
            settings = Struct(f"gl_{kind}", settings)
        if kind in VECTOR_KINDS:
            functions = {"start": f"gl_{kind}_start", "read": "gl_vector_read"}
        else:
            functions = {role: f"gl_{kind}_{role}" for role in _ROLES.get(kind, ("apply",))}
        pointer = definitions.expression(f"{name}{at}", settings)
        items.append({"source": f"{name} + {at - 1}", "width": stage.width, "settings": pointer, **functions})
        items[-1]["seconds"] = period
    definitions.heading("The stages, in order")
    definitions.define("gl_stage", name, items)


def readers(stages: list[Stage]) -> Counter[str]:
    """How many calls of each C function can be under way at once, as each stage reads from the one before."""
    own = [
        f"gl_{stage.kind}_read" if "read" in _ROLES.get(stage.kind, ()) else "read_applied"
        for stage in stages
    ]
    return Counter(own + ["gl_read"] * len(stages))


def _settings(stage: Stage, most_frames: Scratch) -> Any:
    given, frame = stage.settings, Scratch(stage.width)
    match stage.kind:
        case "select":
            return np.asarray(given["columns"], int)
        case "unit_quaternions":
            return Struct("gl_columns", columns(given["quaternions"]))
        case "scale":
            kind = "double" if given["exact"] else "float"
            return {key: Table(given[key], kind) for key in ("offset", "scale")}
        case "calibrate" | "pca":
            return _with_columns(given, "columns")
        case "subtract_start":
            return _with_columns(given, "columns") | {"first": frame}
        case "fill_gaps":
            return _with_columns(given, "angles", "quaternions")
        case "unwrap":
            memory = {"before": frame, "jumps": frame}
            positive_start = stage.step == "quaternion_continuity"
            return _with_columns(given, *given) | {"positive_start": positive_start, **memory}
        case "rewrap":
            return _with_columns(given, "angles") | {"low": frame, "high": frame}
        case "median_filter":
            size = given["size"]
            memory = {"around": Scratch(size, "const float *"), "sorted": Scratch(size)}
            return {"columns": columns(given["columns"]), "recent": _recent(size, stage.width), **memory}
        case "resample":
            return {
                **{key: given[key] for key in ("length", "rate_hz", "antialias")},
                "quaternions": columns(given["quaternions"]),
                "slerp": "gl_slerp" if len(given["quaternions"]) else None,
                "recent": _recent(2, stage.width),
            }
        case "zero_phase":
            return _zero_phase(given, most_frames)
        case "scale_take":
            groups = [{"columns": columns(own), "share": float(share)} for own, share in given["groups"]]
            return {
                "offset_of": "gl_min_of" if given["by_range"] else "gl_mean_of",
                "scale_of": "gl_range_of" if given["by_range"] else "gl_std_of",
                "count": len(groups),
                "groups": Struct("gl_channel_group", groups),
                "offset": frame,
                "scale": frame,
            }
        case "tremor":
            return _with_columns(given, "columns", "pairs") | {
                "shares": Scratch(stage.width - stage.width_in)
            }
        case "relative_joints":
            own = {"skeleton": skeleton(given["joints"]), "others": columns(given["others"])}
            return own | {"start": Scratch(_VECTOR_VALUES)}
        case "fuse":
            return fuse_settings(**given)
        case "finger_heading":
            each = Scratch(len(given["links"]))
            links = {"count": each.size, "links": Struct("gl_link", given["links"])}
            return {"sensors": given["sensors"], **links, "differences": each, "variances": each}
    return {"vector": frame, **_of_vector(stage)} if stage.kind in VECTOR_KINDS else _of_orientations(stage)


def _of_vector(stage: Stage) -> dict[str, Any]:
    given = stage.settings
    match stage.kind:
        case "statistics":
            functions = [f"gl_{name}_of" for name in given["names"]]
            return {"count": len(functions), "statistics": Struct("gl_statistic *const", functions)}
        case "posture":
            conversions = {"from_euler": "gl_from_euler", "to_euler": "gl_to_euler"}
            return _with_columns(given, *given) | (conversions if len(given["eulers"]) else {})
        case "emg_features":
            features = Struct("int32_t", [f"GL_EMG_{name.upper()}" for name in given["features"]])
            chosen = {"count": len(given["features"]), "features": features}
            return _with_columns(given, "columns", "others") | chosen
    return dict.fromkeys(("covariance", "axes"), Scratch(stage.width_in**2))


def sensors(quaternions: np.ndarray, eulers: np.ndarray) -> dict[str, Any]:
    """A `gl_sensors`."""
    from_euler = "gl_from_euler" if len(eulers) else None
    return {"quaternions": columns(quaternions), "eulers": columns(eulers), "from_euler": from_euler}


def skeleton(joints: dict[str, Any]) -> dict[str, Any]:
    """A `gl_skeleton`, from the fields of `Joints`."""
    own = {"joints": joints["columns"], "origin": joints["origin"], "knuckles": joints["knuckles"]}
    return own | {key: columns(joints[key]) for key in ("shown", "tip_pairs")}


def _of_orientations(stage: Stage) -> dict[str, Any]:
    given = _with_columns(stage.settings, "others", "vectors", "upwards")
    given["sensors"] = sensors(given.pop("quaternions"), given.pop("eulers"))
    match stage.kind:
        case "relative_orientation":
            given["undo_start"] = Scratch(_QUATERNION_VALUES)
        case "normalize_heading":
            given |= {"heading": Scratch(1), "signs": Scratch(len(stage.settings["quaternions"]))}
        case "joint_angles":
            joints = [
                {key: joint[key] for key in ("parent", "child", "saddle", "curls")}
                | {key: np.asarray(joint[key], float) for key in ("parent_turn", "child_turn")}
                for joint in given["joints"]
            ]
            given |= {"count": len(joints), "joints": Struct("gl_joint", joints)}
            given["by_pitch"] = given.pop("method") == "lin"
    return given


def _zero_phase(given: dict[str, Any], most_frames: Scratch) -> dict[str, Any]:
    # A `resample` to a higher rate, before the filter, makes more frames.
    factor = math.ceil(given["frames_for_each_raw"])
    frames, rows = f"{factor} * {most_frames.expression}", len(given["columns"]) + 1
    return {
        "columns": columns(given["columns"]),
        "filter": cascade(given["filter"]),
        "envelope": cascade(given["envelope"]) if "envelope" in given else None,
        "most_frames": frames,
        "filtered": Scratch(rows * factor * most_frames.size, "float", f"{rows} * {frames}"),
    }


def _with_columns(given: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: columns(value) if key in keys else value for key, value in given.items()}


def _recent(frames: int, width: int) -> dict[str, Any]:
    return {"size": frames, "frames": Scratch(frames, "int32_t"), "rows": Scratch(frames * width)}
