"""What a sample is: a posture in each row or each take, a movement in each take, or a window of a take."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.inspection.evidence import (
    TakeFeatures,
    explained_share,
    frame_accuracy,
    motion_shares,
    some_of,
)
from glovelearn.inspection.proposals import Proposal, best_of
from glovelearn.inspection.scoring import FOLDS
from glovelearn.inspection.survey import Survey, on_shared_channels
from glovelearn.readers.contents import Take
from glovelearn.readers.patterns import has_field

_SHORTEST_MOVEMENT = 4  # frames
_LONGEST_GESTURE_SECONDS = 15
_LONGEST_GESTURE_FRAMES = 1500  # where there is no clock
_WINDOW_SECONDS, _WINDOW_FRAMES = 2, 100
_LEAST_FRAMES_FOR_WINDOWS = 10 * FOLDS
_MOST_WINDOWS = 4000  # keeps the first run to a minute or two
_MOST_TIMED_ROWS = 20_000  # likewise
_LEAST_HOLDS_FOR_FOLDS = 3


class Points:
    """For "each row is a posture", on the scale of `proposals.CLOSE`. Movements need none to start with."""

    MOVEMENT = 4.6
    FRAMES_TELL_THE_CLASS = 3.0
    STILLNESS = 1.5
    NO_CLOCK = 1.5  # whoever collects postures has no use for one
    FEW_TAKES = 0.9  # whoever records movements repeats them
    GYROSCOPE = -1.0
    TAKES_MOVE_ALIKE = -6.0


@dataclass(frozen=True)
class _Takes:
    recordings: list[Recording]  # some of them, with the same channels
    labels: list[str]
    count: int
    frames: float  # of a typical take
    per_class: float  # the takes of a typical class

    @property
    def are_timed(self) -> bool:
        return self.recordings[0].timed

    @property
    def are_too_short_for_windows(self) -> bool:
        return self.per_class == 1 and self.frames < _LEAST_FRAMES_FOR_WINDOWS


def settle_kind(found: Survey) -> None:
    """Decide between postures and movements, and cut takes that are no single gesture into windows."""
    labelled = _labelled_takes(found)
    some = some_of(labelled, 500)
    takes = _Takes(
        on_shared_channels([take.recording for take in some]),
        [take.tags["label"] for take in some],
        len(labelled),
        float(np.median([len(take.recording) for take in labelled])),
        float(np.median(list(Counter(take.tags["label"] for take in labelled).values()))),
    )
    if found.data.get("format") == "asl_dataglove":
        found.assume("kind", "dynamic", "Took the words, j and z; `static` gives the other letters.")
        return
    in_column = all("label" in contents.tags for contents in found.files.values())
    in_path = has_field(found.data.get("pattern"), "label") or "files" in found.data
    # A path that says what the column says marks a take, unless a few long files hold all the rows.
    in_rows = in_column and (not in_path or takes.per_class < FOLDS) and "take" not in labelled[0].tags
    if "kind" not in found.data:
        best, doubts = best_of(_proposals(takes, in_rows=in_rows, in_path=in_path))
        found.assume("kind", best.settings["kind"], f"Took {best.meaning}.", *doubts)
    if found.data["kind"] == "static" and (in_rows or not in_path):
        _settle_rows(found, labelled, in_path=in_path)
    elif "windows" not in found.data:
        _settle_windows(found, takes)


def _labelled_takes(found: Survey) -> list[Take]:
    takes = [take for take in found.takes() if take.tags.get("label")]
    if not takes:
        raise GloveError(
            "neither the paths nor a column say which gesture a recording is.",
            found.root,
            "Sort the files into a folder for each of two or more gestures, or pass --set label_column=NAME"
            ' or a pattern such as --set "pattern={label}.csv".',
        )
    if len({take.tags["label"] for take in takes}) < 2:
        raise GloveError(
            f"all takes have the label {takes[0].tags['label']!r}, and a recogniser needs two or more.",
            found.root,
            "Give the folder that holds all gestures, or pass --set label_column=NAME or --set pattern=....",
        )
    return takes


def _proposals(takes: _Takes, *, in_rows: bool, in_path: bool) -> list[Proposal]:
    static, dynamic = {"kind": "static"}, {"kind": "dynamic"}
    rows, held = "each row for one posture", "each take for one posture, as the hand hardly moves within it"
    if takes.frames == 1 or (
        in_rows and (takes.frames < _SHORTEST_MOVEMENT or takes.are_too_short_for_windows)
    ):
        return [Proposal(static, 0, rows)]
    movements = Proposal(dynamic, Points.MOVEMENT, "each take for one movement")
    if takes.per_class == 1 or _are_long(takes):
        movements = Proposal(dynamic, Points.MOVEMENT, "the rows for frames of repeated movements")
    if in_path and not in_rows and _are_held(takes.recordings):
        return [Proposal(static, 0, held)]
    are_too_many = takes.are_timed and takes.count * takes.frames > _MOST_TIMED_ROWS
    if (in_rows or (in_path and takes.per_class == 1)) and not are_too_many:
        return [movements, Proposal(static, _posture_points(takes), rows)]
    return [movements]


def _posture_points(takes: _Takes) -> float:
    motion, _ = motion_shares(takes.recordings)
    has_gyroscope = any(channel.quantity == "gyr" for channel in takes.recordings[0].channels)
    # Only the course in time counts here: how much a hand drifts may differ by posture.
    courses = TakeFeatures.of(takes.recordings).courses[:, : -len(motion)]
    return (
        Points.FRAMES_TELL_THE_CLASS * frame_accuracy(takes.recordings, takes.labels)
        + Points.STILLNESS * (1 - float(motion.mean()))
        + Points.NO_CLOCK * (not takes.are_timed)
        + Points.FEW_TAKES * (takes.per_class < FOLDS)
        + Points.GYROSCOPE * has_gyroscope
        + Points.TAKES_MOVE_ALIKE * explained_share(courses, takes.labels) * min(1, 5 * float(motion.max()))
    )


def _are_held(takes: list[Recording]) -> bool:
    """Whether takes differ from each other while no channel moves within them, noise aside."""
    motion, between = motion_shares(takes)
    by_chance = 3 / np.sqrt(sum(map(len, takes)))  # three standard errors of a correlation
    return bool(motion.max() < np.clip(by_chance, 0.05, 0.35) and between.max() > 0.2)


def _are_long(takes: _Takes) -> bool:
    rate = takes.recordings[0].rate_hz
    return takes.frames > (_LONGEST_GESTURE_SECONDS * rate if rate else _LONGEST_GESTURE_FRAMES)


def _settle_rows(found: Survey, labelled: list[Take], *, in_path: bool) -> None:
    """Rows of one hold are near copies, so they should stay on one side of a split."""
    if in_path and "label_column" not in found.data:
        found.assume("label_column", "label")
    has_groups = any(len({take.tags.get(tag) for take in labelled}) > 1 for tag in ("subject", "session"))
    # Where the user has stated `kind`, each row is a take already, so the holds are counted by their labels.
    holds = [label for label, _ in groupby(take.tags["label"] for take in labelled)]
    rows = sum(len(take.recording) for take in labelled)
    if rows < _SHORTEST_MOVEMENT * len(holds) or has_groups or "take" in labelled[0].tags:
        return
    if np.median(list(Counter(holds).values())) >= _LEAST_HOLDS_FOR_FOLDS:
        found.assume("cut_at", "label", "Rows that follow each other with one label stay in one fold.")
    else:
        found.notes.setdefault("kind", []).append(
            "Rows of one hold are tested against each other, which flatters. Record each posture more often."
        )


def _settle_windows(found: Survey, takes: _Takes) -> None:
    is_alone = takes.per_class == 1
    is_static = found.data["kind"] == "static"
    if (
        takes.frames == 1
        or not (is_alone or _are_long(takes))
        or (takes.are_too_short_for_windows and not is_static)
    ):
        return
    rate = takes.recordings[0].rate_hz
    frames = _WINDOW_SECONDS * rate if rate else _WINDOW_FRAMES
    frames = max(1, int(min(frames, takes.frames / FOLDS / 2) if is_alone else frames))
    windows: dict[str, Any] = {"seconds": float(f"{frames / rate:.2g}")} if rate else {"frames": frames}
    windows["overlap"] = 0.5 if 2 * takes.frames * takes.count / frames < _MOST_WINDOWS else 0
    reasons = ["The takes are long, so they are cut into windows; set their length to that of a gesture."]
    if is_static and is_alone and not rate and takes.frames * takes.count <= _MOST_TIMED_ROWS:
        windows, reasons = {"frames": 1}, ["Each row is a sample."]
    if is_alone:
        windows["blocks"] = FOLDS
        reasons.append(
            "With one take of each gesture, its parts are tested against each other, which flatters."
            " Record more takes."
        )
    found.assume("windows", windows, *reasons)
