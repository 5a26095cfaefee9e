"""What a first config leaves out, so that it runs and its score is honest: files, channels and frames."""

from collections import Counter
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Recording
from glovelearn.inspection.diagnoses import joined, likely_units
from glovelearn.inspection.evidence import some_of
from glovelearn.inspection.survey import Survey
from glovelearn.readers.patterns import literal
from glovelearn.readers.suspects import counter_names, tag_twins
from glovelearn.signals.gaps import FillGaps

_MOST_EXCLUDED = 1 / 3  # beyond this share of the files, a setting is wrong and not the files
_MOST_MISSING = 0.3  # a channel that lacks more would take too many frames with it


def settle_files(found: Survey) -> None:
    """Leave out the few files that cannot be read, or that have other channels. Many are refused."""
    if len(found.damaged) > _MOST_EXCLUDED * len(found.names):
        first = next(iter(found.damaged.values()))
        count = f"{len(found.damaged)} of the {len(found.names)} files cannot be read."
        raise GloveError(f"{first.cause} In all, {count}", first.where, first.fix)
    _exclude(found, {path: error.cause for path, error in found.damaged.items()})
    alike = set(found.alike_files())
    strangers = [path for path in found.files if path not in alike]
    if len(strangers) > _MOST_EXCLUDED * len(found.files):
        usual, own = (found.files[path].recording for path in (min(alike), strangers[0]))
        raise GloveError(
            f"has the channels {listing(own.names, 6)}, but {usual.source} has {listing(usual.names, 6)}."
            f" In all, {len(strangers)} of the {len(found.files)} files differ so.",
            own.source,
            "Leave one kind out with --set exclude=PATTERN. If they are the sensors of one take, name their"
            ' endings, as in --set "parts=[_acc.csv, _gyro.csv]".',
        )
    _exclude(found, dict.fromkeys(strangers, "its channels are not those of the other files."))


def _exclude(found: Survey, causes: dict[Path, str]) -> None:
    if not causes or len(causes) > _MOST_EXCLUDED * len(found.names):
        return
    names = {found.names[path]: cause for path, cause in causes.items()}
    found.data["exclude"] = [*(found.options.exclude or ()), *map(literal, names)]
    reasons = [f"Left out {name} ({cause.rstrip('.')})." for name, cause in names.items()]
    found.notes.setdefault("exclude", []).extend(reasons[:5])
    found.drop(causes)


def settle_channels(found: Survey) -> None:
    """Keep the channels that all files have, and that are neither clocks nor copies of a tag."""
    recordings = found.recordings
    shared = set.intersection(*(set(recording.names) for recording in recordings))
    others = sorted({name for recording in recordings for name in recording.names} - shared)
    if len(shared) > len(others):
        _leave_out(found, others, "which some files lack")
    recordings = found.recordings
    counts = Counter(name for item in recordings for name in counter_names(item.values, item.channels))
    counters = [name for name, count in counts.items() if count > 0.8 * len(recordings)]
    if counters and not recordings[0].timed and "time_column" not in found.data:
        having = next(item for item in recordings if set(counters) <= set(item.names))
        clock = max(counters, key=lambda name: np.ptp(having.values[:, having.names.index(name)]))
        found.assume("time_column", clock, f"Took {clock} for the clock, as it rises evenly.")
        counters.remove(clock)
        found.read()
    _leave_out(found, counters, "which only counts up")
    takes = found.takes()
    for tag in ("label", "subject", "session"):
        tags = [take.tags.get(tag, "") for take in takes]
        twins = tag_twins([take.recording for take in takes], tags)
        _leave_out(found, twins, f"which only repeats the {tag}")


def settle_units(found: Survey) -> None:
    """State the format, and the units that the values leave no doubt about."""
    recordings = found.recordings
    formats = {recording.format for recording in recordings}
    if len(formats) == 1:
        found.assume("format", formats.pop())
    alike = [recording for recording in recordings if recording.channels == recordings[0].channels]
    if units := likely_units(joined(some_of(alike, 200))):
        named = ", ".join(f"{quantity} in {unit}" for quantity, unit in units.items())
        found.assume("units", units, f"The files do not state all units; the values suggest {named}.")


def _leave_out(found: Survey, names: list[str], reason: str) -> None:
    kept = [name for name in found.recordings[0].names if name not in names]
    if names and kept and not found.is_stated("channels"):
        found.assume("channels", kept, f"Left out {listing(names, 6)}, {reason}.")
        found.read()


def settle_holes(found: Survey) -> bool:
    """Whether the step `fill_gaps` is needed. Holes that it cannot bridge are left out instead."""
    recordings = found.recordings
    if all(np.isfinite(recording.values).all() for recording in recordings):
        return False
    if found.data.get("kind") != "static" and all(_can_be_filled(take.recording) for take in found.takes()):
        return True
    lacking: Counter[str] = Counter()
    for recording in recordings:
        lacking.update(dict(zip(recording.names, (~np.isfinite(recording.values)).sum(axis=0), strict=True)))
    most = _MOST_MISSING * sum(map(len, recordings))
    _leave_out(found, [name for name, count in lacking.items() if count > most], "which is often missing")
    whole = {path: np.isfinite(item.recording.values).all(axis=1) for path, item in found.files.items()}
    _exclude(found, {path: "no frame has all its values." for path, rows in whole.items() if not rows.any()})
    if not all(whole[path].all() for path in found.files):
        found.assume("missing", "skip", "Skipping the frames in which a value is missing or infinite.")
    return False


def _can_be_filled(take: Recording) -> bool:
    try:
        return bool(np.isfinite(take.values).all() or FillGaps().fit_transform([take]))
    except GloveError:
        return False
