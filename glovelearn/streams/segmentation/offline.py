"""`segment`: the movements, holds or contractions in whole recordings, with no model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording, unnamed_channels
from glovelearn.core.settings import validated
from glovelearn.core.step import in_fitted_order
from glovelearn.readers.loading import read
from glovelearn.readers.unnamed import is_like_a_label
from glovelearn.signals.clock import stretches
from glovelearn.streams.scoring import BACKGROUND, Interval, labelled_intervals
from glovelearn.streams.segmentation.breaks import LONGEST_STEP
from glovelearn.streams.segmentation.options import SegmentationOptions
from glovelearn.streams.segmentation.search import tune
from glovelearn.streams.segmentation.segmenter import SHORTEST_HOLD, Segmenter
from glovelearn.streams.segmentation.thresholds import Scorer

# A burst much shorter than the recording's contractions is a twitch, or the opposite muscle letting go.
_TWITCH_SHARE, _LONGEST_TWITCH = 0.25, 1.0


@dataclass(frozen=True)
class Track:
    recording: Recording
    segmenter: Segmenter
    ratios: np.ndarray  # (frames, features): each feature over its threshold


@dataclass(frozen=True)
class Segmentation:
    segments: list[Interval]
    what: str  # "movements", "contractions" or "holds"
    tracks: list[Track]

    def as_list(self) -> list[dict[str, float]]:
        return [{"start": round(item.start, 6), "end": round(item.end, 6)} for item in self.segments]


def read_stream(path: str | Path, **options: Any) -> Recording:
    """As `read`. A headerless file's column of cues becomes its labels, so that it cannot give them away."""
    recording = read(path, **options)
    count = len(recording.channels)
    bare = count > 1 and recording.names == [channel.name for channel in unnamed_channels(count)]
    unstated = recording.labels is None and "label_column" not in options
    if bare and unstated and is_like_a_label(recording.values[:, -1]):
        recording = read(path, **options, label_column="-1")
        warn("the last column was taken for labels. If it is a channel, pass --set label_column=none.")
    for note in recording.warnings:
        warn(f"{path}: {note}")
    return recording


def find_segments(
    recordings: Recording | Sequence[Recording],
    rest: Recording | Sequence[Recording] = (),
    *,
    labelled: Sequence[Recording] = (),
    background: Sequence[str] = BACKGROUND,
    holds: bool = False,
    **options: Any,
) -> Segmentation:
    """Several `recordings` are sensors that started together, each at its own rate and with its own `rest`.

    Thresholds are searched for on the `labelled` streams, if any. `options` are `SegmentationOptions` keys.
    """
    recordings, rests = ([item] if isinstance(item, Recording) else list(item) for item in (recordings, rest))
    settings = validated(SegmentationOptions, options)
    if rests and len(rests) != len(recordings):
        raise GloveError(
            f"{len(rests)} rest recordings for {len(recordings)} files.", fix="Give one for each."
        )
    several = len(recordings) > 1
    if several and (labelled or settings.signal in ("imu", "emg")):
        raise GloveError("several files are watched together, so none can be tuned or left out.")
    if settings.emg_feature is None and (holds or several):
        options = options | {"emg_feature": "variance"}
    options = options | {"signal": None} if several else options
    tracks = [
        _track(recording, rests[at] if rests else None, labelled, background, options)
        for at, recording in enumerate(recordings)
    ]
    fastest = max(tracks, key=lambda track: track.segmenter.rate_hz_)
    segments = _bursts(fastest, tracks)
    if holds:
        return Segmentation(_between(segments, fastest.recording), "holds", tracks)
    if several or not fastest.segmenter.watch.finds_contractions:
        return Segmentation(segments, "movements", tracks)
    if settings.shortest is None and segments and not labelled:
        lengths = np.sort([item.end - item.start for item in segments])
        usual = lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)]
        least = min(_TWITCH_SHARE * usual, _LONGEST_TWITCH)
        segments = [item for item in segments if item.end - item.start >= least]
    return Segmentation(segments, "contractions", tracks)


def _track(
    recording: Recording,
    rest: Recording | None,
    labelled: Sequence[Recording],
    background: Sequence[str],
    options: dict[str, Any],
) -> Track:
    recording.required_rate("segmentation")
    if rest is not None:
        rest = _like(rest, recording)
        if len(rest) < rest.required_rate("segmentation") / 2:
            raise GloveError("is too short to show the noise.", rest.source, "Record a few seconds of rest.")
    labelled = [_like(stream, recording) for stream in labelled]
    segmenter = Segmenter(options).fit_streams(labelled or [recording], rest)
    if labelled:
        truths = [labelled_intervals(stream, background) for stream in labelled]
        for stream, true in zip(labelled, truths, strict=True):
            if not true:
                raise GloveError("has no labelled gesture to tune on.", stream.source, "Set label_column.")
        tune(segmenter, labelled, truths)
    return Track(recording, segmenter, Scorer(segmenter.thresholds).ratios(segmenter.activity(recording)))


def _like(other: Recording, recording: Recording) -> Recording:
    if recording.channels == unnamed_channels(len(other.channels)):
        return in_fitted_order(other, recording.channels)
    return other.arranged_as(recording.channels, recording.source or "the recording")


def _bursts(fastest: Track, tracks: Sequence[Track]) -> list[Interval]:
    segmenter, times = fastest.segmenter, fastest.recording.times
    scores = fastest.ratios.max(axis=1)
    for track in tracks:
        if track is not fastest:
            scores = np.maximum(
                scores, np.interp(times, track.recording.times, track.ratios.max(axis=1), 0, 0)
            )
    finder = segmenter.finder()
    spans = finder.push(segmenter.activity(fastest.recording).steps, scores) + finder.flush()
    return [segmenter.locate(times, span)[0] for span in spans]


def _between(movements: Sequence[Interval], recording: Recording) -> list[Interval]:
    holds = []
    for part in stretches(recording, LONGEST_STEP):
        start, end = float(recording.times[part][0]), float(recording.times[part][-1])
        inner = [time for item in movements if start <= item.start <= end for time in item[:2]]
        edges = [start, *inner, end]
        holds += [
            Interval(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a >= SHORTEST_HOLD
        ]
    return holds
