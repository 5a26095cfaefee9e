"""Each family of models as a function from `(batch, features)` to scores, and the rejection of a sample."""

from collections.abc import Callable
from typing import Any

import numpy as np

from glovelearn.export.families import metric_of, single_thresholds
from glovelearn.export.onnx.graph import Tensor, integers, join, summed_over
from glovelearn.models.anchors import LEAST_EFFORT
from glovelearn.models.auto.classifier import LARGEST_VALUE
from glovelearn.models.auto.views import VIEWS
from glovelearn.models.rejection import OUTLIER_WEIGHT


def _compared(features: Tensor, references: np.ndarray, metric: str) -> Tensor:
    """`(batch, references)`; Euclidean distances are left squared."""
    if metric == "dot":
        return features @ references.T

    def term(ours: Tensor, theirs: Tensor) -> Tensor:
        gaps = ours.expand(-1) - theirs
        return abs(gaps) if metric == "cityblock" else gaps * gaps

    # A feature at a time: the expanded square would cancel, and all gaps at once would fill the memory.
    zeros = features.take([0]) * np.zeros(len(references))
    return summed_over([features.op("Transpose"), features.like(references.T)], zeros, term)


def _kernel(features: Tensor, model: Any) -> Tensor:
    values = _compared(features, model.references_, metric_of(model))
    if model.kernel == "polynomial":
        values = (model.gamma_ * values + model.coef0).op("Pow", values.like(model.degree))
    elif model.kernel == "sigmoid":
        values = (model.gamma_ * values + model.coef0).op("Tanh")
    elif model.kernel != "linear":
        values = (-model.gamma_ * values).op("Exp")
    return values @ model.weights_ + model.intercepts_


def _nearest(features: Tensor, model: Any) -> Tensor:
    distances = _compared(features, model.references_, model.metric)
    distances = distances if model.metric == "cityblock" else distances.op("Sqrt")
    closeness = 1 / (1 + distances / model.scale_)
    members = np.eye(len(model.classes_))[model.reference_labels_]
    scores = join(
        [
            closeness.take(np.flatnonzero(own)).reduce("Max", 1) if own.any() else 0 * closeness.take([0])
            for own in members.T
        ]
    )
    voters = getattr(model, "n_neighbors", 1)
    if voters == 1:
        return scores
    votes = features.like(members).take(distances.smallest(voters, axis=1)[1], axis=0)
    return (scores / 2 + votes.reduce("Sum", 1, keep=False)) / voters


def _elm(features: Tensor, model: Any) -> Tensor:
    if model.activation == "rbf":
        nodes = (_compared(features, model.hidden_weights_.T, "euclidean") / -model.hidden_biases_).op("Exp")
    else:
        nodes = (features @ model.hidden_weights_ + model.hidden_biases_).op(model.activation.title())
    return nodes @ model.weights_


def _forest(features: Tensor, model: Any) -> Tensor:
    """Every tree goes down a level at a time; a leaf leads to itself."""
    is_leaf = model.features_ < 0
    children = np.where(is_leaf[:, None], np.arange(len(is_leaf))[:, None], model.children_)
    graph, level = features.graph, model.roots_
    tested, following = (
        graph.constant(table, np.int64) for table in (model.features_.clip(0), children.ravel())
    )
    thresholds = features.like(single_thresholds(model))
    nodes = (0 * features.take([0])).cast(np.int64) + level
    while len(level := children[level[~is_leaf[level]]].ravel()):
        values = features.op("GatherElements", tested.take(nodes), axis=1)
        nodes = following.take(2 * nodes + (values > thresholds.take(nodes)).cast(np.int64))
    rows = graph.constant(model.share_rows_, np.int64).take(nodes)
    return features.like(model.shares_).take(rows, axis=0).reduce("Mean", 1, keep=False)


