"""A model's arrays, laid out as its C template reads them."""

from typing import Any, NamedTuple

import numpy as np

from glovelearn.export.families import metric_of, single_thresholds
from glovelearn.export.narrowing import Rounded
from glovelearn.models.auto.classifier import LARGEST_VALUE
from glovelearn.models.auto.views import VIEWS


class _References(NamedTuple):
    numbers: np.ndarray
    steps: np.ndarray | None  # with `offsets`, what a byte stands for
    offsets: np.ndarray | None
    longest: int = 0  # frames of a series; 0 for vectors
    starts: np.ndarray | None = None  # each series' first frame, where lengths differ


def tables_of(model: Any, family: str) -> dict[str, Any]:
    """What the template needs beside the model's own attributes."""
    rounded = getattr(model, "rounded_", None)
    if family in ("kernel", "nearest"):
        references = _references(model.references_, rounded, model.reference_lengths_)
        return {"metric": metric_of(model), "references": references}
    if family == "forest":
        return {"thresholds": single_thresholds(model)}
    if family != "auto":
        return {}
    by_view = {
        key: _references(
            values,
            rounded and rounded[key],
            np.full(len(values), values.shape[1]) if values.ndim == 3 else None,
        )
        for key, values in model.references_.items()
    }
    filters = (
        _used_filters(model.filters_, model.metrics_["filters"]["columns"]) if "filters" in by_view else None
    )
    return {"references": by_view, "views": VIEWS, "largest_value": LARGEST_VALUE, "filters": filters}


def _references(values: np.ndarray, rounded: Rounded | None, lengths: np.ndarray | None) -> _References:
    numbers, steps, offsets = rounded or (values, None, None)
    if lengths is None:
        return _References(numbers, steps, offsets)
    starts = np.concatenate([[0], np.cumsum(lengths)])
    series = np.split(numbers.reshape(starts[-1], -1), starts[1:-1])
    numbers = np.concatenate([frames.T.ravel() for frames in series])
    return _References(numbers, steps, offsets, int(lengths.max()), starts if np.ptp(lengths) else None)


def _used_filters(filters: dict[str, np.ndarray], columns: np.ndarray) -> dict[str, np.ndarray]:
    count = len(filters["biases"])
    halves, nodes = np.divmod(columns, count)
    used, nodes = np.unique(nodes, return_inverse=True)
    return {
        "nodes": nodes,
        "halves": halves.astype(np.int8),
        "mix": filters["mix"].T[used].astype(np.int8),
        "taps": filters["taps"].T[used],
        "biases": filters["biases"][used],
        "dilations": filters["dilations"][used * len(filters["dilations"]) // count].astype(np.int8),
    }
