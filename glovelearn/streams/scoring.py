"""Found segments against true ones: event F1 by overlap, and the errors that Lopes et al. (2017) count."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from glovelearn.core.recording import Recording

BACKGROUND = ("", "0", "rest", "none", "null", "idle", "background", "transition")
LEAST_OVERLAP = 0.5
# Boundaries are never exact, so two spans touch only if they share this much of the shorter one.
_TOUCH = 0.2


class Interval(NamedTuple):
    start: float
    end: float
    label: str = ""


def labelled_intervals(recording: Recording, background: Sequence[str] = BACKGROUND) -> list[Interval]:
    """The runs of frames that share a label, but for the `background` ones (in any case)."""
    if recording.labels is None:
        return []
    labels, times, silent = recording.labels, recording.times, {"", *map(str.casefold, background)}
    bounds = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    return [
        Interval(float(times[first]), float(times[stop - 1]), str(labels[first]))
        for first, stop in pairwise(bounds)
        if str(labels[first]).casefold() not in silent
    ]


def _overlaps(true: Sequence[Any], found: Sequence[Any]) -> tuple[np.ndarray, ...]:
    """The pairs that overlap: their two indices, their shared time, and their two lengths."""
    ours, theirs = (
        np.array([item[:2] for item in side], dtype=float).reshape(-1, 2) for side in (true, found)
    )
    hits = [np.flatnonzero((theirs[:, 0] < end) & (theirs[:, 1] > start)) for start, end in ours]
    rows = np.repeat(np.arange(len(ours)), [len(hit) for hit in hits])
    columns = np.concatenate([np.zeros(0, dtype=int), *hits])
    a, b = ours[rows], theirs[columns]
    shared = np.minimum(a[:, 1], b[:, 1]) - np.maximum(a[:, 0], b[:, 0])
    return rows, columns, shared, a[:, 1] - a[:, 0], b[:, 1] - b[:, 0]


def matches(true: Sequence[Any], found: Sequence[Any], *, held: bool = False) -> dict[int, int]:
    """For each true `(start, end, ...)` that was found, the index of its one match.

    A match has an intersection over union of at least 0.5. A `held` posture is reported before it is over,
    so there half of the found span must lie inside the true one.
    """
    rows, columns, shared, ours, theirs = _overlaps(true, found)
    overlap = shared / np.maximum(theirs if held else ours + theirs - shared, 1e-12)
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for row, column in np.c_[rows, columns][overlap >= LEAST_OVERLAP].tolist():
        if row not in pairs and column not in taken:
            pairs[row] = column
            taken.add(column)
    return pairs


def f1_scores(matched: int, true: int, found: int) -> dict[str, float]:
    return {
        "precision": matched / max(found, 1),
        "recall": matched / max(true, 1),
        "f1": 2 * matched / max(true + found, 1),
    }


def error_table(
    streams: Sequence[tuple[Sequence[Interval], Sequence[Any]]], *, held: bool = False
) -> dict[str, Any]:
    """Pool `(true, found)` pairs. `error` is missed, split, merged and false segments over the gestures."""
    by_gesture: dict[str, dict[str, int]] = {}
    false = matched = n_found = 0
    for true, found in streams:
        rows, columns, shared, ours, theirs = _overlaps(true, found)
        touching = shared >= _TOUCH * np.minimum(ours, theirs)
        rows, columns = rows[touching], columns[touching]
        pieces, gestures = np.bincount(rows, minlength=len(true)), np.bincount(columns, minlength=len(found))
        merged = set(rows[gestures[columns] > 1].tolist())
        for row, interval in enumerate(true):
            counts = by_gesture.setdefault(
                interval.label, dict.fromkeys(("gestures", "missed", "split", "merged"), 0)
            )
            counts["gestures"] += 1
            if row in merged or pieces[row] != 1:
                counts["merged" if row in merged else "split" if pieces[row] else "missed"] += 1
        false += int((gestures == 0).sum())
        matched, n_found = matched + len(matches(true, found, held=held)), n_found + len(found)
    total = {
        key: sum(counts[key] for counts in by_gesture.values())
        for key in ("gestures", "missed", "split", "merged")
    }
    faults = total["missed"] + total["split"] + total["merged"] + false
    return {
        **total,
        "false": false,
        "error": faults / max(total["gestures"], 1),
        **f1_scores(matched, total["gestures"], n_found),
        "by_gesture": dict(sorted(by_gesture.items())),
    }


def overlap_matches(true: Sequence[Interval], found: Sequence[Interval]) -> dict[int, int]:
    """As `matches`, where any overlap counts. Pairs with the same label are made first."""
    rows, columns, shared, _, _ = _overlaps(true, found)
    candidates = zip(rows.tolist(), columns.tolist(), shared.tolist(), strict=True)
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for row, column, _ in sorted(
        candidates, key=lambda at: (true[at[0]].label != found[at[1]].label, -at[2])
    ):
        if row not in pairs and column not in taken:
            pairs[row] = column
            taken.add(column)
    return pairs


def word_matches(true: Sequence[str], found: Sequence[str]) -> dict[int, int]:
    """For each true word that was found or mistaken, its found word, with the fewest edits (Levenshtein)."""
    edits = np.add.outer(np.arange(len(true) + 1), np.arange(len(found) + 1)).tolist()
    for row, word in enumerate(true):
        for column, other in enumerate(found):
            skipping = min(edits[row][column + 1], edits[row + 1][column]) + 1
            edits[row + 1][column + 1] = min(edits[row][column] + (word != other), skipping)
    pairs, row, column = {}, len(true), len(found)
    while row and column:
        is_same = true[row - 1] == found[column - 1]
        if not is_same and edits[row][column] == edits[row - 1][column] + 1:
            row -= 1
        elif not is_same and edits[row][column] == edits[row][column - 1] + 1:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs[row] = column
    return dict(sorted(pairs.items()))
