"""From data-glove recordings to a deployed gesture recogniser.

The names below are the public surface. Each is imported on first use, so the import is instant.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Channel": "core.recording",
    "Recording": "core.recording",
    "Dataset": "core.dataset",
    "Step": "core.step",
    "GloveError": "core.errors",
    "GloveWarning": "core.errors",
    "read": "readers.loading",
    "dtw_distances": "dtw.distances",
    "estimate_orientation": "orientation.fusion.estimate",
    "ELMClassifier": "models.elm",
    "KernelELMClassifier": "models.kernel_elm",
    "SVMClassifier": "models.svm",
    "KMeansClassifier": "models.kmeans",
    "KNNClassifier": "models.knn",
    "LDAClassifier": "models.lda",
    "ForestClassifier": "models.forest",
    "AutoClassifier": "models.auto.classifier",
    "Recogniser": "pipeline.recogniser",
    "StreamingRecogniser": "pipeline.streaming",
    "Event": "pipeline.streaming",
    "adapt": "pipeline.personalising",
    "normalize_to_wearer": "pipeline.personalising",
    "load_model": "pipeline.model_file",
    "save_model": "pipeline.model_file",
    "on_cluster": "compute.cluster",
    "export_model": "export.exporting",
    "load_config": "study.config",
    "train": "study.runs",
    "evaluate": "study.runs",
    "sweep": "study.sweep.run",
    "compare": "study.comparison.runs",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'glovelearn' has no attribute {name!r}")
    return getattr(import_module(f"glovelearn.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
