"""The events of a played stream, against the gestures that were in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.pipeline.streaming import Event
from glovelearn.streams.scoring import Interval, error_table, f1_scores, matches
from glovelearn.study.continuous.training import BACKGROUND


@dataclass(frozen=True)
class Played:
    stream: Recording
    group: str
    fold: int
    true: list[Interval]
    events: list[Event]  # the rejected ones too
    held: bool

    @cached_property
    def labelled(self) -> list[Event]:
        return [event for event in self.events if event.label is not None]

    @cached_property
    def pairs(self) -> dict[int, int]:
        """From gestures to the labelled events that match them in time."""
        return matches(self.true, _spans(self.labelled), held=self.held)


def _spans(events: Sequence[Event]) -> list[tuple[float, float]]:
    return [(event.start, event.end) for event in events]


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


def event_metrics(played: Sequence[Played]) -> dict[str, Any]:
    """An event is right if it matches a gesture in time and in label, and false if it matches none in time.

    The delay runs from a movement's end, or a hold's start, to the frame at which its event came out.
    """
    delays = [
        event.reported - (gesture.start if item.held else gesture.end)
        for item in played
        for gesture, event in ((item.true[row], item.labelled[at]) for row, at in item.pairs.items())
        if gesture.label == event.label
    ]
    n_true, n_events, n_matched = np.sum(
        [(len(x.true), len(x.labelled), len(x.pairs)) for x in played], 0
    ).tolist()
    minutes = sum(len(item.stream) / (item.stream.rate_hz or np.inf) for item in played) / 60
    # The hand also rests between postures, so there only the holds that got a label count as segments.
    segments = [(item.true, _spans(item.labelled if item.held else item.events)) for item in played]
    return {
        **f1_scores(len(delays), n_true, n_events),
        "wrong_label": n_matched - len(delays),
        "false": n_events - n_matched,
        "false_per_minute": (n_events - n_matched) / minutes,
        "minutes": minutes,
        "delay_median": float(np.median(delays)) if delays else None,
        "delay_95": float(np.quantile(delays, 0.95)) if delays else None,
        "segments": error_table(segments, held=played[0].held),
    }
