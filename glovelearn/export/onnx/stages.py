"""Each kind of stage as a function of `(batch, frames, channels)` values, its width and its settings."""

from collections.abc import Callable
from typing import Any

import numpy as np

from glovelearn.export.onnx import rotations
from glovelearn.export.onnx.graph import Tensor, join, stack
from glovelearn.export.onnx.rotations import TURN, conjugate, multiply
from glovelearn.export.onnx.statistics import STATISTICS
from glovelearn.export.stages import Stage


def applied(stages: list[Stage], take: Tensor, rate_hz: float | None) -> Tensor:
    results = [take]
    duration = (take.size(1) - 1).cast(np.float32) / (rate_hz or 1.0)
    for stage in stages:
        settings = dict(stage.settings)
        if stage.kind == "rewrap":
            settings["measured"] = results[-3]
        elif stage.kind == "resample":
            settings["duration"] = duration
        results.append(_STAGES[stage.kind](results[-1], stage.width_in, **settings))
        if settings.get("rate_hz"):
            duration = (results[-1].size(1) - 1).cast(np.float32) / settings["rate_hz"]
    return results[-1]


def _flat(values: Tensor) -> Tensor:
    return values.reshape(0, 0, -1)


def _replaced(values: Tensor, width: int, columns: np.ndarray, new: Tensor) -> Tensor:
    order = np.arange(width)
    order[columns.ravel()] = width + np.arange(columns.size)
    return join([values, _flat(new)]).take(order)


def _with_others(values: Tensor, others: np.ndarray, *made: Tensor) -> Tensor:
    return join([*map(_flat, made), *([values.take(others)] if len(others) else [])])


def _earlier(values: Tensor) -> Tensor:
    """Each frame's predecessor; the first is its own."""
    return join([values.cut(0, 1), values.cut(0, -1)], axis=1)


def _calibrate(values: Tensor, width: int, columns: np.ndarray, offsets: Any, matrices: Any) -> Tensor:
    raw = values.take(columns)
    corrected = ((raw - offsets).expand(-2) * matrices).reduce("Sum", -1, keep=False)
    return _replaced(values, width, columns, (abs(raw).reduce("Max", -1) > 0).where(corrected, 0))


