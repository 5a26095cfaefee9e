"""Recordings that hold several gestures, labelled by frame, by annotation or by order: `continuous`."""

import os
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

from glovelearn.inspection.evidence import some_of
from glovelearn.inspection.proposals import how_to
from glovelearn.inspection.survey import Survey
from glovelearn.inspection.words import sentence_separator
from glovelearn.readers.annotations import is_annotation_file
from glovelearn.readers.contents import Contents
from glovelearn.readers.patterns import literal
from glovelearn.signals.clock import gap_limit
from glovelearn.streams.scoring import BACKGROUND

_SHORTEST_RUN = 4  # frames; shorter runs of one label are rows of postures
_LEAST_GESTURES = 2  # in a typical stream
# The share of the label's changes that lead into or out of the background, at least.
_THROUGH_BACKGROUND = 0.75
_THROUGH_UNNAMED_BACKGROUND = 0.9


def settle_annotations(found: Survey) -> None:
    """Find the annotation file of each recording, if most have one, and set those files aside."""
    template = (found.continuous or {}).get("annotations")
    lists = set() if template else set(filter(is_annotation_file, found.names))
    recordings = [path for path in found.names if path not in lists]
    templates = Counter(text for path in some_of(recordings, 20) for text in sorted(_templates(path, lists)))
    for text, count in templates.most_common(1):
        template = text if 2 * count > min(len(recordings), 20) else None
    if template is None:
        return
    beside = {path: _annotation_path(path, template) for path in recordings}
    lists |= found.names.keys() & beside.values()
    # Streams are read without the annotation files beside them, but any others could pass for recordings.
    if "/" in template and lists:
        in_own_folder = not template.rpartition("/")[0].endswith("..")
        places = sorted(
            {found.names[path].rpartition("/")[0] if in_own_folder else found.names[path] for path in lists}
        )
        found.data["exclude"] = [*(found.options.exclude or ()), *map(literal, places)]
    found.drop(lists)
    found.continuous = {"annotations": template} | (found.continuous or {})
    found.notes["continuous"] = [
        f"Took the recordings for streams, with their gestures listed in {template}."
    ]
    found.annotations = beside


def _templates(recording: Path, lists: set[Path]) -> set[str]:
    """How each nearby list is found from the recording: by its name, or as the only one in its folder."""
    counts = Counter(path.parent for path in lists)
    templates = set()
    for path in lists:
        folder = Path(os.path.relpath(path.parent, recording.parent))
        if len(folder.parts) > 3:
            continue
        own_name = re.sub(rf"(?<![^\W_]){re.escape(recording.stem)}(?![^\W_])", "{name}", path.name, count=1)
        if own_name != path.name or (counts[path.parent] == 1 and set(folder.parts) <= {".."}):
            templates.add((folder / own_name).as_posix())
    return {text for text in templates if "{name}" in text} or templates


def _annotation_path(recording: Path, template: str) -> Path:
    return Path(os.path.normpath(recording.parent / template.replace("{name}", recording.stem)))


def settle_streams(found: Survey) -> None:
    """Set `found.continuous` if the recordings are streams, or say why they cannot be read so."""
    if found.continuous is not None:
        for recording in found.recordings:
            recording.required_rate("a continuous recording")
        return
    section, reason = _by_frame(found) or _by_order(found) or ({}, "")
    if not reason:
        return
    if all(recording.timed for recording in found.recordings):
        found.continuous = section
        found.notes["continuous"] = [
            f"Took the recordings for streams: {reason}.",
            f"To learn from separate takes instead, {how_to({'continuous': False})}.",
        ]
    else:
        found.notes.setdefault("kind", []).append(
            f"The recordings look like streams, as {reason}. To find gestures in streams, glovelearn needs"
            " their rate: run init with --rate HZ."
        )


def _by_frame(found: Survey) -> tuple[dict[str, object], str] | None:
    """Gestures with a background label between them, on a clock that runs on."""
    files = [contents for contents in some_of(list(found.files.values()), 100) if "label" in contents.tags]
    if not files or found.options.kind == "static" or any("take" in contents.tags for contents in files):
        return None
    runs = [_label_runs(contents) for contents in files]
    changes = [pair for own in runs for pair in pairwise(own)]
    frames = sum(len(contents.recording) for contents in files)
    if not changes or frames < _SHORTEST_RUN * sum(map(len, runs)) or _pause_at_changes(files):
        return None
    section: dict[str, object] = {}
    labels = Counter(label for own in runs for label in own)
    background = {label for label in labels if label.casefold() in BACKGROUND}
    # `0` may as well be a class like any other, so it needs the evidence that any other label needs.
    if background <= {"0"} or _share_through(background, changes) < _THROUGH_BACKGROUND:
        background = {labels.most_common(1)[0][0]}
        # With two labels, every change passes through either.
        if len(labels) < 3 or _share_through(background, changes) < _THROUGH_UNNAMED_BACKGROUND:
            return None
        section = {} if background == {"0"} else {"background": sorted(background)}
    gestures = [sum(label not in background for label in own) for own in runs]
    if np.median(gestures) < _LEAST_GESTURES:
        return None
    between = " or ".join(repr(label) if label else "no label" for label in sorted(background))
    return section, f"the frames between the gestures have {between}"


def _label_runs(contents: Contents) -> list[str]:
    labels = contents.tags["label"]
    return labels[np.append(True, labels[1:] != labels[:-1])].tolist()


def _share_through(background: set[str], changes: list[tuple[str, str]]) -> float:
    return sum(bool(background.intersection(pair)) for pair in changes) / len(changes)


def _pause_at_changes(files: list[Contents]) -> bool:
    """Whether the clock mostly jumps where the label changes, as between takes that were joined."""
    jumps = []
    for contents in files:
        labels, recording = contents.tags["label"], contents.recording
        if recording.timed:
            jumps += (np.diff(recording.times)[labels[1:] != labels[:-1]] > gap_limit(recording)).tolist()
    return 2 * sum(jumps) > len(jumps)


def _by_order(found: Survey) -> tuple[dict[str, object], str] | None:
    """Labels such as `me-hungry`, whose recordings last longer the more words they have."""
    takes = [take for take in found.takes() if take.tags.get("label")]
    separator = sentence_separator({take.tags["label"] for take in takes})
    if separator is None:
        return None
    words = np.array([take.tags["label"].count(separator) + 1 for take in takes])
    frames = np.array([len(take.recording) for take in takes])
    is_longer = words > words.min()
    if is_longer.any() and np.median(frames[is_longer]) < 1.2 * np.median(frames[~is_longer]):
        return None
    example = takes[int(words.argmax())].tags["label"]
    return {"label_separator": separator}, f"a label such as {example!r} lists gestures in their order"
