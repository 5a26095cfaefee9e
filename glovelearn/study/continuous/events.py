"""The events of a played stream, against the gestures that were in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.pipeline.event import Event
from glovelearn.streams.scoring import (
    Interval,
    error_table,
    f1_scores,
    matches,
    overlap_matches,
    word_matches,
)
from glovelearn.study.continuous.training import BACKGROUND

# How an event is paired with a gesture: by half overlap; by lying inside a hold; by any overlap; or by order.
Matching = Literal["overlap", "hold", "touch", "order"]


@dataclass(frozen=True)
class Played:
    stream: Recording
    group: str
    fold: int
    true: list[Interval]  # with the matching "order", their times are the model's estimates
    events: list[Event]  # the rejected ones too
    matching: Matching
    by_sensitivity: dict[float, list[Event]] = field(default_factory=dict)

    @cached_property
    def labelled(self) -> list[Event]:
        return [event for event in self.events if event.label is not None]

    @cached_property
    def pairs(self) -> dict[int, int]:
        """From gestures to the labelled events that match them."""
        found = [Interval(event.start, event.end, str(event.label)) for event in self.labelled]
        if self.matching == "order":
            return word_matches([item.label for item in self.true], [item.label for item in found])
        if self.matching == "touch":
            return overlap_matches(self.true, found)
        return matches(self.true, found, held=self.matching == "hold")

    @cached_property
    def right(self) -> list[tuple[Interval, Event]]:
        paired = ((self.true[row], self.labelled[at]) for row, at in self.pairs.items())
        return [(gesture, event) for gesture, event in paired if gesture.label == event.label]

    @property
    def counts(self) -> tuple[int, int, int, int]:
        """Of right events, gestures, events, and pairs."""
        return len(self.right), len(self.true), len(self.labelled), len(self.pairs)


def event_rows(played: Played) -> list[dict[str, Any]]:
    """The lines of `predictions.csv`, in the order of time."""
    found = {row: played.labelled[at] for row, at in played.pairs.items()}
    lines = [(item, found.get(row)) for row, item in enumerate(played.true)]
    for at in set(range(len(played.labelled))) - set(played.pairs.values()):
        event = played.labelled[at]
        lines.append((Interval(event.start, event.end, BACKGROUND), event))
    return [
        {
            "sample": played.stream.source,
            "group": played.group,
            "fold": played.fold,
            "true": item.label,
            "predicted": event.label if event else BACKGROUND,
            "confidence": event.confidence if event else 0.0,
            "start": round(item.start, 3),
            "end": round(item.end, 3),
        }
        for item, event in sorted(lines, key=lambda line: line[0])
    ]


def event_scores(played: Sequence[Played]) -> dict[str, Any]:
    """An event is right if it matches a gesture and has its label, and false if it matches none."""
    n_right, n_true, n_events, n_matched = np.sum([item.counts for item in played], axis=0).tolist()
    minutes = sum(len(item.stream) / (item.stream.rate_hz or np.inf) for item in played) / 60
    return {
        **f1_scores(n_right, n_true, n_events),
        "wrong_label": n_matched - n_right,
        "false": n_events - n_matched,
        "false_per_minute": (n_events - n_matched) / max(minutes, 1e-9),
        "minutes": minutes,
    }


def event_metrics(played: Sequence[Played]) -> dict[str, Any]:
    """`event_scores`, with delays and the segments' errors.

    The delay runs from a gesture's end to the frame at which its event came out. With thresholds, which
    report a posture while it is held, it runs from the hold's start.
    """
    delays = [
        event.reported - (gesture.start if item.matching == "hold" else gesture.end)
        for item in played
        for gesture, event in item.right
    ]
    held = played[0].matching == "hold"
    # The hand also rests between postures, so there only the holds that got a label count as segments.
    segments = [
        (item.true, [(event.start, event.end) for event in (item.labelled if held else item.events)])
        for item in played
    ]
    return {
        **event_scores(played),
        "delay_median": float(np.median(delays)) if delays else None,
        "delay_95": float(np.quantile(delays, 0.95)) if delays else None,
        "segments": error_table(segments, held=held),
    }


def word_metrics(played: Sequence[Played]) -> dict[str, Any] | None:
    """Of the recordings of several words: one less the word error rate. None if there are none."""
    sentences = [item for item in played if item.matching == "order" and len(item.true) > 1]
    if not sentences:
        return None
    right, true, found, paired = np.array([item.counts for item in sentences]).T
    errors = (true - right) + (found - paired)
    return {
        "accuracy": float(1 - errors.sum() / true.sum()),
        "substituted": int((paired - right).sum()),
        "deleted": int((true - paired).sum()),
        "inserted": int((found - paired).sum()),
        "n_words": int(true.sum()),
        "n_sentences": len(sentences),
        "sentences_right": float(np.mean(errors == 0)),
    }


def sensitivity_curve(played: Sequence[Played]) -> list[dict[str, Any]]:
    """The scores at each sensitivity that the streams were also decoded with."""
    return [
        {"sensitivity": value, **event_scores([replace(x, events=x.by_sensitivity[value]) for x in played])}
        for value in played[0].by_sensitivity
    ]
