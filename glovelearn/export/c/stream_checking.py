"""Holding an exported stream against `StreamingRecogniser`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.export.c import toolchain
from glovelearn.export.c.playing import FrameEvent, play
from glovelearn.export.c.source import Program
from glovelearn.export.checking import CONFIDENCE_TOLERANCE
from glovelearn.pipeline.event import Event
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.streaming import StreamingRecogniser
from glovelearn.streams.scoring import matches
from glovelearn.study.continuous.evaluation import truth_of
from glovelearn.study.continuous.events import Played, event_scores, word_metrics
from glovelearn.study.continuous.streams import examples_of

# Where two paths score alike, rounding decides between them, and may move an event by a tick.
_LEAST_AGREEMENT, _ALWAYS_ALLOWED = 0.9, 2
_PAUSES = (0.5, 0.0)  # between the examples of a made-up stream, as shares of their length


def probe_streams(recogniser: Recogniser) -> list[Recording]:
    """The stored examples end to end: once with pauses, and once without."""
    streams = []
    for pause in _PAUSES:
        parts = [np.pad(own, [(0, round(pause * len(own))), (0, 0)], "edge") for own in recogniser.examples_]
        streams.append(Recording.from_array(np.concatenate(parts), recogniser.channels_))
    return streams


def python_events(recogniser: Recogniser, stream: Recording, rate_hz: float) -> list[Event]:
    """As the device gets the frames: in single precision, and evenly at `rate_hz`."""
    live = StreamingRecogniser(recogniser, rate_hz=rate_hz)
    return live.push(stream.values.astype(np.float32)) + live.flush()


def as_events(found: Sequence[FrameEvent], labels: Sequence[str], times: np.ndarray) -> list[Event]:
    """The device's events on the clock `times`."""
    return [
        Event(times[start], times[end], labels[label] if label >= 0 else None, confidence, times[frame])
        for label, confidence, start, end, frame in found
    ]


def same_events(
    recogniser: Recogniser,
    streams: Sequence[Recording],
    found: list[list[FrameEvent]],
    context: dict[str, Any],
) -> tuple[int, int]:
    """How many events have Python's label, first and last frame and confidence; and how many there are."""
    same, total, rate_hz = 0, 0, context["stream_rate_hz"]
    for stream, own in zip(streams, found, strict=True):
        expected = {
            (event.label, round(event.start * rate_hz), round(event.end * rate_hz)): event.confidence
            for event in python_events(recogniser, stream, rate_hz)
        }
        for event in as_events(own, context["labels"], np.arange(len(stream))):
            confidence = expected.get((event.label, int(event.start), int(event.end)), np.inf)
            same += abs(confidence - event.confidence) <= CONFIDENCE_TOLERANCE
        total += max(len(expected), len(own))
    return same, total


def alike_events(
    recogniser: Recogniser,
    streams: Sequence[Recording],
    found: list[list[FrameEvent]],
    context: dict[str, Any],
) -> int:
    """How many events have Python's label and overlap its event by half. Rounding may move an edge."""
    alike, rate_hz = 0, context["stream_rate_hz"]
    for stream, own in zip(streams, found, strict=True):
        expected = python_events(recogniser, stream, rate_hz)
        events = as_events(own, context["labels"], np.arange(len(stream)) / rate_hz)
        pairs = matches(
            *([(event.start, event.end + 1 / rate_hz) for event in side] for side in (expected, events))
        )
        alike += sum(expected[row].label == events[at].label for row, at in pairs.items())
    return alike


def stream_agreement(same: int, total: int, runtime: str, alike: int = 0) -> dict[str, Any]:
    """The report's check; an error if the agreement is worse than rounding explains."""
    if total - max(same, alike) > max(_ALWAYS_ALLOWED, (1 - _LEAST_AGREEMENT) * total):
        raise GloveError(
            f"in {runtime}, the stream differs from the Python model on {total - same} of {total} events,"
            " so nothing was written.",
            fix="Single precision may be too coarse for a channel with a huge offset, such as a clock."
            " Leave it out with data.channels.",
        )
    return {"runtime": runtime, "events": total, "same_events": same}


def scores_on_streams(
    original: Recogniser, exported: Recogniser, program: Program, streams: Dataset
) -> dict[str, Any]:
    """The event F1, and the word accuracy of sentences, before and after the export."""
    before = [live_events(original, recording) for recording in streams.samples]
    if toolchain.host_compiler():
        found = zip(
            play(program, streams=original.arranged(streams.samples)).events, streams.samples, strict=True
        )
        after = [as_events(own, program.context["labels"], recording.times) for own, recording in found]
    else:
        after = [live_events(exported, recording) for recording in streams.samples]
    scores = [event_quality(original, streams, events) for events in (before, after)]
    return {
        "streams": len(streams),
        **{f"{name}_before": value for name, value in scores[0].items()},
        **scores[1],
        "simulated": streams.simulated,
    }


def live_events(recogniser: Recogniser, recording: Recording) -> list[Event]:
    live = StreamingRecogniser(recogniser)
    return live.push(recording) + live.flush()


def event_quality(recogniser: Recogniser, streams: Dataset, events: list[list[Event]]) -> dict[str, Any]:
    """Each stream's `events`, scored as `glovelearn evaluate` would."""
    played = []
    for example, own in zip(examples_of(streams, recogniser.label_separator), events, strict=True):
        true, matching = truth_of(recogniser, example)
        played.append(Played(example.recording, "", 0, true, own, matching))
    words = word_metrics(played)
    return {"event_f1": event_scores(played)["f1"], "word_accuracy": words and words["accuracy"]}
