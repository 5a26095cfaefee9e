"""How a model of isolated takes does in a stream: on one fold's held-out takes, joined together.

The joins are plain blends, and are made by other code than those in the decoder's training.
"""

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
from sklearn.base import clone

from glovelearn.core.errors import held_warnings
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import slerp
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.stages import CausalSteps
from glovelearn.pipeline.stream_fitting import FEWEST_TAKE_FRAMES, take_examples
from glovelearn.pipeline.streaming import StreamingRecogniser
from glovelearn.signals.continuity import TURN, quaternion_columns, wrapping_columns
from glovelearn.streams.scoring import Interval
from glovelearn.streams.segmentation.segmenter import ASSUMED_RATE_HZ
from glovelearn.study.continuous.events import Played, event_scores
from glovelearn.study.experiment import Experiment
from glovelearn.study.splits import inner_groups

GAP_SECONDS = 1.6
HOLD_SECONDS = 2.0  # a posture that was recorded as a frame or two is held this long
MOST_TAKES = 300


def joined(takes: Sequence[Recording], labels: Sequence[str], gap: float) -> tuple[Recording, list[Interval]]:
    """One stream of the takes, `gap` seconds apart, and where each lies. An empty label marks no gesture."""
    rate, channels = takes[0].rate_hz or ASSUMED_RATE_HZ, takes[0].channels
    parts: list[np.ndarray] = []
    true, frames = [], 0
    for take, label in zip(takes, labels, strict=True):
        values = take.values
        if len(values) < FEWEST_TAKE_FRAMES:
            values = np.repeat(values[:1], round(HOLD_SECONDS * rate), axis=0)
        before = parts[-1][-1] if parts else values[0]
        parts += [_blend(before, values[0], round(gap * rate), channels), values]
        frames += len(parts[-2]) + len(values)
        if label:
            true.append(Interval((frames - len(values)) / rate, (frames - 1) / rate, label))
    parts.append(np.repeat(parts[-1][-1:], round(gap * rate), axis=0))
    return Recording.from_array(np.concatenate(parts), channels, rate_hz=rate, source="constructed"), true


def _blend(start: np.ndarray, end: np.ndarray, frames: int, channels: Any) -> np.ndarray:
    progress = (1 - np.cos(np.pi * np.arange(1, frames + 1) / (frames + 1))) / 2
    change, angles = end - start, wrapping_columns(channels)
    change[angles] -= TURN * np.round(change[angles] / TURN)
    values = start + progress[:, None] * change
    for columns in quaternion_columns(channels):
        ends = (np.tile(frame[columns], (frames, 1)) for frame in (start, end))
        values[:, columns] = slerp(next(ends), next(ends), progress)
    return values


def constructed_stream_metrics(experiment: Experiment, gap: float = GAP_SECONDS) -> dict[str, Any] | None:
    """Event scores, where any overlap counts. None for windows, which have no start or end to find."""
    if experiment.config.data.windows:
        return None
    with held_warnings():  # they are about a model that nobody keeps
        recogniser = first_fold_recogniser(experiment)
        played = play_constructed(experiment, recogniser, gap)
    if not played:
        return None
    by_group = {item.group: event_scores([item])["f1"] for item in played}
    return {
        **event_scores(played),
        "gap_seconds": gap,
        "n_gestures": sum(len(item.true) for item in played),
        "found_by": "decoder" if recogniser.decoder_ else "thresholds",
        "f1_by_group": by_group,
        "worst_group": min(by_group, key=lambda name: by_group[name]),
    }


def first_fold_recogniser(experiment: Experiment) -> Recogniser:
    rows, template = experiment.split.folds[0].train, experiment.recogniser
    train = experiment.dataset.subset(rows)
    examples = take_examples(train.samples, train.labels, inner_groups(train), template.decoding)
    if template.wants_decoder(examples):
        return clone(template).fit_for_streams(examples)
    return experiment.fit(rows, final=True)


def play_constructed(
    experiment: Experiment, recogniser: Recogniser, gap: float, **streaming: Any
) -> list[Played]:
    """A stream for each group in the first fold's test set. `streaming` goes to `StreamingRecogniser`."""
    dataset, split = experiment.dataset, experiment.split
    rows = np.random.default_rng(experiment.config.seed).permutation(split.folds[0].test)[:MOST_TAKES]
    takes = {row: dataset.samples[row] for row in rows}
    labels = dataset.labels
    if recogniser.decoder_ is not None:
        # Blended raw readings are no real movement and would upset fusion, so such steps run on each take.
        causal = CausalSteps(recogniser.steps_).steps
        takes = {row: CausalSteps(causal).push(take) for row, take in takes.items()}
        idle = [label.casefold() for label in recogniser.decoder_.settings.idle]
        labels = np.where(np.isin(np.char.lower(labels), idle), "", labels)
        recogniser = copy(recogniser)
        recogniser.steps_, recogniser.channels_ = recogniser.steps_[len(causal) :], takes[rows[0]].channels
    played = []
    for group in np.unique(split.groups[rows]).tolist():
        own = rows[split.groups[rows] == group]
        stream, true = joined([takes[row] for row in own], labels[own].tolist(), gap)
        live = StreamingRecogniser(recogniser, **streaming)
        played.append(Played(stream, str(group), 1, true, live.push(stream) + live.flush(), "touch"))
    return [item for item in played if item.true]
