"""A model and its rejection as a `gl_classifier`."""

from typing import Any

import numpy as np

from glovelearn.export.c import text
from glovelearn.export.c.definitions import Scratch, Struct, Table
from glovelearn.export.families import base_and_adapted, family_of, metric_of, single_thresholds
from glovelearn.export.narrowing import Rounded, SmallSeries
from glovelearn.models.anchors import LEAST_EFFORT
from glovelearn.models.auto.classifier import stored_as
from glovelearn.models.auto.spectrum import POWER_FLOOR, band_pass_filters
from glovelearn.models.rejection import OUTLIER_WEIGHT
from glovelearn.pipeline.recogniser import Recogniser, background_index

_NO_WINDOW = 1_000_000  # wider than any take
_SPARE = 3  # integer DTW reads four frames at a time


def classifier(recogniser: Recogniser, width: int, real: str) -> dict[str, Any]:
    """`width` is that of the model's input frames, and `real` the C type of its weights."""
    model, adapted = base_and_adapted(recogniser.model_)
    family = family_of(model, "C")
    scoring = _scoring(family, _FAMILIES[family](model, real), len(model.classes_))
    if adapted:
        scoring = _scoring("adapted", _adapted(adapted, scoring, width), len(adapted.classes_))
    rejection = recogniser.rejection_
    return {
        "model": scoring,
        "temperature": float(model.temperature_),
        "background": background_index(recogniser),
        "rejection": Struct("gl_rejection", _rejection(rejection, width)) if rejection else None,
    }


def _scoring(family: str, settings: dict[str, Any], classes: int) -> dict[str, Any]:
    return {"score": f"gl_{family}_score", "settings": Struct(f"gl_{family}", settings), "classes": classes}


def _vectors(values: np.ndarray, rounded: Rounded | None, metric: str, real: str) -> dict[str, Any]:
    """A `gl_comparison` with vectors."""
    stored: dict[str, Any] = {"values": Table(values, real)}
    if rounded:
        scales = {"steps": Table(rounded.steps, real), "offsets": Table(rounded.offsets, real)}
        stored = {"codes": rounded.codes, **scales}
    return {
        "count": len(values),
        "references": Struct("gl_vectors", stored),
        "compare": f"gl_compare_{metric}",
    }


def _series(series: Any, window: int | None, *, skipped: int = 0, centred: bool = False) -> dict[str, Any]:
    """A `gl_comparison` with a list of `(frames, channels)` series."""
    lengths = [len(frames) for frames in series]
    stored = {
        "values": np.concatenate([frames.T.ravel() for frames in series]),
        "starts": np.cumsum([0, *lengths]),
        "window": _NO_WINDOW if window is None else min(window, _NO_WINDOW),
        "skipped": skipped,
        "centred": centred,
        "costs": Scratch(max(lengths)),
        "row": Scratch(max(lengths) + 1),
    }
    return {"count": len(series), "references": Struct("gl_dtw", stored), "compare": "gl_compare_dtw"}


def _small_series(small: SmallSeries) -> dict[str, Any]:
    count, frames, width = small.codes.shape
    stored = {
        **{"codes": small.codes, "offsets": small.offsets, "step": small.step, "frames": frames},
        **{"window": small.shape.window, "skipped": small.shape.skipped, "centred": small.shape.centred},
        "input": Scratch(frames * width + _SPARE, "int16_t"),
        **dict.fromkeys(("norms", "costs"), Scratch(frames + _SPARE, "int32_t")),
        "row": Scratch(frames + _SPARE),
    }
    functions = {"prepare": "gl_prepare_small_dtw", "compare": "gl_compare_small_dtw"}
    return {"count": count, "references": Struct("gl_small_dtw", stored), **functions}


def _comparison(model: Any, real: str) -> dict[str, Any]:
    """Euclidean and DTW distances are left squared."""
    metric, rounded = metric_of(model), getattr(model, "rounded_", None)
    if isinstance(rounded, SmallSeries):
        return _small_series(rounded)
    if metric == "dtw":
        return _series(model.references(), model.window)
    return _vectors(model.references_, rounded, "squared" if metric == "euclidean" else metric, real)


def _kernel(model: Any, real: str) -> dict[str, Any]:
    function = model.kernel if metric_of(model) == "dot" else "exponential"
    return {
        "comparison": _comparison(model, real),
        "kernel": f"gl_{function}_kernel",
        "gamma": text.number(model.gamma_, real),
        "coef0": text.number(model.coef0, real),
        "degree": model.degree,
        "weights": Table(model.weights_, real),
        "intercepts": Table(model.intercepts_, real),
    }


def _nearest(model: Any, real: str) -> dict[str, Any]:
    voters = getattr(model, "n_neighbors", 1)
    return {
        "comparison": _comparison(model, real),
        "is_squared": metric_of(model) != "cityblock",
        "scale": float(model.scale_),
        "labels": model.reference_labels_.astype(int),
        "voters": voters,
        "nearest": Scratch(voters + 1),
        "votes": Scratch(voters + 1, "int32_t"),
    }


def _elm(model: Any, real: str) -> dict[str, Any]:
    hidden: dict[str, Any] = {"hidden": {"values": Table(model.hidden_weights_.T, real)}}
    if model.signs:
        hidden = {"seed": f"{model.seed_}u", "spread": text.number(abs(model.hidden_weights_[0, 0]), real)}
    return {
        "nodes": len(model.hidden_biases_),
        "node": f"gl_{model.activation}_node",
        **hidden,
        "biases": Table(model.hidden_biases_, real),
        "weights": Table(model.weights_, real),
    }


def _lda(model: Any, _: str) -> dict[str, Any]:
    return {"weights": model.weights_.T, "intercepts": model.intercepts_}


