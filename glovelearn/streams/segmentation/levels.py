"""Setting thresholds from the levels in a rest recording, in the recording itself, or in training takes."""

from collections.abc import Sequence

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.streams.segmentation.activity import Activity
from glovelearn.streams.segmentation.options import SegmentationOptions
from glovelearn.streams.segmentation.thresholds import Thresholds
from glovelearn.streams.segmentation.watch import CHANGE, Watch

# A threshold is its feature's noise floor times one of these.
_MOTION_SENSITIVITY = 3.5
_VARIANCE_SENSITIVITY = 2.5
_ENVELOPE_SENSITIVITY = 1.8
_FIXED_ENVELOPE_SENSITIVITY = 2.8  # leaves room for the tension that stays between contractions

# The quantile of a feature that is taken for its noise floor. People twitch even while told to rest.
_REST_QUANTILE, _ADAPTIVE_REST_QUANTILE = 0.5, 0.3
_STREAM_FLOOR_QUANTILE = 0.12
_TAKE_FLOOR_QUANTILE = 0.05
# The quantile that is taken for its peak: among a stream's frames, and among the takes' own peaks.
_STREAM_PEAK_QUANTILE, _TAKE_PEAK_QUANTILE = 0.97, 0.9
# What is weaker than this share of the peak is fidgeting.
_SHARE_OF_PEAK, _SHARE_OF_STREAM_PEAK, _LEAST_SHARE_OF_PEAK = 0.1, 0.15, 0.02

# If too few takes peak this far above the threshold, the takes hold no rest, and the floor is too high.
_CLEAR_PEAK_TO_THRESHOLD, _LEAST_CLEAR_TAKES = 1.5, 0.9
_INFORMATIVE_PEAK_TO_THRESHOLD = 2.0  # a feature that peaks lower says nothing about these gestures
_WEAK_TAKE_QUANTILE, _WEAK_TAKE_MARGIN = 0.05, 0.25  # the threshold lies well below even a weak take's peak
_MOST_STILL_SHARE_OF_PEAK = 0.2  # gentle gestures lower what counts as still
# The most that a threshold may be before a floor has been seen, as a share of the peak.
_INFORMATIVE_OPENING, _UNINFORMATIVE_OPENING = 0.3, 1.5
_POSTURE_STILL_MARGIN = 1.5  # a hand that holds a posture trembles more than one at rest

_RELEASE = 0.25  # a contraction is over when this share of its force is left
_FLICKER = 15.0  # the rate of change, per second, of a reading that flickers by one step
_MOST_RISE = 4.0  # of an adaptive threshold, or a long gesture would become the floor
_SETTLING_SECONDS = 0.2
_POSTURE_SECONDS = 1.5  # a channel that crosses its spread among the postures in this time is moving
_FRAMES_FOR_STEPS, _FRAMES_FOR_WHOLE_NUMBERS = 20_000, 50  # of each recording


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
    share = _ADAPTIVE_REST_QUANTILE if options.adaptive else _REST_QUANTILE
    return _thresholds(watch, options, [rest], quantile([activity], share))


def from_streams(
    watch: Watch, options: SegmentationOptions, streams: Sequence[Recording], activities: Sequence[Activity]
) -> Thresholds:
    floor = quantile(activities, _STREAM_FLOOR_QUANTILE)
    peak = quantile(activities, _STREAM_PEAK_QUANTILE)
    return _thresholds(watch, options, streams, floor, _SHARE_OF_STREAM_PEAK * peak)


def from_movements(
    watch: Watch, options: SegmentationOptions, takes: Sequence[Recording], activities: Sequence[Activity]
) -> Thresholds:
    """Low enough for nearly every take to stand out, whether or not the takes hold any rest."""
    take_peaks = np.array([np.nan_to_num(item.features).max(axis=0) for item in activities])
    peak = np.quantile(take_peaks, _TAKE_PEAK_QUANTILE, axis=0)
    sensitivity = _sensitivities(watch, options)

    floor = quantile(activities, _TAKE_FLOOR_QUANTILE)
    rest_threshold = sensitivity * floor
    stands_out = (take_peaks > _CLEAR_PEAK_TO_THRESHOLD * rest_threshold).any(axis=1)
    if stands_out.mean() < _LEAST_CLEAR_TAKES:
        floor = floor * np.minimum(1, _SHARE_OF_PEAK * peak / np.maximum(rest_threshold, 1e-12))

    is_informative = peak > _INFORMATIVE_PEAK_TO_THRESHOLD * sensitivity * floor
    take_strengths = (take_peaks * is_informative / np.maximum(peak, 1e-12)).max(axis=1)
    weak_take = np.quantile(take_strengths, _WEAK_TAKE_QUANTILE)
    share_of_peak = float(np.clip(weak_take * _WEAK_TAKE_MARGIN, _LEAST_SHARE_OF_PEAK, _SHARE_OF_PEAK))
    still = np.where(is_informative, np.minimum(watch.still, _MOST_STILL_SHARE_OF_PEAK * peak), watch.still)
    thresholds = _thresholds(watch._replace(still=still), options, takes, floor, share_of_peak * peak)

    opening_share = np.where(is_informative, _INFORMATIVE_OPENING, _UNINFORMATIVE_OPENING)
    return thresholds._replace(
        lowest=np.where(peak > 0, thresholds.lowest, np.inf),
        # The glove may well be noisier tomorrow, so the floor may rise without limit.
        highest=np.where(options.adaptive, np.inf, thresholds.highest),
        opening=np.maximum(2 * thresholds.lowest, opening_share * peak),
    )


def from_postures(watch: Watch, options: SegmentationOptions, samples: Sequence[Recording]) -> Thresholds:
    """Postures show no motion, but how far they lie apart says how fast a change between them is."""
    frames = np.array([sample.values[len(sample) // 2] for sample in samples])
    spreads = np.append(np.sqrt(np.nan_to_num(np.ma.masked_invalid(frames).var(axis=0).filled(0))), 0)
    lowest = _POSTURE_STILL_MARGIN * watch.still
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
    jumps = np.abs(np.concatenate([np.diff(item.values[:_FRAMES_FOR_STEPS], axis=0) for item in recordings]))
    smallest = np.where(jumps > 0, jumps, np.inf).min(axis=0, initial=np.inf)
    counts = np.concatenate([item.values[:_FRAMES_FOR_WHOLE_NUMBERS] for item in recordings])
    whole = ((counts == np.round(counts)) | np.isnan(counts)).all(axis=0)
    steps = np.append(np.where(np.isfinite(smallest), np.minimum(smallest, 1), whole), 0)
    motion = _FLICKER * steps[watch.columns].max(axis=1, initial=0) * (watch.kinds == CHANGE)
    return np.pad(motion, (0, len(watch.names) - len(motion)))
