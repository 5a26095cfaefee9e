"""The space that is searched when the config has no `search`."""

from typing import Any

from glovelearn.compute.cache import caching
from glovelearn.core.errors import GloveError
from glovelearn.models.dtw_cache import drawing_on
from glovelearn.study.experiment import Experiment
from glovelearn.study.sweep.ranges import Choices, Options, Range
from glovelearn.study.sweep.space import Space

# Each setting's options, and the value that the first trial gives it.
_Defaults = dict[str, tuple[Options, Any]]


def default_space(experiment: Experiment) -> tuple[Space, dict[str, Any]]:
    """The space for the experiment's model, and the values of the first trial, which are the usual ones."""
    name = experiment.config.model["name"]
    is_streams = experiment.config.continuous is not None
    if is_streams and not experiment.recogniser.allows_decoder:
        name = "thresholds"
    if (name not in _BUILDERS and not is_streams) or name == "thresholds":
        raise GloveError(
            f"glovelearn does not know which settings of {name} are worth searching.",
            experiment.config.name,
            "Name them in the config, such as `search: {model.C: {low: 0.01, high: 100}}`.",
        )
    defaults = _decoder(experiment) if is_streams else _BUILDERS[name](experiment)
    return (
        {key: options for key, (options, _) in defaults.items()},
        {key: first for key, (_, first) in defaults.items()},
    )


def _fitted(experiment: Experiment) -> Any:
    """Good values of C and gamma depend on the data's scale, which one fit finds."""
    with caching(), drawing_on(experiment.pool):
        return experiment.fit(experiment.split.folds[0].train).model_


def _around(value: float, factor: float) -> tuple[Options, float]:
    low, middle, high = (float(f"{number:.2g}") for number in (value / factor, value, value * factor))
    return Range(low, high, log=True), middle


def _among(values: list[Any], first: Any) -> tuple[Options, Any]:
    return Choices(values if first in values else [first, *values]), first


def _counts(low: int, high: int, first: int, *, log: bool = False) -> tuple[Options, int]:
    return Range(low, max(high, low + 1), log, whole=True), max(low, min(first, high))


def _kernel_machine(experiment: Experiment) -> _Defaults:
    model = _fitted(experiment)
    # An SVM's training time grows with C.
    defaults = {"model.C": _around(model.C_, 100 if experiment.config.model["name"] == "svm" else 1000)}
    if model.kernel not in ("linear", "precomputed"):
        defaults["model.gamma"] = _around(model.gamma_, 30)
    if model.kernel == "polynomial":
        defaults["model.degree"] = _among([2, 3, 4], model.degree)
    return defaults


def _elm(experiment: Experiment) -> _Defaults:
    model = _fitted(experiment)
    return {
        "model.n_hidden": _counts(
            min(model.n_hidden, 100), max(model.n_hidden, 2000), model.n_hidden, log=True
        ),
        "model.activation": _among(["sigmoid", "tanh", "rbf"], model.activation),
        "model.C": _around(model.C_, 1000),
    }


def _distance(model: Any) -> _Defaults:
    if model.metric == "dtw":
        return {"model.window": _among([None, 2, 4, 8], model.window)}
    return {"model.metric": _among(["euclidean", "cityblock"], model.metric)}


def _fewest_trained_on(experiment: Experiment) -> int:
    return min(len(fold.train) for fold in experiment.split.folds)


def _knn(experiment: Experiment) -> _Defaults:
    model = experiment.recogniser.model
    most = min(25, _fewest_trained_on(experiment))
    return {"model.n_neighbors": _counts(1, most, model.n_neighbors), **_distance(model)}


def _kmeans(experiment: Experiment) -> _Defaults:
    model, classes = experiment.recogniser.model, len(experiment.dataset.classes)
    first = classes if model.n_clusters == "auto" else int(model.n_clusters)
    most = min(10 * classes, _fewest_trained_on(experiment))
    return {"model.n_clusters": _counts(classes, most, first, log=True), **_distance(model)}


def _lda(_: Experiment) -> _Defaults:
    return {"model.shrinkage": _around(0.01, 100)}


def _forest(experiment: Experiment) -> _Defaults:
    model = experiment.recogniser.model
    return {
        "model.n_estimators": _counts(50, 500, model.n_estimators, log=True),
        "model.max_depth": _among([None, 4, 8, 16], model.max_depth),
    }


def _auto(experiment: Experiment) -> _Defaults:
    model = _fitted(experiment)
    # Its gamma is already relative to the data's scale.
    return {"model.C": _around(model.C_, 100), "model.gamma": _around(model.gamma_, 5)}


def _decoder(experiment: Experiment) -> _Defaults:
    """Not the delay: a longer one nearly always scores better, and only the user knows what it costs."""
    settings = experiment.config.decoder
    return {
        "decoder.sensitivity": (Range(0.1, 0.9, log=False), float(min(max(settings.sensitivity, 0.1), 0.9))),
        "decoder.hidden": _among([96, 192, 384], settings.hidden),
        "decoder.effort": _among([0.5, 1.0, 2.0], settings.effort),
    }


_BUILDERS = {
    "auto": _auto,
    "kernel_elm": _kernel_machine,
    "svm": _kernel_machine,
    "elm": _elm,
    "knn": _knn,
    "kmeans": _kmeans,
    "lda": _lda,
    "forest": _forest,
}
