"""Which channels are watched for activity, and the features that they make."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, matching_columns
from glovelearn.core.units import SI_UNITS
from glovelearn.signals.continuity import euler_columns, quaternion_columns
from glovelearn.streams.segmentation.options import SegmentationOptions

# How a feature is made of its columns: their length, their rate of change, or the rate of a rotation.
LENGTH, CHANGE, QUATERNION, EULER = range(4)

LOWEST_RAW_EMG_RATE = 90.0
# A hand that is held still in the air trembles at about a third of these (rad/s, m/s³).
_STILL = {"gyr": 0.2, "quat": 0.2, "euler": 0.2, "angle": 0.25, "acc": 2.5, "linear_acc": 2.5}
_VECTORS = ("acc", "linear_acc", "gyr", "mag")


class Watch(NamedTuple):
    """The features of motion come first, then those of EMG."""

    names: list[str]
    kinds: np.ndarray  # (motion features,) LENGTH, CHANGE, QUATERNION or EULER
    columns: np.ndarray  # (motion features, 4), filled up with -1
    still: np.ndarray  # (features,) what no deliberate motion stays under; 0 where the unit is unknown
    emg_columns: np.ndarray
    emg_weights: np.ndarray
    emg_filter: str
    emg_feature: str

    @property
    def finds_contractions(self) -> bool:
        """Whether a muscle that holds its force counts as active, and nothing else is watched."""
        return not len(self.kinds) and "variance" not in self.emg_feature


def choose_watch(recordings: Sequence[Recording], options: SegmentationOptions, rate_hz: float) -> Watch:
    channels, where = recordings[0].channels, recordings[0].source
    columns = matching_columns(channels, options.channels or "*", where)
    named = [column for column in columns if channels[column].quantity == "emg"]
    unknown = [column for column in columns if not channels[column].quantity]
    raw = _like_raw_emg(recordings) & (rate_hz >= LOWEST_RAW_EMG_RATE)
    emg = named
    if not named and (options.signal == "emg" or (unknown == columns and raw[columns].all())):
        emg = unknown if options.signal != "imu" else []
    elif not named and options.signal == "both":
        emg = [column for column in unknown if raw[column]]
    motion = _motion_features(channels, [column for column in columns if column not in emg])
    for signal, found in (("emg", emg), ("imu", motion)):
        if options.signal in (signal, "both") and not found:
            raise GloveError(
                f"has no {signal.upper()} among the channels {listing(channels[at].name for at in columns)}.",
                where,
                "Choose another signal, or say what they are, as with the reading option"
                " meaning={'ch*': {quantity: emg}}.",
            )
    emg, motion = ([] if options.signal == "imu" else emg), ({} if options.signal == "emg" else motion)
    feature = options.emg_feature or ("variance" if motion else "sum")
    emg_names = [channels[at].name for at in emg] if feature == "channels" else [f"EMG {feature}"] * bool(emg)
    firsts = [channels[group[0]] for _, group in motion.values()]
    still = [_STILL.get(item.quantity, 0) * (item.unit == SI_UNITS.get(item.quantity)) for item in firsts]
    return Watch(
        [*motion, *emg_names],
        np.array([kind for kind, _ in motion.values()], dtype=int),
        np.array([(group + [-1] * 3)[:4] for _, group in motion.values()], dtype=int).reshape(-1, 4),
        np.array(still + [0] * len(emg_names), dtype=float),
        np.array(emg, dtype=int),
        np.ones(len(emg)),
        options.emg_filter or ("bandpass" if raw[emg].any() else "rectify"),
        feature,
    )


def _motion_features(channels: Sequence[Channel], columns: list[int]) -> dict[str, tuple[int, list[int]]]:
    """A feature for each sensor's vector or orientation, and one for each other channel."""
    features: dict[str, tuple[int, list[int]]] = {}
    for kind, groups in ((QUATERNION, quaternion_columns(channels)), (EULER, euler_columns(channels))):
        for group in groups.tolist():
            if set(group) <= set(columns):
                features[f"{channels[group[0]].sensor} orientation".strip()] = kind, group
    turning = {channels[group[0]].sensor for _, group in features.values()}
    for column in columns:
        channel = channels[column]
        if channel.quantity in ("quat", "euler") and channel.sensor in turning:
            continue
        name = f"{channel.sensor} {channel.quantity}".strip()
        if channel.quantity not in _VECTORS or len(features.get(name, (0, []))[1]) == 3:
            name = channel.name
        # Raw counts may sit on any offset, so only a gyro of known unit is taken as it is.
        kind = LENGTH if channel.quantity == "gyr" and channel.unit == SI_UNITS["gyr"] else CHANGE
        features.setdefault(name, (kind, []))[1].append(column)
    # A magnetometer tells nothing that the others do not, and passing iron would trigger it.
    return {
        name: item for name, item in features.items() if channels[item[1][0]].quantity != "mag"
    } or features


def _like_raw_emg(recordings: Sequence[Recording]) -> np.ndarray:
    """For each channel, whether a frame says little about the next, even where the signal is strong."""
    jumps, spread = np.zeros((2, len(recordings[0].channels)))
    for recording in recordings:
        values = np.where(np.isfinite(recording.values), recording.values, np.nan)
        means = np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)
        jumps += np.nansum(np.diff(values, axis=0) ** 2, axis=0)
        spread += np.nansum((values - means) ** 2, axis=0)
    return jumps > 0.15 * spread
