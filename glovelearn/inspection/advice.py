"""What a first config should say about a surveyed folder: the kind of samples, their size and the split."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.inspection.cleaning import settle_channels, settle_files
from glovelearn.inspection.diagnoses import joined, likely_units
from glovelearn.inspection.survey import Survey
from glovelearn.readers.contents import Take

FOLDS = 5
LONGEST_GESTURE_SECONDS = 15
LONGEST_GESTURE_FRAMES = 1500  # where there is no clock
_SHORTEST_TAKE = 10  # frames
_LEAST_FOR_BLOCKS = _SHORTEST_TAKE * FOLDS
MOST_WINDOWS = 4000  # keeps the first run to a minute or two


def settle_reading(found: Survey) -> None:
    """Add the keys without which the folder could not be read as one data set, or would be misread."""
    settle_files(found)
    _settle_breaks(found)
    settle_channels(found)
    recordings = [contents.recording for contents in found.files.values()]
    formats = {recording.format for recording in recordings}
    if len(formats) == 1:
        found.assume("format", formats.pop())
    alike = [recording for recording in recordings if recording.channels == recordings[0].channels]
    if units := likely_units(joined(alike[:: len(alike) // 200 + 1])):
        found.assume("units", units, "The files do not state these units; the values suggest them.")


def _settle_breaks(found: Survey) -> None:
    """Cut where that gives several takes of like length. A stall of the radio link does not."""
    names = list(found.files)[:: len(found.files) // 6 + 1]
    if "cut_at" in found.data or any("take" in found.files[name].tags for name in names):
        return
    before = sum(len(found.files[name].takes()) for name in names)
    for sign, words in (
        ("other_line", "an empty row, a message or a header"),
        ("pause", "a pause or restart"),
    ):
        trial = Survey(found.root, found.data | {"cut_at": sign})
        trial.read(names)
        lengths = [len(take.recording) for contents in trial.files.values() for take in contents.takes()]
        if len(lengths) >= 2.5 * before:
            short, long = np.percentile(lengths, [15, 85])
            if short >= _SHORTEST_TAKE and long < 3 * short:
                found.assume("cut_at", sign, f"A new take starts after {words}.")
                found.read(list(found.files))
                return


def settle_samples(found: Survey) -> None:
    """Decide between postures and movements, and cut takes that are no single gesture into windows."""
    takes = [take for take in found.takes() if take.tags.get("label")]
    if not takes:
        raise GloveError(
            "neither the paths nor a column say which gesture a recording is.",
            found.root,
            "Sort the files into a folder for each of two or more gestures, or pass --set label_column=NAME"
            ' or --set "pattern={subject}/{label}_*.csv".',
        )
    if len({take.tags["label"] for take in takes}) < 2:
        raise GloveError(
            f"all takes have the label {takes[0].tags['label']!r}, and a recogniser needs two or more.",
            found.root,
            "Give the folder that holds all gestures, or pass --set label_column=NAME or --set pattern=....",
        )
    if found.data.get("format") == "asl_dataglove":
        found.assume("kind", "dynamic", "Took the words, j and z; `static` gives the other letters.")
        return
    alike = [take.recording for take in takes if take.recording.names == takes[0].recording.names]
    length = float(np.median([len(recording) for recording in alike]))
    fewest = min(Counter(take.tags["label"] for take in takes).values())
    typical = float(np.median(list(Counter(take.tags["label"] for take in takes).values())))
    in_column = "{label}" not in found.data.get("pattern", "") and "files" not in found.data
    first, held = takes[0], length > 1 and _are_held(alike)
    # Rows of one hold are near copies, so they are samples only where they cannot be told apart in time.
    grouped = any(len({take.tags.get(tag) for take in takes}) > 1 for tag in ("subject", "session"))
    loose_rows = not first.recording.timed and "take" not in first.tags and (grouped or fewest < FOLDS)
    are_rows = (held and loose_rows) or (typical == 1 and length < _LEAST_FOR_BLOCKS)
    if in_column and (length < 4 or (are_rows and found.data.get("format") == "table")):
        found.assume("kind", "static", "Took each row for one posture.")
    elif length == 1 or (held and not in_column):
        found.assume("kind", "static", "Took each take for one posture, as the hand hardly moves within it.")
    else:
        found.assume("kind", "dynamic", "Took each take for one movement.")
    if not (in_column and found.data["kind"] == "static"):
        _settle_windows(found, takes, length, is_alone=typical == 1)


def _settle_windows(found: Survey, takes: Sequence[Take], length: float, is_alone: bool) -> None:
    rate = takes[0].recording.rate_hz
    longest = LONGEST_GESTURE_SECONDS * rate if rate else LONGEST_GESTURE_FRAMES
    if length <= longest and not (is_alone and length >= _LEAST_FOR_BLOCKS):
        return
    frames = 2 * rate if rate else 100
    frames = int(min(frames, length / FOLDS / 2) if is_alone else frames)
    windows: dict[str, Any] = {"seconds": float(f"{frames / rate:.2g}")} if rate else {"frames": frames}
    windows["overlap"] = 0.5 if 2 * length * len(takes) / frames < MOST_WINDOWS else 0
    reasons = ["The takes are long, so they are cut into windows; set their length to that of a gesture."]
    if is_alone:
        windows["blocks"] = FOLDS
        reasons.append(
            "With one take of each gesture, its parts are tested against each other, which flatters."
            " Record more takes."
        )
    found.assume("windows", windows, *reasons)


def _are_held(takes: Sequence[Recording]) -> bool:
    """Whether takes differ from each other while no channel moves within them, noise aside."""
    some = [take.values for take in takes[:: len(takes) // 500 + 1] if len(take) > 1]
    some = [values for values in some if np.isfinite(values).all()]
    if not some:
        return False
    centred = [values - values.mean(axis=0) for values in some]
    between = np.var([values.mean(axis=0) for values in some], axis=0)
    total = between + np.mean([np.mean(values**2, axis=0) for values in centred], axis=0) + 1e-30
    # Noise is unrelated from frame to frame, so only motion is left in this product.
    motion = np.mean([np.mean(values[1:] * values[:-1], axis=0) for values in centred], axis=0)
    chance = 3 / np.sqrt(sum(map(len, some)))
    return bool((motion / total).max() < max(0.05, min(chance, 0.35)) and (between / total).max() > 0.2)


def is_unnamed_emg(dataset: Dataset) -> bool:
    """Whether all channels are noise whose strength is the signal, and nothing says that they are EMG."""
    longest = max(dataset.samples, key=len)
    if len(longest) < 50 or (longest.timed and any(channel.quantity for channel in dataset.channels)):
        return False
    above = longest.values > longest.values.mean(axis=0)
    means = np.array([sample.values.mean(axis=0) for sample in dataset.samples[:: len(dataset) // 200 + 1]])
    spreads = np.mean([sample.values.std(axis=0) for sample in dataset.samples[:200]], axis=0)
    return bool(
        np.mean(above[1:] != above[:-1], axis=0).min() > 0.3 and (means.std(axis=0) < spreads / 4).all()
    )


def chosen_split(dataset: Dataset) -> tuple[dict[str, Any], str]:
    """The strictest split that the data allows, and what its score will mean."""
    for name, groups, meaning in (
        ("subject", dataset.subjects, "on people whom the model has not seen"),
        ("session", dataset.sessions, "on a session that the model has not seen"),
    ):
        if groups is None:
            continue
        shared = [len(set(groups[dataset.labels == label])) > 1 for label in dataset.classes]
        if np.mean(shared) > 0.5:
            folds = {"folds": FOLDS} if len(set(groups)) > 2 * FOLDS else {}
            return {"split": name, **folds}, f"Scoring {meaning}."
    takes = np.arange(len(dataset)) if dataset.takes is None else dataset.takes
    counts = [len(set(takes[dataset.labels == label])) for label in dataset.classes]
    return (
        {"split": "kfold", "folds": int(np.clip(np.median(counts), 2, FOLDS))},
        "Scoring on random folds, as there are no subjects or sessions to keep apart. A new wearer will"
        " score lower.",
    )
