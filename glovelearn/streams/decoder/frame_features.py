"""From a frame's channels to features of about unit spread, using no later frame."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.rotations import from_euler
from glovelearn.features.emg import is_raw_emg
from glovelearn.features.orientation import reference_sensor
from glovelearn.hand.joints import Joints, find_joints, palm_relative
from glovelearn.signals.continuity import euler_columns, quaternion_columns
from glovelearn.streams.decoder import frame_kernels as kernels

MOST_FEATURES = 56  # more are replaced by their principal components, which keeps the network small
COMPONENTS = 32
SAME_RATE = 1.15
ENVELOPE_SECONDS = 0.04
DESPIKE_FROM_HZ = 60.0  # below this, a median of three frames would erase movement
# How fast a gyroscope's resting level is followed, in standard deviations a second: too slowly to bend a
# gesture, but a usual offset is gone within ten seconds.
FOLLOW_RATE = 0.03
_LEAST_DIRECTION_SPREAD = 0.15  # a finger that never moved in training must not have its noise magnified
_ENVELOPE_FLOOR = 0.5  # of the mean envelope; keeps the logarithm of a silent electrode finite
_MOST_FITTED_FRAMES = 60_000
_VECTORS = ("acc", "linear_acc", "gyr", "mag")


class FrameFeatures(BaseEstimator):
    """The features come in this order: plain channels, raw EMG, orientations, a hand skeleton.

    Attributes
    ----------
    fallback_ : (channels,) stands in for a channel that has not yet given a reading.
    plain_columns_ : channels that are used as they are.
    emg_columns_ : raw EMG, of which the logarithm of `envelope + emg_floor_` is used.
    quaternion_columns_, euler_columns_, sensor_order_ : orientations, and their order, reference first.
    joints_ : the fields of `Joints`, or None. The palm's position is replaced by its change.
    centre_, gain_, follow_step_ : see `frame_kernels.standardize`.
    components_ : `(components, features)`, or None.
    vectors_, vector_sensors_ : `(vectors, 3)` features that turn with a sensor, and that sensor's number.
    """

    def fit(self, recordings: Sequence[Recording], rate_hz: float, ignored: Sequence[int] = ()) -> Self:
        """Learn from recordings with the same channels, at `rate_hz`, but for the `ignored` columns."""
        self.rate_hz_ = rate_hz
        self._choose_columns(recordings[0], rate_hz, ignored)
        recordings = _some(recordings)
        readings = np.concatenate([recording.values for recording in recordings]).astype(float)
        readings = np.ma.masked_where(~(np.abs(readings) < kernels.LARGEST_READING), readings)
        self.fallback_ = np.ma.median(readings, axis=0).filled(0.0)
        emg_changes = np.abs(np.diff(readings[:, self.emg_columns_].filled(0.0), axis=0))
        self.emg_start_ = float(np.median(emg_changes)) if emg_changes.size else 0.0
        self.emg_floor_ = _ENVELOPE_FLOOR * float(emg_changes.mean() if emg_changes.size else 0) + 1e-12
        features = np.concatenate([self.stream().unscaled(recording.values) for recording in recordings])
        self._choose_scales(features, recordings[0].channels)
        self.components_ = None
        if features.shape[1] > MOST_FEATURES:
            self.components_ = _principal_components((features - self.centre_) * self.gain_)
        return self

    @property
    def n_features(self) -> int:
        return len(self.centre_ if self.components_ is None else self.components_)

    @property
    def envelopes(self) -> np.ndarray:
        """The features that are EMG envelopes; none once all are mixed into components."""
        count = len(self.emg_columns_) if self.components_ is None else 0
        return len(self.plain_columns_) + np.arange(count)

    def stream(self, rate_hz: float | None = None) -> "FeatureStream":
        return FeatureStream(self, rate_hz or self.rate_hz_)

    def transform(self, recording: Recording) -> np.ndarray:
        """`(frames, n_features)` of a whole recording, at the training rate."""
        return self.stream(self.rate_to_use(recording.rate_hz)).push(recording.values).astype(np.float32)

    def rate_to_use(self, measured_hz: float | None) -> float:
        """A rate near that of training counts as the same, since the network learns to allow for pace."""
        is_other = measured_hz and not 1 / SAME_RATE < measured_hz / self.rate_hz_ < SAME_RATE
        return measured_hz if measured_hz and is_other else self.rate_hz_

    def moved(self, shift: np.ndarray) -> "FrameFeatures":
        """A copy whose features are lower by `shift`, `(n_features,)`."""
        moved = copy(self)
        if self.components_ is not None:
            shift = np.linalg.pinv(self.components_) @ shift
        moved.centre_ = self.centre_ + np.divide(shift, self.gain_, where=self.gain_ > 0, out=0 * self.gain_)
        return moved

    def _choose_columns(self, recording: Recording, rate_hz: float, ignored: Sequence[int]) -> None:
        channels = [
            Channel(item.name) if at in ignored else item for at, item in enumerate(recording.channels)
        ]
        joints = find_joints(channels)
        quaternions, eulers = quaternion_columns(channels), euler_columns(channels)
        used = [*quaternions.flat, *eulers.flat, *(() if joints is None else joints.columns.flat)]
        if joints is not None:  # the positions already say how each joint is turned
            quaternions, eulers = quaternions[:0], eulers[:0]
        sensors = [channels[columns[0]].sensor for columns in quaternions]
        eulers = eulers[[channels[columns[0]].sensor not in sensors for columns in eulers]]
        sensors += [channels[columns[0]].sensor for columns in eulers]
        reference = reference_sensor(sensors) if sensors else None
        self.joints_ = None if joints is None else joints._asdict()
        self.quaternion_columns_, self.euler_columns_ = quaternions, eulers
        self.sensor_order_ = np.argsort([sensor != reference for sensor in sensors], kind="stable")
        is_raw = is_raw_emg(recording, rate_hz)
        self.emg_columns_ = np.flatnonzero([is_raw and channel.quantity == "emg" for channel in channels])
        self.plain_columns_ = np.setdiff1d(np.arange(len(channels)), [*used, *self.emg_columns_, *ignored])
        self.despike_ = rate_hz >= DESPIKE_FROM_HZ

    def _choose_scales(self, features: np.ndarray, channels: Sequence[Channel]) -> None:
        plain = [channels[column] for column in self.plain_columns_]
        first_emg, first_made = len(plain), len(plain) + len(self.emg_columns_)
        vectors = [columns for quantity in _VECTORS for columns in sensor_columns(plain, quantity).values()]
        sensors = [plain[columns[0]].sensor for columns in vectors]
        made = [[at, at + 1, at + 2] for at in range(first_made, features.shape[1] - 2, 3)]
        if self.joints_ is not None:
            made = made[: 3 + len(self.joints_["shown"])]
            turning, directions = made[:3], made[1:3]
            sensors += ["the tracker"] * 3
        else:
            turning, directions = made, made[:1] + made[2:]
            columns = [*self.quaternion_columns_[:, 0], *self.euler_columns_[:, 0]]
            sensors += [channels[columns[at]].sensor for at in self.sensor_order_ for _ in range(2)]
        self.vectors_ = np.array(vectors + turning, dtype=int).reshape(-1, 3)
        self.vector_sensors_ = np.unique(sensors, return_inverse=True)[1]

        # The axes of a vector share one scale, as do electrodes, so that turning them keeps their meaning.
        self.centre_, variance = features.mean(axis=0), features.var(axis=0)
        for group in [*vectors, *made, list(range(first_emg, first_made))]:
            variance[group] = variance[group].sum() / max(len(group), 1)
        for group in directions:
            variance[group] = np.maximum(variance[group], _LEAST_DIRECTION_SPREAD**2)
        varies = variance > (1e-9 * self.centre_) ** 2
        self.gain_ = np.divide(1, np.sqrt(variance), where=varies, out=np.zeros(len(variance)))
        gyroscopes = np.flatnonzero([channel.quantity == "gyr" for channel in plain])
        self.centre_[gyroscopes] = np.median(features[:, gyroscopes], axis=0)
        self.follow_step_ = np.zeros(len(variance))
        self.follow_step_[gyroscopes] = FOLLOW_RATE / self.rate_hz_


class FeatureStream:
    """`FrameFeatures` at work on one stream. Any chunking gives the same features."""

    def __init__(self, fitted: FrameFeatures, rate_hz: float) -> None:
        self._fitted = fitted
        self._speed_up = rate_hz / fitted.rate_hz_  # changes from frame to frame shrink as the rate grows
        self._smoothing = min(1.0, 1 / (ENVELOPE_SECONDS * rate_hz))
        self._joints = None if fitted.joints_ is None else Joints(**fitted.joints_)
        self._last_reading = fitted.fallback_.astype(float)
        self._emg = np.tile([[np.nan], [fitted.emg_start_]], len(fitted.emg_columns_))
        self._last_rotation = np.zeros((3, 3))
        self._last_position: np.ndarray | None = None
        self._recent: np.ndarray | None = None
        self._resting: np.ndarray | None = None
        self._last_features: np.ndarray | None = None
        self._n_frames = self._n_made = 0

    def push(self, values: np.ndarray) -> np.ndarray:
        """From `(frames, channels)` to `(frames at the training rate, n_features)`."""
        fitted, features = self._fitted, self.unscaled(values)
        if self._resting is None:
            self._resting = np.zeros(features.shape[1])
        kernels.standardize(features, fitted.centre_, fitted.gain_, fitted.follow_step_, self._resting)
        if fitted.components_ is not None:
            features = kernels.project(features, fitted.components_)
        return features if self._speed_up == 1 else self._at_training_rate(features)

    def _at_training_rate(self, features: np.ndarray) -> np.ndarray:
        """By linear interpolation. Frame k of the result lies at frame `k * speed_up` of the stream."""
        known = np.concatenate(
            [features[:1] if self._last_features is None else self._last_features, features]
        )
        first_known = self._n_frames - 1
        self._n_frames, self._last_features = self._n_frames + len(features), features[-1:]
        numbers = np.arange(self._n_made, int(self._n_frames / self._speed_up) + 2)
        places = numbers * self._speed_up
        places = places[places <= self._n_frames - 1]
        self._n_made += len(places)
        after = np.ceil(places)
        rows, earlier_share = (after - first_known).astype(int), (after - places)[:, None]
        return known[rows] * (1 - earlier_share) + known[rows - 1] * earlier_share

    def unscaled(self, values: np.ndarray) -> np.ndarray:
        fitted = self._fitted
        values = kernels.fill_missing(np.ascontiguousarray(values, dtype=float), self._last_reading)
        parts = [values.take(fitted.plain_columns_, axis=1)]
        if len(fitted.emg_columns_):
            raw = values.take(fitted.emg_columns_, axis=1)
            parts.append(np.log(kernels.emg_envelope(raw, self._smoothing, self._emg) + fitted.emg_floor_))
        if len(fitted.sensor_order_):
            parts.append(self._orientations(values))
        if self._joints is not None:
            parts.append(self._skeleton(values, self._joints))
        features = np.concatenate(parts, axis=1)
        if fitted.despike_:
            if self._recent is None:
                self._recent = np.full((2, features.shape[1]), np.nan)
            kernels.despike(features, self._recent)
        return features

    def _orientations(self, values: np.ndarray) -> np.ndarray:
        fitted = self._fitted
        quaternions = values.take(fitted.quaternion_columns_, axis=1)
        if len(fitted.euler_columns_):
            quaternions = np.concatenate([quaternions, from_euler(values[:, fitted.euler_columns_])], axis=1)
        features = kernels.orientation_features(
            quaternions.take(fitted.sensor_order_, axis=1), self._last_rotation
        )
        features[:, 3:6] *= self._speed_up
        return features

    def _skeleton(self, values: np.ndarray, joints: Joints) -> np.ndarray:
        features = palm_relative(values, joints)
        positions = features[:, :3].copy()
        before = positions[:1] if self._last_position is None else self._last_position
        features[:, :3] = np.diff(positions, axis=0, prepend=before) * self._speed_up
        self._last_position = positions[-1:]
        return features


def _some(recordings: Sequence[Recording]) -> list[Recording]:
    """Enough of the recordings to measure their spread."""
    step = max(1, sum(map(len, recordings)) // _MOST_FITTED_FRAMES)
    return list(recordings[:: min(step, max(1, len(recordings) // 20))])


def _principal_components(features: np.ndarray) -> np.ndarray:
    """Half whitened: a weak component may be the one finger that tells two gestures apart."""
    variances, directions = np.linalg.eigh(np.cov(features, rowvar=False))
    variances, directions = variances[::-1][:COMPONENTS], directions.T[::-1][:COMPONENTS]
    spreads = np.sqrt(np.maximum(variances, 1e-3 * variances[0] + 1e-12))
    return np.ascontiguousarray(directions / np.sqrt(spreads * spreads.mean())[:, None])
