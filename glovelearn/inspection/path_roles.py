"""Which field of the paths is the label, the subject and the session: proposals for `data.pattern`.

Every plausible way to hand out the roles gets points for the evidence below. The best ones are written as
patterns, and a pattern counts only if it reads exactly the fields that it was written for.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from glovelearn.core.errors import listing
from glovelearn.inspection.evidence import TakeFeatures, evenness, explained_share, vary_within
from glovelearn.inspection.path_fields import (
    SEPARATORS,
    Field,
    fields_of,
    inner_cuts,
    varying_words,
    words_in,
)
from glovelearn.inspection.proposals import Proposal
from glovelearn.inspection.spelling import at_any_depth, labels_in, pattern_for
from glovelearn.inspection.words import gesture_share, sentence_separator
from glovelearn.readers.folders import natural_key


class Points:
    """What each piece of evidence is worth, if it holds in full."""

    # For a label.
    TAKES_MOVE_ALIKE = 4.0
    TAKES_LIE_ALIKE = 2.5  # less, as a wearer's hand shifts the levels too
    ANNOUNCED_LABEL = 4.0  # by a word such as `gesture`
    GESTURE_WORDS = 3.0
    SENTENCES = 4.0
    WORDS = 1.0  # and not numbers
    EVEN_CLASSES = 1.0
    FOLDER = 0.5  # people sort by what matters to them
    ONE_FILE_A_CLASS = -1.0
    COUNTER_INSIDE = -2.5  # `wave_1`
    NAME_INSIDE = -1.5  # `wave_kim`, with each gesture and each name
    LAST_NUMBER = -1.0  # which most often counts the takes
    # For a subject or a session.
    SUBJECT = 2.0
    SESSION = 1.5
    ANNOUNCED_GROUP = 1.0
    # For the whole pattern.
    WORDS_UNEXPLAINED = -2.0
    FOLDER_IGNORED = -1.0
    ALL_FILES = 10.0
    TIE = 0.05


_MOST_LABELS_TRIED = 8
_MOST_GROUPS_TRIED = 6
_MOST_SPELLED = 60


@dataclass(frozen=True)
class Files:
    """What is known of the readable files before their paths are interpreted."""

    paths: list[str]
    features: TakeFeatures  # of some takes
    file_of_take: list[int]  # for each of those, an index into `paths`
    column_labels: list[frozenset[str]] | None = None  # of each file, if a column holds them
    column_roles: tuple[str, ...] = ()  # the other roles that columns fill


def agreement_points(features: TakeFeatures, labels: Sequence[str]) -> float:
    """How much more alike the takes of one label are than any takes."""
    courses, levels = explained_share(features.courses, labels), explained_share(features.levels, labels)
    return Points.TAKES_MOVE_ALIKE * courses + Points.TAKES_LIE_ALIKE * levels


def pattern_proposals(files: Files) -> list[Proposal]:
    """The best patterns, at least one. They read a label unless a column holds it, or no field can be one."""
    proposals: list[Proposal] = []
    for rows in _alike_paths(files.paths):
        own = _subset(files, rows)
        meanings: set[str] = set()
        for score, roles in sorted(_readings(own), key=lambda reading: -reading[0])[:_MOST_SPELLED]:
            meaning = _in_words(roles, ("subject",) if files.column_labels else ("label", "subject"))
            pattern = None if meaning in meanings else pattern_for(own.paths, roles)
            if pattern is None:
                continue
            pattern = at_any_depth(pattern, files.paths)
            coverage = len(labels_in(pattern, files.paths)) / len(files.paths)
            proposals.append(
                Proposal({"pattern": pattern}, score + Points.ALL_FILES * (coverage - 1), meaning)
            )
            meanings.add(meaning)
            if len(meanings) == 2:
                break
    return proposals or [Proposal({"pattern": "**/*"}, -Points.ALL_FILES, "")]


def _alike_paths(paths: list[str]) -> list[list[int]]:
    """The paths of each common depth, and of those the ones with the usual separators, if some lack them."""
    groups = []
    for depth, _ in Counter(path.count("/") for path in paths).most_common(3):
        rows = [row for row, path in enumerate(paths) if path.count("/") == depth]
        signs = [frozenset(paths[row].rpartition("/")[2]) & frozenset(SEPARATORS) for row in rows]
        usual = Counter(signs).most_common(1)[0][0]
        most = [row for row, own in zip(rows, signs, strict=True) if own >= usual]
        groups += [rows, most] if 0.7 * len(rows) < len(most) < len(rows) else [rows]
    return groups


def _subset(files: Files, rows: list[int]) -> Files:
    place = {row: at for at, row in enumerate(rows)}
    kept = [take for take, row in enumerate(files.file_of_take) if row in place]
    return Files(
        [files.paths[row] for row in rows],
        TakeFeatures(files.features.levels[kept], files.features.courses[kept]),
        [place[files.file_of_take[take]] for take in kept],
        files.column_labels and [files.column_labels[row] for row in rows],
        files.column_roles,
    )


def _readings(files: Files) -> Iterator[tuple[float, dict[str, Field]]]:
    fields = fields_of(files.paths)
    words = varying_words(files.paths)
    folders = {field.level for field in fields if field.in_folder and len(field.distinct) > 1}
    words_of = {field: {value: words_in(value) for value in field.distinct} for field in fields}
    for label_points, label, labels in _label_choices(files, fields):
        others = [
            field
            for field in fields
            if label is None or not (field.overlaps(label) or _same_parts(field, label))
        ]
        choices = [_group_choices(role, others, labels, files) for role in ("subject", "session")]
        for (subject_points, subject), (session_points, session) in product(*choices):
            if subject and session and (subject.overlaps(session) or _same_parts(subject, session)):
                continue
            named = {"label": label, "subject": subject, "session": session}
            roles = {role: field for role, field in named.items() if field}
            unexplained = [
                bool(own.difference(*(words_of[field][field.values[row]] for field in roles.values())))
                for row, own in enumerate(words)
            ]
            points = label_points + subject_points + session_points
            points += Points.FOLDER_IGNORED * len(folders - {field.level for field in roles.values()})
            points += Points.TIE * bool(subject and session and subject.position < session.position)
            yield points + Points.WORDS_UNEXPLAINED * float(np.mean(unexplained)), roles


def _label_choices(
    files: Files, fields: list[Field]
) -> list[tuple[float, Field | None, list[frozenset[str]] | None]]:
    """Points, the field, and the gestures in each file."""
    if files.column_labels is not None:
        repeats = (f for f in fields if [frozenset([value]) for value in f.values] == files.column_labels)
        return [(0.0, next(repeats, None), files.column_labels)]
    scored = [(_label_points(field, files), field) for field in fields if _could_be_label(field)]
    best = sorted(scored, key=lambda choice: -choice[0])[:_MOST_LABELS_TRIED]
    return [*((points, field, _gestures(field)) for points, field in best), (-Points.ALL_FILES, None, None)]


def _gestures(field: Field) -> list[frozenset[str]]:
    separator = sentence_separator(field.distinct)
    return [
        frozenset(value.lower().split(separator) if separator else [value.lower()]) for value in field.values
    ]


def _could_be_label(field: Field) -> bool:
    if len(field.distinct) < 2 or field.hint not in (None, "label") or field.names_takes:
        return False
    # With one file for each value, numbers are the names of takes.
    is_one_each = len(field.distinct) == len(field.values)
    are_numbers = field.is_numbered or all(re.search(r"\d\d", value) for value in field.distinct)
    return field.hint == "label" or not (is_one_each and are_numbers)


def _label_points(field: Field, files: Files) -> float:
    # `Wave` and `wave` will be one class, but the letters `A` and `a` two.
    values = [value.lower() if len(value) > 1 else value for value in field.values]
    sizes = Counter(values)
    points = (
        agreement_points(files.features, [values[row] for row in files.file_of_take])
        if files.file_of_take
        else 0
    )
    points += Points.ANNOUNCED_LABEL * (field.hint == "label")
    points += Points.GESTURE_WORDS * gesture_share(field.distinct)
    points += Points.EVEN_CLASSES * evenness(values)
    points += Points.FOLDER * field.in_folder
    points += Points.TIE * (field.is_whole + np.mean([len(words_in(value)) > 1 for value in field.distinct]))
    if field.is_numbered:
        return float(points + Points.LAST_NUMBER * field.is_last + Points.TIE * bool(field.number_prefix))
    points += Points.WORDS
    counted = [re.search(rf"[^\W\d_].*\d\)?$|^\d+[{re.escape(SEPARATORS)}]", value) for value in field.values]
    points += (
        Points.COUNTER_INSIDE
        * np.mean([bool(match) for match in counted])
        / (2 if field.is_whole and field.in_folder else 1)
    )
    if sentence_separator(field.distinct):
        return float(points + Points.SENTENCES)
    points += Points.ONE_FILE_A_CLASS * np.mean([sizes[value] == 1 for value in values])
    return float(
        points + Points.NAME_INSIDE * any(_joins_gesture_and_name(*cut) for cut in inner_cuts(field))
    )


def _joins_gesture_and_name(left: list[str], right: list[str]) -> bool:
    """Whether nearly every left side comes with every right side, and not both are gesture words."""
    are_crossed = len(left) > 0.7 * len(set(left)) * len(set(right))
    both_vary = min(len(set(left)), len(set(right))) > 1
    return both_vary and are_crossed and min(gesture_share(left), gesture_share(right)) < 0.5


def _same_parts(one: Field, other: Field) -> bool:
    """Whether two fields part the files alike, as when a name says again what its folder says."""
    return (
        1 < len(one.distinct) == len(other.distinct) == len(set(zip(one.values, other.values, strict=True)))
    )


def _group_choices(
    role: str, fields: list[Field], labels: list[frozenset[str]] | None, files: Files
) -> list[tuple[float, Field | None]]:
    """The likeliest fields for the subject or the session with their points, and having none."""
    choices: list[tuple[float, Field | None]] = []
    for field in () if role in files.column_roles else fields:
        if _could_be_group(role, field, labels):
            points = Points.SUBJECT if role == "subject" else Points.SESSION
            points += Points.ANNOUNCED_GROUP * (field.hint == role)
            # Rather `s01` than `01`, the folder than the name, and a single number than `01_left`.
            is_plain = field.is_numbered or field.is_date or not re.search(r"\d", "".join(field.distinct))
            points += Points.TIE * (
                field.is_whole + field.in_folder + bool(field.number_prefix) + 2 * is_plain
            )
            choices.append((points if len(field.distinct) > 1 else points / 4, field))
    return [*sorted(choices, key=lambda choice: -choice[0])[:_MOST_GROUPS_TRIED], (0.0, None)]


def _could_be_group(role: str, field: Field, labels: list[frozenset[str]] | None) -> bool:
    # In `p01/s02` the second can only be the session.
    if field.hint not in (None, "subject", role) or field.names_takes:
        return False
    if len(field.distinct) == 1:
        return role == "subject"
    if field.hint == role == "subject":
        return True
    if labels is None:
        return field.hint == role or field.in_folder
    if not vary_within(field.values, labels):
        return False
    if field.is_numbered or field.is_date:
        return field.hint is not None or _is_more_than_a_counter(role, field, labels)
    gestures = {word for own in set(labels) for label in own for word in words_in(label)}
    names_gestures = 2 * sum(bool(words_in(value) & gestures) for value in field.distinct) > len(
        field.distinct
    )
    is_mixed = any(not value[0].isalpha() for value in field.distinct) and not field.in_folder
    is_counted = not field.in_folder and all(
        re.search(r"[^\W\d_][-_ (]+\d+\)?$", value) for value in field.distinct
    )
    if names_gestures or is_mixed or is_counted or gesture_share(field.distinct) > 0.5:
        return False
    return role == "subject" or field.in_folder or field.hint == role


def _is_more_than_a_counter(role: str, field: Field, labels: list[frozenset[str]]) -> bool:
    """Whether a number that nothing announces groups several takes."""
    if field.is_last:  # it counts files, which are sessions if each holds several gestures
        return role == "session" and min(map(len, labels)) > 1
    has_several_takes = len(set(zip(field.values, labels, strict=True))) < len(labels)
    return field.in_folder or (role == "subject" and has_several_takes)


def _in_words(roles: dict[str, Field], told: tuple[str, ...]) -> str:
    """Sessions are left out: readings that differ only in them are not worth a user's attention."""
    plurals = {"label": "classes", "subject": "subjects"}
    return " and ".join(
        f"the {plural} {listing(sorted(roles[role].distinct, key=natural_key), 4)}"
        for role, plural in plurals.items()
        if role in roles and role in told
    )
