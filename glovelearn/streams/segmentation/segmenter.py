"""What is watched, against which thresholds and with which timing. A model file holds one."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.dataset import Kind
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.streams.scoring import Interval
from glovelearn.streams.segmentation import levels
from glovelearn.streams.segmentation.activity import Activity, ActivityMeter
from glovelearn.streams.segmentation.breaks import LONGEST_STEP
from glovelearn.streams.segmentation.options import LONGEST_SECONDS, SegmentationOptions
from glovelearn.streams.segmentation.spans import Bursts, Holds, Span
from glovelearn.streams.segmentation.thresholds import Scorer, Thresholds
from glovelearn.streams.segmentation.watch import Watch, choose_watch

ASSUMED_RATE_HZ = 50.0
MOST_LEAD_FRAMES = 1024
_WINDOW, _SHORTEST, _LONGEST = 0.35, 0.25, 15.0
SHORTEST_HOLD = 0.45
_MOTION_LAG, _EMG_LAG = 0.1, 0.14  # the filters' delays
_ROUNDING = 1e-6  # so that the rounding of times does not decide about a frame
_MOST_TAKES, _MOST_FRAMES = 100, 20_000


class Segmenter(BaseEstimator):
    """`options` are keys of `SegmentationOptions`. It finds movements, or held postures if `kind` is static.

    Its timing is in seconds. A gesture happened `lag_` before its span; the frames that a model gets run
    from `lead_` before the span to `trail_` after it, as in the takes that it was trained on.
    """

    def __init__(self, options: dict[str, Any] | None = None, kind: Kind = "dynamic") -> None:
        self.options = options
        self.kind = kind

    @property
    def settings(self) -> SegmentationOptions:
        return validated(SegmentationOptions, self.options or {})

    @property
    def watch(self) -> Watch:
        return Watch(**self.watch_)

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(*self.thresholds_)

    def fit(self, takes: Sequence[Recording], rate_hz: float | None = None) -> Self:
        """Learn from isolated takes what a gesture looks like. `rate_hz` serves for those without a clock."""
        lengths = {len(take) for take in takes}
        chosen = np.random.default_rng(0).permutation(len(takes))[:_MOST_TAKES]
        takes = [takes[at].cut(slice(_MOST_FRAMES)) for at in chosen]
        watch, settings = self._start(takes, rate_hz or ASSUMED_RATE_HZ), self.settings
        self.frames_ = lengths.pop() if len(lengths) == 1 else None
        if self.kind == "static" and not watch.finds_contractions:
            self.thresholds_ = np.array(levels.from_postures(watch, settings, takes))
            return self
        activities = [self.activity(take) for take in takes]
        self.thresholds_ = np.array(levels.from_movements(watch, settings, takes, activities))
        if self.kind == "dynamic":
            self._learn_timing(activities)
        return self

    def fit_streams(self, streams: Sequence[Recording], rest: Recording | None = None) -> Self:
        """Set the thresholds from a `rest` recording, or else from the quiet parts of `streams`."""
        watch = self._start(streams, streams[0].required_rate("segmentation"), rest)
        self.longest_ = self.settings.longest or LONGEST_SECONDS
        thresholds = levels.from_streams(watch, self.settings, streams, list(map(self.activity, streams)))
        if rest is not None:
            at_rest = levels.from_rest(watch, self.settings, rest, self.activity(rest))
            thresholds = at_rest._replace(opening=thresholds.opening)
        self.thresholds_ = np.array(thresholds)
        return self

    def activity(self, recording: Recording) -> Activity:
        return Activity.of(recording, self.watch, self.rate_hz_)

    def scorer(self) -> Any:
        return Scorer(self.thresholds) if self.spotter_ is None else self.spotter_.scorer()

    def finder(self) -> Bursts | Holds:
        if self.kind == "dynamic":
            return Bursts(self.window_, self.shortest_, self.longest_)
        active = self.spotter_ is not None or self.watch.finds_contractions
        return Holds(self.settings.hold, self.shortest_, active=active)

    def stream(self, rate_hz: float | None = None) -> "SegmentStream":
        return SegmentStream(self, rate_hz or self.rate_hz_)

    def spans(self, recording: Recording, activity: Activity | None = None) -> list[Span]:
        """Those of a whole recording; `activity` spares computing it again."""
        activity, finder = activity or self.activity(recording), self.finder()
        return finder.push(activity.steps, self.scorer().push(activity, recording.values)) + finder.flush()

    def locate(self, times: np.ndarray, span: Span) -> tuple[Interval, slice]:
        """When the span's gesture took place, and the frames that a model should get."""
        before = times[max(span.first - MOST_LEAD_FRAMES, 0) : span.first + 1]
        steps = np.diff(before)
        unbroken = before[np.flatnonzero(np.append(True, (steps > LONGEST_STEP) | (steps < 0)))[-1] :]
        first = span.first + 1 - np.count_nonzero(unbroken >= before[-1] - self.lead_ - _ROUNDING)
        stop = first + np.count_nonzero(
            times[first : span.closed + 1] <= times[span.last] + self.trail_ + _ROUNDING
        )
        start = float(max(before[-1] - self.lag_, unbroken[0]))
        return Interval(start, max(float(times[span.last]) - self.lag_, start)), slice(
            first, max(stop, first + 1)
        )

    def find(self, recording: Recording, activity: Activity | None = None) -> list[Interval]:
        return [self.locate(recording.times, span)[0] for span in self.spans(recording, activity)]

    def _start(self, recordings: Sequence[Recording], rate_hz: float, rest: Recording | None = None) -> Watch:
        settings = self.settings
        watch = choose_watch(recordings, settings, rate_hz)
        if watch.emg_feature == "weighted_sum" and len(watch.emg_columns):
            # Each electrode counts in units of its own level at rest.
            single = choose_watch(
                recordings, settings.model_copy(update={"emg_feature": "channels"}), rate_hz
            )
            quiet = [Activity.of(item, single, rate_hz) for item in (recordings if rest is None else [rest])]
            resting = levels.quantile(quiet, 0.1 if rest is None else 0.5)[len(watch.kinds) :]
            watch = watch._replace(emg_weights=np.divide(1, resting, where=resting > 0, out=0 * resting))
        self.watch_, self.rate_hz_ = watch._asdict(), rate_hz
        self.spotter_: Any = None
        self.frames_ = None  # the length of the training takes, if they all had the same
        self.lag_ = _MOTION_LAG if len(watch.kinds) else _EMG_LAG
        self.lead_, self.trail_ = self.lag_, -self.lag_
        self.window_ = _WINDOW if settings.window is None else settings.window
        usual = min(SHORTEST_HOLD, settings.hold) if self.kind == "static" else _SHORTEST
        self.shortest_ = usual if settings.shortest is None else settings.shortest
        self.longest_ = settings.longest or _LONGEST
        return watch

    def _learn_timing(self, activities: Sequence[Activity]) -> None:
        """The stillness before, within and after the gestures in the takes."""
        fixed = self.thresholds._replace(highest=self.thresholds.lowest, opening=self.thresholds.lowest)
        rows = []
        for activity in activities:
            clock, finder = np.cumsum(np.maximum(activity.steps, 0)), Bursts(0.0, 0.1, np.inf)
            spans = finder.push(activity.steps, Scorer(fixed).ratios(activity).max(axis=1)) + finder.flush()
            if spans:
                starts, ends = clock[np.array([span[:2] for span in spans])].T
                pause = (starts[1:] - ends[:-1]).max(initial=0)
                rows.append((starts[0], clock[-1] - ends[-1], pause, ends[-1] - starts[0]))
        if not rows:
            return
        (leads, trails, pauses, lengths), settings = np.array(rows).T, self.settings
        if settings.window is None:
            # A few takes with a stray twitch must not make every event late, but a whole class may.
            rare, common = 1.3 * np.quantile(pauses, [0.97, 0.8]) + 0.15
            self.window_ = float(max(_WINDOW, min(rare, 1.0), min(common, 2.0)))
        if settings.shortest is None:
            self.shortest_ = float(np.clip(0.4 * np.quantile(lengths, 0.03), 0.1, 1.0))
        self.longest_ = settings.longest or float(np.clip(3 * lengths.max(), _LONGEST, LONGEST_SECONDS))
        self.lead_ = float(np.clip(np.median(leads), self.lag_, 1.0))
        # Takes that end in mid-motion would, in a stream, have ended before the features died down.
        self.trail_ = float(np.median(trails)) or -self.lag_


class SegmentStream:
    """A segmenter at work on one stream."""

    def __init__(self, segmenter: Segmenter, rate_hz: float) -> None:
        self._meter = ActivityMeter(segmenter.watch, rate_hz)
        self._scorer = segmenter.scorer()
        self.finder = segmenter.finder()

    def push(self, times: np.ndarray, values: np.ndarray) -> list[Span]:
        activity = self._meter.push(times, values)
        return self.finder.push(activity.steps, self._scorer.push(activity, values))
