"""Every step that a config can name, as a class. Each is a scikit-learn transformer of recordings."""

from glovelearn.features.dtw_features import DTWFeatures
from glovelearn.features.eigenvectors import Eigenvectors
from glovelearn.features.emg import EMGFeatures
from glovelearn.features.flatten import Flatten
from glovelearn.features.joint_angles import JointAngles
from glovelearn.features.orientation import EulerAngles, RelativeOrientation
from glovelearn.features.pca import PCA
from glovelearn.features.posture import Posture
from glovelearn.features.relative_joints import RelativeJoints
from glovelearn.features.statistics import Statistics
from glovelearn.features.tremor import Tremor
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.orientation.world_frame import NormalizeHeading, RemoveGravity, WorldFrame
from glovelearn.signals.continuity import QuaternionContinuity
from glovelearn.signals.filters import Butterworth, EMGEnvelope, Notch
from glovelearn.signals.gaps import FillGaps
from glovelearn.signals.median import MedianFilter
from glovelearn.signals.mirror import Mirror
from glovelearn.signals.resample import Resample
from glovelearn.signals.scaling import MinMax, Standardize, SubtractStart
from glovelearn.signals.select import Select

__all__ = [
    "PCA",
    "Butterworth",
    "Calibrate",
    "DTWFeatures",
    "EMGEnvelope",
    "EMGFeatures",
    "Eigenvectors",
    "EulerAngles",
    "FillGaps",
    "Flatten",
    "Fuse",
    "JointAngles",
    "MedianFilter",
    "MinMax",
    "Mirror",
    "NormalizeHeading",
    "Notch",
    "Posture",
    "QuaternionContinuity",
    "RelativeJoints",
    "RelativeOrientation",
    "RemoveGravity",
    "Resample",
    "Select",
    "Standardize",
    "Statistics",
    "SubtractStart",
    "Tremor",
    "WorldFrame",
]