def _forest(model: Any, _: str) -> dict[str, Any]:
    tables = {key: getattr(model, f"{key}_") for key in ("roots", "features", "children", "share_rows")}
    tables = {key: values.astype(int) for key, values in tables.items()}
    return {
        "trees": len(model.roots_),
        **tables,
        "thresholds": single_thresholds(model),
        "shares": model.shares_,
    }


def _auto(model: Any, _: str) -> dict[str, Any]:
    frames, width = model.length_, len(model.offset_)
    views = [
        _view(model, name) | {"share": float(share), "gamma": float(model.gammas_[name])}
        for name, share in model.shares_.items()
    ]
    return {
        "laid_out": _held_series(frames, width),
        "antialias": int(model.antialias_),
        "offset": model.offset_,
        "scale": float(model.scale_),
        "count": len(views),
        "views": Struct("gl_view", views),
        "weights": model.weights_,
    }


def _view(model: Any, name: str) -> dict[str, Any]:
    view, rounded = model.fitted_views()[name], getattr(model, "rounded_", {}).get(name)
    if isinstance(rounded, SmallSeries):
        return {"comparison": _small_series(rounded)}
    references = model.references_[stored_as(name)]
    if view.distance == "dtw":
        comparison = _series(references, None, skipped=view.skipped, centred=view.centred)
        seen = _held_series(*references.shape[1:])
        return {"place": "gl_place_part_means", "seen": seen, "comparison": comparison}
    metric = model.metrics_[name]
    chosen = metric["columns"].astype(int)
    return {
        "place": "gl_place_features",
        "seen": _held_series(1, len(chosen)),
        "comparison": _vectors(references, rounded, view.distance, "float"),
        **_features(model, view.features, chosen),
        **{key: metric.get(key) for key in ("centre", "scales", "projection")},
    }


def _features(model: Any, kind: str, chosen: np.ndarray) -> dict[str, Any]:
    if kind == "filters":
        return {"feature": "gl_filter_feature", "features": Struct("gl_filters", _filters(model, chosen))}
    if kind == "posture":
        return {"feature": "gl_posture_feature", "features": chosen}
    bands, columns = np.divmod(chosen, len(model.offset_))
    spectrum = {
        "count": len(chosen),
        "bands": bands,
        "columns": columns,
        "filters": band_pass_filters().ravel(),
        "floor": POWER_FLOOR,
        "memory": Scratch(3 * len(chosen)),
    }
    functions = {"measure": "gl_measure_spectrum", "feature": "gl_spectrum_feature"}
    return functions | {"features": Struct("gl_spectrum", spectrum)}


def _filters(model: Any, chosen: np.ndarray) -> dict[str, Any]:
    """Only the nodes behind the `chosen` features."""
    filters = model.filters_
    count = len(filters["biases"])
    halves, nodes = np.divmod(chosen, count)
    used, nodes = np.unique(nodes, return_inverse=True)
    return {
        "nodes": nodes,
        "halves": halves.astype(np.int8),
        "mix": filters["mix"].T[used].astype(np.int8),
        "dilations": filters["dilations"][used * len(filters["dilations"]) // count].astype(np.int8),
        "n_taps": len(filters["taps"]),
        "taps": filters["taps"].T[used],
        "biases": filters["biases"][used],
        "mixed": Scratch(model.length_),
    }


def _held_series(frames: int, width: int) -> dict[str, Any]:
    return {"frames": frames, "width": width, "values": Scratch(frames * width)}


_FAMILIES = {
    "kernel": _kernel,
    "nearest": _nearest,
    "elm": _elm,
    "lda": _lda,
    "forest": _forest,
    "auto": _auto,
}


def _adapted(adapted: Any, scoring: dict[str, Any], width: int) -> dict[str, Any]:
    anchors = adapted.anchors
    band = {
        "electrodes": len(anchors.emg_columns_),
        "emg_columns": anchors.emg_columns_,
        "emg_zeros": anchors.emg_zeros_,
        "least_effort": LEAST_EFFORT,
    }
    return {
        "model": scoring,
        "places": adapted.classes_.searchsorted(adapted.model.classes_),
        "usual_other": float(adapted.usual_other_),
        "least": float(adapted.usual_other_ - (adapted.usual_top_ - adapted.usual_other_) / 2),
        "model_share": float(adapted.model_share_),
        "parts": anchors.frames_,
        "count": len(adapted.references_),
        **(band if len(anchors.emg_columns_) else {}),
        "centre": anchors.centre_,
        "scale": anchors.weights_,
        "references": adapted.references_,
        "weights": adapted.weights_,
        "vector": Scratch(anchors.frames_ * width),
    }


def _rejection(rejection: Any, width: int) -> dict[str, Any]:
    settings = {
        "usual_other": float(rejection.usual_other_),
        "usual_lead": float(rejection.usual_top_ - rejection.usual_other_),
        "threshold": float(rejection.threshold_),
        "centre": rejection.centre_,
        "allowances": rejection.allowances_,
        "least_spread": rejection.least_spread_,
        "most_distance": float(rejection.most_distance_),
        "most_step": float(rejection.most_step_),
        "mean": Scratch(width),
        "before": Scratch(width),
    }
    if not (profiles := rejection.profiles_):
        return settings
    own = {
        "floors": profiles.floors_,
        "centres": profiles.centres_,
        "whitening": profiles.whitening_.T,
        "usual_distance": float(profiles.usual_),
        "weight": OUTLIER_WEIGHT,
        "profile": Scratch(2 * width),
    }
    return settings | {"penalty": "gl_profile_penalty", "profiles": Struct("gl_profiles", own)}
