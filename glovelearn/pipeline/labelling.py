"""Labelling the takes in files, or finding the gestures in them, with a trained recogniser."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from glovelearn.core.errors import warn
from glovelearn.core.recording import Recording, unnamed_channels
from glovelearn.pipeline.mismatch import warn_if_mostly_rejected
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.readers.as_trained import takes_for_model
from glovelearn.readers.loading import read


def label_files(
    recogniser: Recogniser, paths: Sequence[str | Path], *, reject: bool = True, **options: Any
) -> list[dict[str, Any]]:
    """`source`, `label` and `confidence` of each take. Files are read as in training, but for `options`."""
    reading = (recogniser.reading or {}) | options
    takes = [take for path in paths for take in takes_for_model(path, recogniser.channels_, reading)]
    decisions = recogniser.decide(takes, reject=reject)
    _warn_about(recogniser, takes)
    if reject and recogniser.rejection_ is not None:
        raw_frames = [take.values for take in recogniser.arranged(takes)]
        warn_if_mostly_rejected(recogniser, raw_frames, [decision.label is None for decision in decisions])
    return [
        {"source": take.source, **decision._asdict()} for take, decision in zip(takes, decisions, strict=True)
    ]


def find_gestures(
    recogniser: Recogniser,
    paths: Sequence[str | Path],
    *,
    reject: bool = True,
    sensitivity: float | None = None,
    delay: float | None = None,
    verify: bool = False,
    **options: Any,
) -> list[dict[str, Any]]:
    """As `label_files`, with `start` and `end` in seconds, for each gesture in long recordings.

    `sensitivity`, `delay` and `verify` are as for `StreamingRecogniser`.
    """
    from glovelearn.pipeline.streaming import StreamingRecogniser

    found = []
    for path in paths:
        recording = read(path, **(recogniser.reading or {}) | options)
        stream = StreamingRecogniser(
            recogniser, reject=reject, sensitivity=sensitivity, delay=delay, verify=verify
        )
        found += [event.as_dict(recording.source) for event in stream.push(recording) + stream.flush()]
        _warn_about(recogniser, [recording])
    return found


def _warn_about(recogniser: Recogniser, recordings: list[Recording]) -> None:
    for recording in recordings:
        for note in recording.warnings:
            warn(note)
        if recording.channels == unnamed_channels(len(recording.channels)) != recogniser.channels_:
            warn("a file names no channels, so its columns were taken to be in the model's order.")
    if recogniser.simulated_ and not all(recording.simulated for recording in recordings):
        warn("this model was trained on simulated data; do not expect it to know real recordings.")
