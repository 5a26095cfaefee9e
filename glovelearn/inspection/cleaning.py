"""What a first config leaves out, so that it runs and its score is honest: files, channels and frames."""

from collections import Counter

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Recording, unnamed_channels
from glovelearn.inspection.pattern import literal
from glovelearn.inspection.survey import Survey
from glovelearn.readers.patterns import match_pattern
from glovelearn.readers.suspects import counter_names, tag_twins
from glovelearn.signals.gaps import FillGaps

_MOST_EXCLUDED = 1 / 3  # beyond this share of the files, a setting is wrong and not the files
_MOST_MISSING = 0.3  # a channel that lacks more would take too many frames with it


def settle_files(found: Survey) -> None:
    """Skip the bad rows of damaged files, and leave out the files that this does not mend."""
    pattern = found.data.get("pattern") or "**/*"
    damaged = [name for name in found.damaged if match_pattern(pattern, name) is not None]
    if damaged and "bad_rows" not in found.data:
        lenient = Survey(found.root, found.data | {"bad_rows": "skip"})
        lenient.read(damaged)
        if lenient.files:
            found.assume("bad_rows", "skip", f"Skipping the damaged rows of {listing(lenient.files, 3)}.")
            found.files |= lenient.files
    _exclude(found, {name: found.damaged[name].cause for name in damaged if name not in found.files})


def _exclude(found: Survey, causes: dict[str, str]) -> None:
    if not causes or len(causes) > _MOST_EXCLUDED * len(found.files.keys() | causes.keys()):
        return
    found.data["exclude"] = [*(found.options.exclude or ()), *map(literal, causes)]
    reasons = [f"Left out {name} ({cause.rstrip('.')})." for name, cause in causes.items()]
    found.notes.setdefault("exclude", []).extend(reasons[:5])
    for name in causes:
        found.files.pop(name, None)


def settle_channels(found: Survey) -> None:
    """Keep the channels that all files have, and that are neither clocks nor copies of a tag."""
    names = {name: set(contents.recording.names) for name, contents in found.files.items()}
    usual = Counter(map(frozenset, names.values())).most_common(1)[0][0]
    # Without a header, nothing says which column is the missing one.
    is_bare = usual == {channel.name for channel in unnamed_channels(len(usual))}
    strangers = [
        name
        for name, own in names.items()
        if (own != usual if is_bare else 2 * len(own & usual) <= len(usual))
    ]
    _exclude(found, dict.fromkeys(strangers, "its channels are not those of the other files."))
    recordings = _recordings(found)
    shared = set.intersection(*(set(recording.names) for recording in recordings))
    others = sorted({name for recording in recordings for name in recording.names} - shared)
    if len(shared) > len(others) and not is_bare:
        _leave_out(found, others, "which some files lack")
    recordings = _recordings(found)
    counts = Counter(name for item in recordings for name in counter_names(item.values, item.channels))
    counters = [name for name, count in counts.items() if count > 0.8 * len(recordings)]
    if counters and not recordings[0].timed and "time_column" not in found.data:
        clock = max(counters, key=lambda name: np.ptp(recordings[0].select(literal(name)).values))
        found.assume("time_column", clock, f"Took {clock} for the clock, as it rises evenly.")
        counters.remove(clock)
        found.read(list(found.files))
    _leave_out(found, counters, "which only counts up")
    takes = found.takes()
    for tag in ("label", "subject", "session"):
        tags = [take.tags.get(tag, "") for take in takes]
        twins = tag_twins([take.recording for take in takes], tags)
        _leave_out(found, twins, f"which only repeats the {tag}")


def _recordings(found: Survey) -> list[Recording]:
    return [contents.recording for contents in found.files.values()]


def _leave_out(found: Survey, names: list[str], reason: str) -> None:
    kept = [name for name in _recordings(found)[0].names if name not in names]
    is_stated = "channels" in found.data and "channels" not in found.notes
    if names and kept and not is_stated:
        found.data["channels"] = kept
        found.notes.setdefault("channels", []).append(f"Left out {listing(names, 6)}, {reason}.")
        found.read(list(found.files))


def settle_holes(found: Survey) -> bool:
    """Whether the step `fill_gaps` is needed. Holes that it cannot bridge are left out instead."""
    recordings = _recordings(found)
    if all(np.isfinite(recording.values).all() for recording in recordings):
        return False
    if found.data.get("kind") != "static" and all(_can_be_filled(take.recording) for take in found.takes()):
        return True
    lacking: Counter[str] = Counter()
    for recording in recordings:
        lacking.update(dict(zip(recording.names, (~np.isfinite(recording.values)).sum(axis=0), strict=True)))
    most = _MOST_MISSING * sum(map(len, recordings))
    _leave_out(found, [name for name, count in lacking.items() if count > most], "which is often missing")
    whole = {name: np.isfinite(item.recording.values).all(axis=1) for name, item in found.files.items()}
    _exclude(found, {name: "no frame has all its values." for name, rows in whole.items() if not rows.any()})
    if not all(whole[name].all() for name in found.files):
        found.assume("missing", "skip", "Skipping the frames in which a value is missing or infinite.")
    return False


def _can_be_filled(take: Recording) -> bool:
    try:
        return bool(np.isfinite(take.values).all() or FillGaps().fit_transform([take]))
    except GloveError:
        return False
