"""Labelling the takes in files with a trained recogniser."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from glovelearn.core.errors import warn
from glovelearn.core.recording import unnamed_channels
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.readers.loading import read_takes


def label_files(recogniser: Recogniser, paths: Sequence[str | Path], **options: Any) -> list[dict[str, Any]]:
    """`source`, `label` and `confidence` of each take. Files are read as in training, but for `options`."""
    takes = [take for path in paths for take in read_takes(path, **(recogniser.reading or {}) | options)]
    decisions = recogniser.decide(takes)
    for take in takes:
        for note in take.warnings:
            warn(note)
        if take.channels == unnamed_channels(len(take.channels)) != recogniser.channels_:
            warn("a file names no channels, so its columns were taken to be in the model's order.")
    if recogniser.simulated_ and not all(take.simulated for take in takes):
        warn("this model was trained on simulated data; do not expect it to know real recordings.")
    return [
        {"source": take.source, **decision._asdict()} for take, decision in zip(takes, decisions, strict=True)
    ]
