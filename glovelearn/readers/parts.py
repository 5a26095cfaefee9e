"""One take that a recorder split over several files, each on the same clock at a rate of its own."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording, sensor_columns
from glovelearn.core.rotations import slerp
from glovelearn.readers.column_names import words_of
from glovelearn.readers.contents import Contents
from glovelearn.readers.tables.table import Table

_LONGEST_GAP_SECONDS = 0.25


def part_ending(path: Path, endings: Sequence[str]) -> str | None:
    name = path.name.lower()
    return max((ending for ending in endings if name.endswith(ending.lower())), key=len, default=None)


def part_paths(path: Path, endings: Sequence[str]) -> dict[str, Path]:
    """The files of the take that `path` belongs to, by ending; none if it has none of the endings."""
    own = part_ending(path, endings)
    if own is None:
        return {}
    paths = {ending: path.parent / (path.name[: -len(own)] + ending) for ending in endings} | {own: path}
    for sibling in paths.values():
        if path.exists() and not sibling.exists():
            raise GloveError(
                f"its part {sibling.name} is missing.", path, "Add that file, or check data.parts."
            )
    return paths


def with_part_names(table: Table, ending: str) -> Table:
    """Columns named 0, 1, 2 in `-emg.csv` become emg_0, emg_1, emg_2."""
    word = "_".join(words_of(ending.partition(".")[0]))
    return replace(
        table, names=[f"{word}_{name}" if word and name.isdigit() else name for name in table.names]
    )


def merged(parts: dict[str, Contents], source: str) -> Contents:
    """All parts on the clock of the one with the most frames, over the time that they share."""
    recordings = [part.recording for part in parts.values()]
    for recording in recordings:
        if not recording.timed or (np.diff(recording.times) <= 0).any():
            raise GloveError(
                "needs a clock that runs forwards to be joined with the take's other parts.",
                recording.source,
                "Set data.time_column and data.time_unit.",
            )
    base = max(parts.values(), key=lambda part: len(part.recording))
    start, end = max(item.times[0] for item in recordings), min(item.times[-1] for item in recordings)
    shared = (base.recording.times >= start) & (base.recording.times <= end)
    if not shared.any():
        raise GloveError("the parts of this take do not overlap in time.", source, "They need one clock.")
    times = base.recording.times[shared]
    names = [name for recording in recordings for name in recording.names]
    channels = []
    for ending, part in parts.items():
        word = "_".join(words_of(ending.partition(".")[0]))
        channels += [
            replace(item, name=f"{word}_{item.name}", sensor=f"{word}_{item.sensor}".strip("_"))
            if names.count(item.name) > 1
            else item
            for item in part.recording.channels
        ]
    values = np.hstack(
        [item.values[shared] if item is base.recording else values_at(item, times) for item in recordings]
    )
    tags: dict[str, np.ndarray] = {}
    for part in parts.values():
        frames = np.searchsorted(part.recording.times, times, side="right") - 1
        tags |= {role: column[frames] for role, column in part.tags.items()}
    notes = [f"{ending}: {note}" for ending, part in parts.items() for note in part.recording.warnings]
    if shared.mean() < 0.9:
        notes.append(f"The parts overlap for only {shared.mean():.0%} of the take; the rest was left out.")
    unused = frozenset.intersection(*(part.unused_keys for part in parts.values()))
    return Contents(
        Recording(times, values, tuple(channels), source, warnings=tuple(notes)), tags, False, unused
    )


def values_at(recording: Recording, times: np.ndarray) -> np.ndarray:
    """Linear between frames, slerp for quaternions, and NaN inside long gaps."""
    if len(recording) == 1:
        return recording.values.repeat(len(times), axis=0)
    steps = np.diff(recording.times)
    before = np.minimum(np.searchsorted(recording.times, times, side="right") - 1, len(steps) - 1)
    fraction = (times - recording.times[before]) / steps[before]
    first, second = recording.values[before], recording.values[before + 1]
    values = first + fraction[:, None] * (second - first)
    for columns in sensor_columns(recording.channels, "quat").values():
        values[:, columns] = slerp(first[:, columns], second[:, columns], fraction)
    values[(steps[before] > max(_LONGEST_GAP_SECONDS, 4 * np.median(steps))) & (fraction > 0)] = np.nan
    return values
