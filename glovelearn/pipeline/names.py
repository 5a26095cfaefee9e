"""The table from config names to classes. Model files store these names too, so they never change.

Other packages add to it through entry points. glovelearn's own names come first.
"""

from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint
from typing import Any

from glovelearn.core.errors import GloveError
from glovelearn.core.plugins import load_entry, registered

STEPS = {
    "calibrate": "orientation.calibration.step:Calibrate",
    "fuse": "orientation.fusion.step:Fuse",
    "remove_gravity": "orientation.world_frame:RemoveGravity",
    "world_frame": "orientation.world_frame:WorldFrame",
    "normalize_heading": "orientation.world_frame:NormalizeHeading",
    "mirror": "signals.mirror:Mirror",
    "select": "signals.select:Select",
    "fill_gaps": "signals.gaps:FillGaps",
    "resample": "signals.resample:Resample",
    "median_filter": "signals.median:MedianFilter",
    "butterworth": "signals.filters:Butterworth",
    "notch": "signals.filters:Notch",
    "emg_envelope": "signals.filters:EMGEnvelope",
    "quaternion_continuity": "signals.continuity:QuaternionContinuity",
    "standardize": "signals.scaling:Standardize",
    "minmax": "signals.scaling:MinMax",
    "subtract_start": "signals.scaling:SubtractStart",
    "euler_angles": "features.orientation:EulerAngles",
    "relative_orientation": "features.orientation:RelativeOrientation",
    "relative_joints": "features.relative_joints:RelativeJoints",
    "joint_angles": "features.joint_angles:JointAngles",
    "posture": "features.posture:Posture",
    "tremor": "features.tremor:Tremor",
    "statistics": "features.statistics:Statistics",
    "emg_features": "features.emg:EMGFeatures",
    "flatten": "features.flatten:Flatten",
    "pca": "features.pca:PCA",
    "eigenvectors": "features.eigenvectors:Eigenvectors",
    "dtw_features": "features.dtw_features:DTWFeatures",
}

MODELS = {
    "elm": "models.elm:ELMClassifier",
    "kernel_elm": "models.kernel_elm:KernelELMClassifier",
    "svm": "models.svm:SVMClassifier",
    "kmeans": "models.kmeans:KMeansClassifier",
    "knn": "models.knn:KNNClassifier",
    "lda": "models.lda:LDAClassifier",
    "forest": "models.forest:ForestClassifier",
    "auto": "models.auto.classifier:AutoClassifier",
}

# Stored inside other estimators, never named in a config.
PARTS = {
    "recogniser": "pipeline.recogniser:Recogniser",
    "segmenter": "streams.segmentation.segmenter:Segmenter",
    "spotter": "streams.segmentation.spotter:Spotter",
    "decoder": "streams.decoder.decoder:Decoder",
    "frame_features": "streams.decoder.frame_features:FrameFeatures",
    "decoder_network": "streams.decoder.network:Network",
    "rejection": "models.rejection:Rejection",
    "profiles": "models.profiles:Profiles",
    "wearer_normalization": "signals.wearer:WearerNormalization",
    "anchors": "models.anchors:Anchors",
    "outside_model": "pipeline.outside:OutsideClassifier",
    "outside_step": "pipeline.outside:OutsideStep",
    "adapted": "models.adapted:AdaptedClassifier",
}

_ALL = STEPS | MODELS | PARTS


def class_named(name: str) -> Any:
    module, class_name = _ALL[name].split(":")
    return getattr(import_module(f"glovelearn.{module}"), class_name)


def is_known(name: object) -> bool:
    return isinstance(name, str) and name in _ALL


def name_of(estimator: object) -> str | None:
    """The estimator's name in this table; None for one from elsewhere."""
    home = f"{type(estimator).__module__}:{type(estimator).__name__}"
    return next((name for name, entry in _ALL.items() if f"glovelearn.{entry}" == home), None)


def registered_estimators() -> tuple[EntryPoint, ...]:
    return (*registered("steps"), *registered("models"))


@cache
def entry_point_of(estimator_class: type) -> EntryPoint | None:
    """How another package registered this class, if one did."""
    for entry in registered_estimators():
        with suppress(GloveError):  # a broken package matters only to those who use it
            if load_entry(entry) is estimator_class:
                return entry
    return None


def shown_name(estimator: Any) -> str:
    """What a user calls the estimator: its name in a config, or else that of its class."""
    name = name_of(estimator)
    if name in ("outside_model", "outside_step"):
        return shown_name(estimator.estimator)
    if name is not None:
        return name
    entry = entry_point_of(estimator.__class__)
    return entry.name if entry else type(estimator).__name__
