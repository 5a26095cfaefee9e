"""How each file is read: which way round its table is, which column is the clock, and where takes end."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import listing
from glovelearn.inspection.evidence import some_of
from glovelearn.inspection.proposals import Proposal, best_of
from glovelearn.inspection.survey import Survey, is_numbered
from glovelearn.readers.contents import Contents
from glovelearn.readers.suspects import rows_look_like_channels

_FILES_TRIED = 24
_AGREEMENT_POINTS = 10  # if all files are read, with the same channels
_CONTINUITY_POINTS = 3  # if, in all files, values run on smoothly from frame to frame and not across channels
_ANY_SETTING_POINTS = -0.1  # so that a setting is made only where it helps

SHORTEST_TAKE = 8  # frames
_LEAST_TAKES_PER_CUT = 2.5
_TAKE_ENDS = {"other_line": "an empty row, a message or a header", "pause": "a pause or restart"}


def settle_layout(found: Survey) -> None:
    """Try the settings under which more files might agree, and keep the best. The files are read already."""
    paths = some_of(list(found.names), _FILES_TRIED)
    paths += [path for path in _odd_files(found) if path not in paths][:2]
    as_it_is = Survey(
        found.root, found.names, found.data, files={p: found.files[p] for p in paths if p in found.files}
    )
    proposals = [Proposal({}, _support(as_it_is, paths), "")]
    for settings, reason in _other_layouts(found):
        if not settings.keys() & found.data.keys():
            support = _support(found.trial(settings, paths), paths)
            proposals.append(Proposal(settings, support + _ANY_SETTING_POINTS, reason))
    best, _ = best_of(proposals)
    for key, value in best.settings.items():
        found.assume(key, value, best.meaning)
    if best.settings:
        found.read()


def _odd_files(found: Survey) -> list[Path]:
    alike = set(found.alike_files())
    return [path for path in found.files if path not in alike]


def _other_layouts(found: Survey) -> Iterator[tuple[dict[str, Any], str]]:
    files = list(found.files.values())
    is_wide = any(len(item.recording) < len(item.recording.channels) for item in files)
    if is_wide or 2 * len(found.damaged) > len(files):
        yield {"transposed": True}, "Took each row for a channel, and each column for a frame."
    # Without a header, a clock may go unnoticed in a take that is short or stalls.
    clocks = Counter(item.clock_column for item in files if is_numbered(item.recording.names))
    for column, _ in clocks.most_common(2) if len(clocks) > 1 else ():
        if column is None:
            yield {"time_column": "none"}, "In most files, no column rises like a clock."
        else:
            yield {"time_column": str(column)}, "In most files, this column rises like a clock."
    # Likewise a label is known by its letters, and `1` has none.
    if len({"label" in item.tags for item in files if is_numbered(item.recording.names)}) > 1:
        yield {"label_column": "-1"}, "The last column holds the label, as a word or a number."
        yield {"label_column": "0"}, "The first column holds the label, as a word or a number."


def _support(trial: Survey, paths: list[Path]) -> float:
    alike = [trial.files[path] for path in trial.alike_files()]
    if not alike:
        return 0.0
    askew = np.mean([_is_askew(contents) for contents in alike])
    return float(_AGREEMENT_POINTS * len(alike) / len(paths) + _CONTINUITY_POINTS * (1 - askew))


def _is_askew(contents: Contents) -> bool:
    """Whether the frames of the file's first take look like channels."""
    values, tags = contents.recording.values, contents.tags
    if "take" in tags:
        return rows_look_like_channels(values[tags["take"] == tags["take"][0]])
    # Rows that repeat their labels are samples. Rows that each have a word of their own may be channels.
    if "label" in tags and len(set(tags["label"].tolist())) < len(values):
        return False
    return rows_look_like_channels(values)


def skip_bad_rows(found: Survey) -> None:
    """Read the damaged files again without their bad rows."""
    if not found.damaged or "bad_rows" in found.data:
        return
    mended = found.trial({"bad_rows": "skip"}, found.damaged).files
    together = Survey(found.root, found.names, found.data, files=found.files | mended)
    # A page of notes has a line with a number too, but not the channels of the recordings.
    mended = {path: mended[path] for path in together.alike_files() if path in mended}
    if mended:
        names = listing((found.names[path] for path in mended), 3)
        found.assume("bad_rows", "skip", f"Skipping the damaged rows of {names}.")
        found.read(mended)


def settle_breaks(found: Survey) -> None:
    """Cut where that gives several takes of like length. A stall of the radio link does not."""
    paths = some_of(found.alike_files(), 6)
    if "cut_at" in found.data or any("take" in found.files[path].tags for path in paths):
        return
    before = sum(found.files[path].count_takes() for path in paths)
    for sign, words in _TAKE_ENDS.items():
        files = found.trial({"cut_at": sign}, paths).files.values()
        if sum(contents.count_takes() for contents in files) < _LEAST_TAKES_PER_CUT * before:
            continue
        lengths = [len(take.recording) for contents in files for take in contents.takes()]
        short, long = np.percentile(lengths, [15, 85])
        if short >= SHORTEST_TAKE and long < 3 * short:
            found.assume("cut_at", sign, f"A new take starts after {words}.")
            found.read()
            return
