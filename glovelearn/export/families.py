"""Which arithmetic a model needs. Each family has a C function and an ONNX function of its name."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.models.adapted import AdaptedClassifier
from glovelearn.models.auto.classifier import AutoClassifier
from glovelearn.models.elm import ELMClassifier
from glovelearn.models.forest import ForestClassifier
from glovelearn.models.kernels import KERNEL_METRICS, KernelClassifier
from glovelearn.models.lda import LDAClassifier
from glovelearn.models.nearest import NearestClassifier
from glovelearn.pipeline.names import name_of

_FAMILIES = {
    "kernel": KernelClassifier,
    "nearest": NearestClassifier,
    "elm": ELMClassifier,
    "lda": LDAClassifier,
    "forest": ForestClassifier,
    "auto": AutoClassifier,
}
# Scores lie about 1 apart, so an error of this size changes few decisions in ten thousand.
_TOLERATED_ERROR = 2e-4


def refusal(what: str, target: str, alternative: str) -> GloveError:
    return GloveError(
        f"{what} cannot be exported to {target}.",
        fix=f"{alternative}. Or use --format mlflow, which holds every step and model.",
    )


def base_and_adapted(model: Any) -> tuple[Any, AdaptedClassifier | None]:
    """The model as trained, and the correction that `adapt` put around it."""
    return (model.model, model) if isinstance(model, AdaptedClassifier) else (model, None)


def family_of(model: Any, target: str) -> str:
    if getattr(model, "kernel", None) == "precomputed":
        raise refusal("a `precomputed` kernel", target, "Train on the recordings, with a kernel such as rbf")
    for family, base in _FAMILIES.items():
        if isinstance(model, base):
            return family
    name = name_of(model) or type(model).__name__
    raise refusal(f"the model `{name}`", target, "Train with `model: {name: kernel_elm}`")


def metric_of(model: Any) -> str:
    return KERNEL_METRICS[model.kernel] if isinstance(model, KernelClassifier) else str(model.metric)


def single_thresholds(forest: ForestClassifier) -> np.ndarray:
    """Rounded down to single precision, so that a value falls on the side that it does in Python."""
    nearest = forest.thresholds_.astype(np.float32)
    return np.where(nearest > forest.thresholds_, np.nextafter(nearest, np.float32(-np.inf)), nearest)


def needs_double(model: Any) -> bool:
    """Whether the weights are so large, as a large C makes them, that single precision would show."""
    if not isinstance(model, KernelClassifier | ELMClassifier) or model.takes_series:
        return False
    largest_term = 1.0
    if isinstance(model, KernelClassifier) and model.kernel in ("linear", "polynomial"):
        largest_term = float(np.square(model.references_).sum(axis=1).max())
        if model.kernel == "polynomial":
            largest_term = (model.gamma_ * largest_term + abs(model.coef0)) ** model.degree
    error = np.finfo(np.float32).eps * largest_term * np.linalg.norm(model.weights_, axis=0).max()
    return bool(error > _TOLERATED_ERROR)
