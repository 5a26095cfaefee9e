"""Where the labels come from, a column or the paths, and the pattern that goes with it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.inspection.evidence import TakeFeatures, evenness, some_of
from glovelearn.inspection.path_roles import Files, Points, agreement_points, pattern_proposals
from glovelearn.inspection.proposals import Proposal, best_of
from glovelearn.inspection.spelling import one_spelling
from glovelearn.inspection.survey import Survey, is_numbered, on_shared_channels
from glovelearn.inspection.words import gesture_share
from glovelearn.readers.contents import Contents
from glovelearn.readers.datasets import published_pattern
from glovelearn.readers.folders import natural_key
from glovelearn.readers.formats.registry import FORMATS
from glovelearn.readers.patterns import has_field, match_pattern
from glovelearn.readers.zips import is_folder

# Points for a column as the source of labels, on the scale of `path_roles.Points`.
_NAMED_COLUMN = 20.0  # the header or the user says so
_WORD_COLUMN = 2.0
_NUMBERS_IN_RUNS = 1.0
_SHUFFLED_NUMBERS = -6.0  # as a coarse sensor gives them too, so only where nothing else can be the label

_MOST_TAKES_COMPARED = 800
_MOST_CLASSES = 200
_MOST_UNCOUNTED_CLASSES = 12  # of numbers that are shuffled and do not count from 0 or 1
_LEAST_ROWS_PER_CLASS = 3


def settle_labels(found: Survey) -> None:
    """Choose `label_column` and `pattern`, and set aside the files that the pattern leaves out."""
    if not _is_published_set(found):
        _choose_labels(found)
    _keep_matching(found)


def _choose_labels(found: Survey) -> None:
    proposals, trials = [], {}
    for settings, points in _label_sources(found):
        trial = trials[settings.get("label_column")] = found.trial(settings) if settings else found
        proposals += [replace(item, settings=settings | item.settings) for item in _proposals(trial, points)]
    best, doubts = best_of(proposals)
    column = best.settings.get("label_column")
    if column is not None:
        found.files, found.damaged = trials[column].files, trials[column].damaged
        found.assume("label_column", column, _column_reason(column))
    if "kind" in best.settings:
        found.assume("kind", "static", "Took each row for one posture.")
    if "pattern" in best.settings:
        found.assume("pattern", best.settings["pattern"])
        if merged := one_spelling(best.settings["pattern"], list(found.names.values())):
            found.assume("files", merged, "Took labels that differ only in upper and lower case for one.")
    found.notes.setdefault("pattern" if "pattern" in found.data else "path", []).extend(doubts)


def _is_published_set(found: Survey) -> bool:
    format_name = Counter(item.format for item in found.recordings).most_common(1)[0][0]
    published = published_pattern(format_name)
    if not published or not is_folder(found.root):
        return False
    # The folder may be the set itself, one subject's part of it, or one above it.
    for pattern in (published, published.rpartition("/")[2], f"**/{published}"):
        if any(match_pattern(pattern, found.names[path]) is not None for path in found.files):
            found.assume("pattern", pattern, f"This is how the {format_name} set is published.")
            options, alike = found.options, set(found.alike_files())
            odd = [path for path in found.names if path not in alike]
            found.drop([path for path in odd if FORMATS[format_name].path_tags(path, {}, options) is None])
            return True
    return False


def _label_sources(found: Survey) -> Iterator[tuple[dict[str, str], float]]:
    """Settings that take the labels from a column or from none, each with its points. The first is empty."""
    files = [found.files[path] for path in found.alike_files()]
    first = files[0]
    has_labels = any("label" in contents.tags for contents in files)
    is_guessed = is_numbered(first.recording.names) and not found.is_stated("label_column")
    is_guessed = is_guessed and first.recording.format == "table"
    yield {}, _WORD_COLUMN if is_guessed else _NAMED_COLUMN
    if found.is_stated("label_column") or (found.continuous or {}).get("annotations"):
        return
    if has_labels:
        if is_guessed or len({label for labels in _column_labels(files) or () for label in labels}) == 1:
            yield {"label_column": "none"}, 0.0
        return
    for name in first.text_columns[:3]:
        yield {"label_column": name}, _WORD_COLUMN
    recordings = on_shared_channels([contents.recording for contents in some_of(files, 200)])
    values = np.concatenate([recording.values for recording in recordings])
    for side in (-1, 0) if values.shape[1] > 1 else ():
        channel = recordings[0].channels[side]
        points = None if channel.quantity else _points_for_numbers(values, side)
        if points is not None:
            # A label that changes from row to row can only be that of postures.
            kind = {"kind": "static"} if points < 0 and "kind" not in found.data else {}
            yield {"label_column": _position_or_name(first, side, channel.name)} | kind, points


def _position_or_name(contents: Contents, side: int, name: str) -> str:
    """Without a header, the outermost column that is not the clock."""
    if not is_numbered(contents.recording.names):
        return name
    has_clock = contents.clock_column is not None
    if side == 0:
        return "1" if contents.clock_column == 0 else "0"
    return "-2" if has_clock and contents.clock_column == len(contents.recording.channels) else "-1"


def _points_for_numbers(values: np.ndarray, side: int) -> float | None:
    """None unless the column holds a few whole numbers."""
    levels = np.unique(values[:, side])
    is_few = 1 < len(levels) <= min(_MOST_CLASSES, len(values) / _LEAST_ROWS_PER_CLASS)
    if not is_few or not np.isfinite(levels).all() or (levels % 1).any():
        return None
    changes = np.mean(values[1:] != values[:-1], axis=0)
    is_counted = levels[0] in (0, 1) and levels[-1] - levels[0] < 1.2 * len(levels)
    if changes[side] < np.median(np.delete(changes, side)) / 3:
        return _NUMBERS_IN_RUNS + is_counted
    return (
        _SHUFFLED_NUMBERS + 2 * is_counted if is_counted or len(levels) <= _MOST_UNCOUNTED_CLASSES else None
    )


def _column_labels(files: list[Contents]) -> list[frozenset[str]] | None:
    if not any("label" in contents.tags for contents in files):
        return None
    return [frozenset(np.unique(contents.tags.get("label", [""])).tolist()) - {""} for contents in files]


def _proposals(trial: Survey, column_points: float) -> list[Proposal]:
    """The best readings of the paths, given the labels that the trial's columns hold, if any."""
    paths = trial.alike_files()
    if not paths:
        return []
    files = [trial.files[path] for path in paths]
    takes = [
        (row, take) for row in some_of(range(len(files)), _MOST_TAKES_COMPARED) for take in files[row].takes()
    ]
    takes = some_of(takes, _MOST_TAKES_COMPARED)
    features = TakeFeatures.of(on_shared_channels([take.recording for _, take in takes]))
    labels = _column_labels(files)
    roles = tuple(set.intersection(*(set(contents.tags) for contents in files)))
    rows = [row for row, _ in takes]
    names = [trial.names[path] for path in paths]
    described = Files(names, features.mean_by(rows), sorted(set(rows)), labels, roles)
    if "pattern" in trial.data or not is_folder(trial.root):
        proposals = [Proposal({}, _stated_pattern_points(trial, has_column=labels is not None), "")]
    else:
        proposals = pattern_proposals(described)
    lost = Points.ALL_FILES * (len(paths) / len(trial.names) - 1)
    if labels is None:
        return [replace(proposal, score=proposal.score + lost) for proposal in proposals]
    classes = sorted(frozenset[str]().union(*labels), key=natural_key)
    own = [take.tags.get("label", "") for _, take in takes]
    points = column_points + agreement_points(features, own) + Points.EVEN_CLASSES * evenness(own)
    points += Points.GESTURE_WORDS * gesture_share(classes or [""])
    is_stream = trial.continuous is not None or "" in own
    if (len(classes) > _MOST_CLASSES and column_points < _NAMED_COLUMN) or (
        len(classes) < 2 and not is_stream
    ):
        points = -Points.ALL_FILES
    source = f"the classes {listing(classes, 4)}"
    return [
        Proposal(
            item.settings, item.score + points + lost, " and ".join(filter(None, [source, item.meaning]))
        )
        for item in proposals
    ]


def _stated_pattern_points(trial: Survey, *, has_column: bool) -> float:
    if has_column:
        return 0.0
    return (
        _NAMED_COLUMN
        if has_field(trial.options.pattern, "label") or trial.options.files
        else -Points.ALL_FILES
    )


def _column_reason(column: str) -> str:
    if column == "none":
        return "The column of words is not the label."
    place = {"0": "the first column", "-1": "the last column"}.get(column, f"the column {column}")
    return f"Took {place} for labels."


def _keep_matching(found: Survey) -> None:
    """Set aside the files that the pattern leaves out, such as a list of participants."""
    pattern = found.options.pattern
    if pattern is None or not is_folder(found.root):
        return
    missed: list[Path] = [path for path, name in found.names.items() if match_pattern(pattern, name) is None]
    if found.files.keys() <= set(missed):
        raise GloveError(
            f"no readable file matches the pattern {pattern!r}.",
            found.root,
            f"It holds: {listing(found.names.values(), 3)}.",
        )
    found.unmatched = [found.names[path] for path in missed]
    found.drop(missed)
