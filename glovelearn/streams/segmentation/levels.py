"""Setting thresholds from the levels in a rest recording, in the recording itself, or in training takes."""

from collections.abc import Sequence

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.streams.segmentation.activity import Activity
from glovelearn.streams.segmentation.options import SegmentationOptions
from glovelearn.streams.segmentation.thresholds import Thresholds
from glovelearn.streams.segmentation.watch import CHANGE, Watch

_MOTION_SENSITIVITY, _VARIANCE_SENSITIVITY = 3.5, 2.5
# A fixed threshold, or one electrode's, must leave room for the tension that stays between contractions.
_ENVELOPE_SENSITIVITY, _FIXED_ENVELOPE_SENSITIVITY = 1.8, 2.8
# What is weaker than this share of a take's peak, or of a stream's liveliest 3%, is fidgeting.
_SHARE_OF_PEAK, _SHARE_OF_STREAM_PEAK = 0.1, 0.15
_RELEASE = 0.25  # a contraction is over when this share of its force is left
_FLICKER = 15.0  # the rate of change, per second, of a reading that flickers by one step
_MOST_RISE = 4.0  # or a long gesture would become the floor
_SETTLING_SECONDS = 0.2
_POSTURE_SECONDS = 1.5  # a channel that crosses its spread among the postures in this time is moving


def quantile(activities: Sequence[Activity], share: float) -> np.ndarray:
    """Of each feature, once the filters have settled; 0 for a feature without readings."""
    parts = []
    for steps, features in activities:
        settled = np.cumsum(np.maximum(steps, 0)) >= _SETTLING_SECONDS
        parts.append(features[settled] if settled.any() else features)
    features = np.concatenate(parts)
    features[:, np.isnan(features).all(axis=0)] = 0
    return (np.nanquantile if np.isnan(features).any() else np.quantile)(features, share, axis=0)


def from_rest(watch: Watch, options: SegmentationOptions, rest: Recording, activity: Activity) -> Thresholds:
    """People shift and twitch while told to rest: take the median, or less where thresholds can rise."""
    return _thresholds(watch, options, [rest], quantile([activity], 0.3 if options.adaptive else 0.5))


def from_streams(
    watch: Watch, options: SegmentationOptions, streams: Sequence[Recording], activities: Sequence[Activity]
) -> Thresholds:
    floor, peak = quantile(activities, 0.12), quantile(activities, 0.97)
    return _thresholds(watch, options, streams, floor, _SHARE_OF_STREAM_PEAK * peak)


def from_movements(
    watch: Watch, options: SegmentationOptions, takes: Sequence[Recording], activities: Sequence[Activity]
) -> Thresholds:
    """Low enough for nearly every take to stand out, whether or not the takes hold any rest."""
    peaks = np.array([np.nan_to_num(item.features).max(axis=0) for item in activities])
    floor, peak = quantile(activities, 0.05), np.quantile(peaks, 0.9, axis=0)
    clear = _sensitivities(watch, options) * floor
    if np.mean((peaks > 1.5 * clear).any(axis=1)) < 0.9:
        floor = floor * np.minimum(1, _SHARE_OF_PEAK * peak / np.maximum(clear, 1e-12))
    telling = peak > 2 * _sensitivities(watch, options) * floor
    weakest = np.quantile((peaks * telling / np.maximum(peak, 1e-12)).max(axis=1), 0.05)
    share = float(np.clip(weakest / 4, 0.02, _SHARE_OF_PEAK))
    still = np.where(telling, np.minimum(watch.still, 0.2 * peak), watch.still)
    thresholds = _thresholds(watch._replace(still=still), options, takes, floor, share * peak)
    # The glove may well be noisier tomorrow, so the floor may rise without limit.
    highest = np.where(options.adaptive, np.inf, thresholds.highest)
    opening = np.maximum(2 * thresholds.lowest, np.where(telling, 0.3, 1.5) * peak)
    lowest = np.where(peak > 0, thresholds.lowest, np.inf)
    return thresholds._replace(lowest=lowest, highest=highest, opening=opening)


def from_postures(watch: Watch, options: SegmentationOptions, samples: Sequence[Recording]) -> Thresholds:
    """Postures show no motion, but how far they lie apart says how fast a change between them is."""
    frames = np.array([sample.values[len(sample) // 2] for sample in samples])
    spreads = np.append(np.sqrt(np.nan_to_num(np.ma.masked_invalid(frames).var(axis=0).filled(0))), 0)
    lowest = 1.5 * watch.still
    for at, columns in enumerate(watch.columns):
        if watch.kinds[at] == CHANGE:
            spread = float(np.linalg.norm(spreads[columns]))
            lowest[at] = max(lowest[at], spread / _POSTURE_SECONDS) if spread else np.inf
    thresholds = _thresholds(watch, options, samples, np.zeros(len(lowest)), lowest)
    return thresholds._replace(
        highest=np.where(options.adaptive | (lowest == 0), np.inf, thresholds.lowest),
        opening=np.full(len(lowest), np.inf),
    )


def _is_envelope(watch: Watch) -> np.ndarray:
    return (np.arange(len(watch.names)) >= len(watch.kinds)) & ("variance" not in watch.emg_feature)


def _sensitivities(watch: Watch, options: SegmentationOptions) -> np.ndarray:
    steady = options.adaptive and watch.emg_feature != "channels"
    envelope = _ENVELOPE_SENSITIVITY if steady else _FIXED_ENVELOPE_SENSITIVITY
    usual = np.where(_is_envelope(watch), envelope, _VARIANCE_SENSITIVITY)
    usual[: len(watch.kinds)] = _MOTION_SENSITIVITY
    return usual if options.sensitivity is None else np.full(len(usual), options.sensitivity)


def _thresholds(
    watch: Watch,
    options: SegmentationOptions,
    recordings: Sequence[Recording],
    floor: np.ndarray,
    least: np.ndarray | float = 0.0,
) -> Thresholds:
    sensitivity = _sensitivities(watch, options)
    # A sensitivity that the user states moves the other limits with it, or it might have no effect.
    factor = sensitivity / _sensitivities(watch, SegmentationOptions(adaptive=options.adaptive))
    least = np.maximum(np.maximum(least, watch.still), _flicker(watch, recordings))
    lowest = np.maximum(sensitivity * floor, factor * least)
    highest = lowest * (_MOST_RISE if options.adaptive else 1)
    return Thresholds(sensitivity, lowest, highest, lowest, _RELEASE * _is_envelope(watch) * options.adaptive)


def _flicker(watch: Watch, recordings: Sequence[Recording]) -> np.ndarray:
    """A coarse sensor can be perfectly flat at rest, and its last digit would then pass for motion."""
    jumps = np.abs(np.concatenate([np.diff(item.values[:20_000], axis=0) for item in recordings]))
    smallest = np.where(jumps > 0, jumps, np.inf).min(axis=0, initial=np.inf)
    counts = np.concatenate([item.values[:50] for item in recordings])
    whole = ((counts == np.round(counts)) | np.isnan(counts)).all(axis=0)
    steps = np.append(np.where(np.isfinite(smallest), np.minimum(smallest, 1), whole), 0)
    motion = _FLICKER * steps[watch.columns].max(axis=1, initial=0) * (watch.kinds == CHANGE)
    return np.pad(motion, (0, len(watch.names) - len(motion)))
