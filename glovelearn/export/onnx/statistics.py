"""`features.statistics` for graphs: `(batch, frames, channels)` to `(batch, 1, channels)`."""

from collections.abc import Callable

import numpy as np

from glovelearn.export.onnx.graph import Tensor


def _mean(values: Tensor) -> Tensor:
    """Summed from the first frame, so that a constant channel has exactly its value as its mean."""
    first = values.cut(0, 1)
    return first + (values - first).reduce("Mean", 1)


def _rms(values: Tensor) -> Tensor:
    return (values * values).reduce("Mean", 1).op("Sqrt")


def _quantile(values: Tensor, share: float) -> Tensor:
    ordered, _ = values.smallest(values.size(1), axis=1)
    position = (values.size(1) - 1).reshape(1).cast(np.float32) * share
    below, above = (ordered.take(position.op(way).cast(np.int64), axis=1) for way in ("Floor", "Ceil"))
    return below + (above - below) * (position - position.op("Floor"))


def _moment(values: Tensor, power: int, normal: float) -> Tensor:
    centred = values - _mean(values)
    spread = _rms(centred)
    return (spread > 0).where((centred / spread).op("Pow", values.like(power)).reduce("Mean", 1) - normal, 0)


STATISTICS: dict[str, Callable[[Tensor], Tensor]] = {
    "mean": _mean,
    "median": lambda values: _quantile(values, 0.5),
    "rms": _rms,
    "std": lambda values: _rms(values - _mean(values)),
    "min": lambda values: values.reduce("Min", 1),
    "max": lambda values: values.reduce("Max", 1),
    "range": lambda values: values.reduce("Max", 1) - values.reduce("Min", 1),
    "iqr": lambda values: _quantile(values, 0.75) - _quantile(values, 0.25),
    "skewness": lambda values: _moment(values, 3, 0),
    "kurtosis": lambda values: _moment(values, 4, 3),
    "change": lambda values: values.cut(-1) - values.cut(0, 1),
    "travel": lambda values: abs(values.cut(1) - values.cut(0, -1)).reduce("Sum", 1),
}