def _median_filter(values: Tensor, width: int, columns: np.ndarray, size: int) -> Tensor:
    frames = values.size(1)
    offsets = (frames > 2).cast(np.int64) * (np.arange(size) - size // 2)
    period = (2 * (frames - 1)).at_least(1)
    around = abs(frames.counting().expand(-1) + offsets) % period
    ordered, _ = values.take(columns).take(around.at_most(period - around), axis=1).smallest(size, axis=2)
    return _replaced(values, width, columns, ordered.take(size // 2, axis=2))


def _scale(values: Tensor, _: int, offset: np.ndarray, scale: np.ndarray, exact: bool) -> Tensor:
    return ((values.cast(np.float64 if exact else np.float32) - offset) / scale).cast(np.float32)


def _scale_take(values: Tensor, width: int, by_range: bool, groups: list[tuple[list[int], float]]) -> Tensor:
    offset, spread = (
        STATISTICS[name](values) for name in (("min", "range") if by_range else ("mean", "std"))
    )
    shares = np.eye(width)
    for columns, share in groups:
        shares[np.ix_(columns, columns)] = np.maximum(np.eye(len(columns)), share)
    spread = (spread.expand(-2) * shares).reduce("Max", -1, keep=False)
    return (values - offset) / (spread > 1e-9 + 1e-7 * abs(offset)).where(spread, 1)


def _unwrap(values: Tensor, width: int, angles: np.ndarray, quaternions: np.ndarray) -> Tensor:
    if len(angles):
        own = values.take(angles)
        turns = rotations.whole_turns(own - _earlier(own)).op("CumSum", np.int64(1))
        values = _replaced(values, width, angles, own - TURN * turns)
    if len(quaternions):
        own = values.take(quaternions)
        flips = ((own * _earlier(own)).reduce("Sum", -1) < 0).cast(np.int64).op("CumSum", np.int64(1))
        flips = flips + (own.cut(0, 1).take([0]) < 0).cast(np.int64)
        values = _replaced(values, width, quaternions, (flips % 2 > 0).where(-own, own))
    return values


def _rewrap(values: Tensor, width: int, angles: np.ndarray, measured: Tensor) -> Tensor:
    own, reach = values.take(angles), np.pi + 1e-4
    low, high = (measured.take(angles).reduce(how, 1) for how in ("Min", "Max"))
    centre = (high > reach).cast(np.float32) * np.pi
    outside = (low >= centre - reach) & (high <= centre + reach) & (abs(own - centre) > reach)
    return _replaced(
        values, width, angles, outside.where(own - TURN * rotations.whole_turns(own - centre), own)
    )


def _resample(values: Tensor, width: int, quaternions: np.ndarray, duration: Tensor, **step: Any) -> Tensor:
    frames = values.size(1)
    last = (frames - 1).cast(np.float32)
    if step["rate_hz"]:
        length = (duration * step["rate_hz"] + 1e-4).cast(np.int64) + 1
        period = last / (duration * step["rate_hz"]).at_least(1e-9)
    else:
        length = frames.like(step["length"] or frames)
        period = last / (length - 1).at_least(1).cast(np.float32)
    grid = length.counting().cast(np.float32) * period

    def around(positions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        before = positions.cast(np.int64).at_most((frames - 2).at_least(0))
        share = (positions - before.cast(np.float32)).expand(-1)
        return values.take(before, axis=1), values.take((before + 1).at_most(frames - 1), axis=1), share

    # With one point, in the middle of each new frame's interval, the mean is plain interpolation.
    points = (length > 1).where(frames / length, 1).at_least(1) if step["antialias"] else frames.like(1)
    offsets = (points.counting().cast(np.float32) + 0.5) / points.cast(np.float32) - 0.5
    start, end, share = around(grid + offsets.expand(-1) * (2 * grid.at_most(last - grid)).at_most(period))
    result = (start + (end - start) * share).reduce("Mean", 1, keep=False)
    if not len(quaternions):
        return result
    start, end, share = around(grid)
    first, second = (rotations.normalized(frame.take(quaternions).parts(4)) for frame in (start, end))
    turned = _replaced(result, width, quaternions, stack(rotations.slerp(first, second, share)))
    return (frames > 1).where(turned, result)


def _posture(values: Tensor, width: int, quaternions: np.ndarray, eulers: np.ndarray) -> Tensor:
    frame = STATISTICS["median"](values)
    if len(quaternions):
        frame = _replaced(frame, width, quaternions, stack(rotations.mean_rotation(values.take(quaternions))))
    if len(eulers):
        mean = rotations.mean_rotation(stack(rotations.from_euler(values.take(eulers))))
        frame = _replaced(frame, width, eulers, rotations.to_euler(mean))
    return (values.size(1) > 1).where(frame, values.cut(0, 1))


def _tremor(values: Tensor, _: int, columns: np.ndarray, pairs: np.ndarray) -> Tensor:
    changes = values - _earlier(values)
    travel = abs(changes).reduce("Sum", 1).take(columns)
    total = travel.reduce("Sum", -1)
    shares = (total > 0).where(travel / total, 1 / 3)
    added = _flat(shares)
    if len(pairs):
        norms = (changes * changes).reduce("Sum", 1).op("Sqrt")
        products = (changes.take(pairs[:, 0]) * changes.take(pairs[:, 1])).reduce("Sum", 1)
        sizes = norms.take(pairs[:, 0]) * norms.take(pairs[:, 1])
        added = join([added, (sizes > 0).where(products / sizes, 0)])
    return join([values, added + 0 * values.take([0])])


def _euler_angles(values: Tensor, _: int, others: np.ndarray, **columns: np.ndarray) -> Tensor:
    return _with_others(values, others, rotations.to_euler(rotations.orientations(values, **columns)))


def _relative_orientation(
    values: Tensor, _: int, others: np.ndarray, reference: int, **columns: Any
) -> Tensor:
    sensors = rotations.orientations(values, **columns)
    w, x, y, z = own = [part.take([reference]) for part in sensors]
    start = [part.cut(0, 1) for part in own]
    if reference < len(columns["quaternions"]):  # gloves send zeros until their filter has started
        has_started = abs(values.take(columns["quaternions"][reference])).reduce("Max", -1).op("Sign")
        start = [(part * has_started.op("Hardmax", axis=1)).reduce("Sum", 1) for part in own]
    made = [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]
    w, x, y, z = multiply(own, conjugate(start))
    made += [w * w - z * z, 2 * w * z]
    rest = np.delete(np.arange(sum(map(len, columns.values()))), reference)
    if len(rest):
        w, x, y, z = multiply(conjugate(own), [part.take(rest) for part in sensors])
        x_axis = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)]
        made.append(stack([*x_axis, 2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)]))
    return _with_others(values, others, *made)


def _joint_angles(
    values: Tensor, _: int, others: np.ndarray, joints: list[Any], method: str, left: bool, **columns: Any
) -> Tensor:
    sensors = rotations.orientations(values, **columns)
    each = {key: np.array([joint[key] for joint in joints]) for key in joints[0]}
    parent, child = (
        multiply([part.take(each[side]) for part in sensors], each[f"{side}_turn"].T)
        for side in ("parent", "child")
    )
    if method == "lin":
        return _with_others(values, others, rotations.pitch(child) - rotations.pitch(parent))
    w, x, y, z = multiply(conjugate(parent), child)
    flexion = values.graph.constant(each["saddle"]).where(
        rotations.arctan2(2 * (w * y - x * z), 1 - 2 * (x * x + y * y)), 2 * rotations.arctan2(y, w)
    )
    furthest_back = np.where(each["curls"], np.pi / 3, np.pi)
    flexion = flexion - TURN * ((flexion + furthest_back) / TURN).op("Floor")
    spread = rotations.arctan2(2 * (w * z - x * y), 1 - 2 * (x * x + z * z))
    wanted = np.flatnonzero(np.c_[np.ones(len(joints)), each["saddle"]])
    return _with_others(values, others, _flat(stack([flexion, -spread if left else spread])).take(wanted))


_STAGES: dict[str, Callable[..., Tensor]] = {
    "select": lambda values, _, columns: values.take(columns),
    "calibrate": _calibrate,
    "median_filter": _median_filter,
    "scale": _scale,
    "scale_take": _scale_take,
    "subtract_start": lambda values, width, columns: (
        values - values.cut(0, 1) * np.isin(range(width), columns)
    ),
    "pca": lambda values, _, mean, components: (values - mean) @ components.T,
    "unwrap": _unwrap,
    "rewrap": _rewrap,
    "resample": _resample,
    "posture": _posture,
    "tremor": _tremor,
    "statistics": lambda values, _, names: join([STATISTICS[name](values) for name in names]),
    "euler_angles": _euler_angles,
    "relative_orientation": _relative_orientation,
    "joint_angles": _joint_angles,
}