def _auto(features: Tensor, model: Any) -> Tensor:
    """Of postures, whose views all start from the one frame."""

    def bounded(values: Tensor) -> Tensor:
        return values.at_most(LARGEST_VALUE).at_least(-LARGEST_VALUE)

    frame, kernels = bounded((features - model.offset_) / model.scale_), []
    for view, metric in model.metrics_.items():
        centred = frame.take(metric["columns"]) - metric["centre"]
        placed = bounded(centred * metric["scales"] if "scales" in metric else centred @ metric["projection"])
        distances = _compared(placed, model.references_in(view), VIEWS[view].distance)
        if VIEWS[view].distance == "euclidean":
            distances = distances.op("Sqrt")
        kernels.append(model.shares_[view] * (-model.gammas_[view] * distances).op("Exp"))
    return kernels[0].op("Sum", *kernels[1:]) @ model.weights_


SCORES: dict[str, Callable[[Tensor, Any], Tensor]] = {
    "kernel": _kernel,
    "nearest": _nearest,
    "elm": _elm,
    "lda": lambda features, model: (features @ model.weights_ + model.intercepts_).op("LogSoftmax"),
    "forest": _forest,
    "auto": _auto,
}


def corrected(values: Tensor, scores: Tensor, adapted: Any) -> Tensor:
    """The scores of an adapted model, from its base model's input and scores."""
    anchors, other = adapted.anchors, adapted.usual_other_
    frames = adapted.model.n_features_in_ * anchors.frames_ // len(anchors.centre_)
    starts = np.arange(anchors.frames_) * frames // anchors.frames_
    parts = np.add.reduceat(np.eye(frames), starts)
    means = ((parts / parts.sum(axis=1, keepdims=True)) @ values).reshape(0, -1)
    if len(anchors.emg_columns_):
        electrodes = np.eye(len(anchors.centre_))[anchors.emg_columns_]
        activity = (means.take(anchors.emg_columns_) - anchors.emg_zeros_).at_least(LEAST_EFFORT)
        means = means * (1 - electrodes.sum(axis=0)) + (activity / activity.reduce("Mean", 1)) @ electrodes
    vectors = (means - anchors.centre_) * anchors.weights_
    places = adapted.model.classes_[:, None] == adapted.classes_
    padded = scores.at_least(other - (adapted.usual_top_ - other) / 2) @ places + other * ~places.any(axis=0)
    padded = other + adapted.model_share_ * (padded - other)
    return padded + (-_compared(vectors, adapted.references_, "cityblock")).op("Exp") @ adapted.weights_


def _outlier_score(values: Tensor, best: Tensor, profiles: Any) -> Tensor:
    centred = values - values.reduce("Mean", 1)
    swings = ((centred * centred).reduce("Mean", 1, keep=False).op("Sqrt") + profiles.floors_).op("Log")
    gaps = join([values.reduce("Mean", 1, keep=False), swings]) - values.like(profiles.centres_).take(
        best, axis=0
    )
    white = gaps @ profiles.whitening_
    return ((white * white).reduce("Sum", 1, keep=False) / profiles.usual_).at_least(1).op("Log")


def accepted(values: Tensor, scores: Tensor, best: Tensor, rejection: Any) -> Tensor:
    """`(batch,)`, from the model's input `(batch, frames, channels)`, its scores and their winner."""
    scaled = (scores - rejection.usual_other_) / (rejection.usual_top_ - rejection.usual_other_)
    others = scaled.at_least(0) * (1 - scaled.op("Hardmax"))
    clarity = scaled.reduce("Max", 1, keep=False).at_most(1) - others.op("ReduceL2", integers(1), keepdims=0)
    if rejection.allowances_ is not None:
        clarity = clarity + values.like(rejection.allowances_).take(best)
    if rejection.profiles_:
        clarity = clarity - OUTLIER_WEIGHT * _outlier_score(values, best, rejection.profiles_)

    def root_mean_square(part: Tensor) -> Tensor:
        return (part * part).reduce("Mean", 1, 2, keep=False).op("Sqrt")

    steps = values - join([values.cut(0, 1), values.cut(0, -1)], axis=1)
    return (
        (clarity >= rejection.threshold_)
        & (root_mean_square(values - rejection.centre_) <= rejection.most_distance_)
        & (root_mean_square(steps) <= rejection.most_step_)
        & (
            root_mean_square(values - values.reduce("Mean", 1))
            >= values.like(rejection.least_spread_).take(best)
        )
    )
