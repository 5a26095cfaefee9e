"""Which field of the paths is the label, the subject and the session: proposals for `data.pattern`.

Every plausible way to hand out the roles gets points for the evidence below. The best ones are written as
patterns, and a pattern counts only if it reads exactly the fields that it was written for.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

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
from glovelearn.inspection.proposals import CLOSE, Proposal
from glovelearn.inspection.spelling import at_any_depth, labels_in, pattern_for
from glovelearn.inspection.words import gesture_share, sentence_separator
from glovelearn.readers.folders import natural_key

Reading = tuple[float, dict[str, Field]]  # points, and the field of each role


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
    NAME_INSIDE = -3.0  # `wave_kim`, with each gesture and each name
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


# As in `01_wave`, `wave_1`, `wave (1)` and `wave1`, but not in `g1`.
_COUNTER = re.compile(
    rf"^\d+[{re.escape(SEPARATORS)}]+|(?:[{re.escape(SEPARATORS)}]+|(?<=[^\W\d_]{{2}}))\d+\)?$"
)
_SHARE_IF_ONLY_ANNOUNCED = 0.2  # of a group's points
_MOST_LABELS_TRIED = 8
_MOST_GROUPS_TRIED = 6
_MOST_SPELLED = 60


@dataclass(frozen=True)
class Files:
    """What is known of the readable files before their paths are interpreted."""

    paths: list[str]
    # Of some files. The takes of one file are alike whatever its name means, so each file has one row.
    features: TakeFeatures
    described: list[int]  # for each row, an index into `paths`
    column_labels: list[frozenset[str]] | None = None  # of each file, if a column holds them
    column_roles: tuple[str, ...] = ()  # the other roles that columns fill


def agreement_points(features: TakeFeatures, labels: Sequence[str]) -> float:
    """How much more alike the takes of one label are than any takes."""
    courses, levels = explained_share(features.courses, labels), explained_share(features.levels, labels)
    return Points.TAKES_MOVE_ALIKE * courses + Points.TAKES_LIE_ALIKE * levels


def pattern_proposals(files: Files) -> list[Proposal]:
    """The best patterns, at least one. They read a label unless a column holds it, or no field can be one."""
    proposals = []
    for rows in _alike_paths(files.paths):
        own = _subset(files, rows)
        readings = sorted(_readings(own), key=lambda reading: -reading[0])
        spelled = list(islice(_spelled(readings[:_MOST_SPELLED], own, files.paths), 2))
        proposals += [proposal for proposal, _ in spelled]
        if spelled and _rests_on_values_alone(roles := spelled[0][1]):
            # An armband can differ more between wearers than between gestures, so the user should check.
            swapped = [item for item in readings if item[1].get("label") is roles["subject"]]
            for proposal, _ in islice(_spelled(swapped[:_MOST_SPELLED], own, files.paths), 1):
                proposals.append(
                    replace(proposal, score=max(proposal.score, spelled[0][0].score - CLOSE / 2))
                )
    return proposals or [Proposal({"pattern": "**/*"}, -Points.ALL_FILES, "")]


def _spelled(
    readings: list[Reading], files: Files, all_paths: list[str]
) -> Iterator[tuple[Proposal, dict[str, Field]]]:
    """The readings that a pattern can express, as far as they differ in their classes or subjects."""
    told = ("subject",) if files.column_labels else ("label", "subject")
    outcomes = set()
    for score, roles in readings:
        varying = [role for role in told if role in roles and len(roles[role].distinct) > 1]
        outcome = tuple((role, roles[role].partition) for role in varying)
        pattern = None if outcome in outcomes else pattern_for(files.paths, roles)
        if pattern is not None:
            outcomes.add(outcome)
            pattern = at_any_depth(pattern, all_paths)
            left_out = 1 - len(labels_in(pattern, all_paths)) / len(all_paths)
            meaning = " and ".join(_in_words(role, roles[role]) for role in varying)
            yield Proposal({"pattern": pattern}, score - Points.ALL_FILES * left_out, meaning), roles


def _rests_on_values_alone(roles: dict[str, Field]) -> bool:
    """Whether no word in the paths says which of two fields is the label and which the subject."""
    label, subject = roles.get("label"), roles.get("subject")
    if label is None or subject is None or label.hint or subject.hint:
        return False
    return gesture_share(label.distinct) < 0.3 and not sentence_separator(label.distinct)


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
    kept = [at for at, row in enumerate(files.described) if row in place]
    return Files(
        [files.paths[row] for row in rows],
        TakeFeatures(files.features.levels[kept], files.features.courses[kept]),
        [place[files.described[at]] for at in kept],
        files.column_labels and [files.column_labels[row] for row in rows],
        files.column_roles,
    )


def _readings(files: Files) -> Iterator[Reading]:
    fields = fields_of(files.paths)
    words = varying_words(files.paths)
    folders = {field.level for field in fields if field.in_folder and len(field.distinct) > 1}
    words_of = {field: {value: words_in(value) for value in field.distinct} for field in fields}
    for label_points, label, labels in _label_choices(files, fields):
        others = [
            field
            for field in fields
            if label is None or not (field.overlaps(label) or field.partition == label.partition)
        ]
        choices = [_group_choices(role, others, labels, files) for role in ("subject", "session")]
        for (subject_points, subject), (session_points, session) in product(*choices):
            if session and not _can_be_session(session, subject, files):
                continue
            named = {"label": label, "subject": subject, "session": session}
            roles = {role: field for role, field in named.items() if field}
            unexplained = [
                bool(own.difference(*(words_of[field][field.values[row]] for field in roles.values())))
                for row, own in enumerate(words)
            ]
            points = label_points + subject_points + session_points
            points += Points.FOLDER_IGNORED * len(folders - {field.level for field in roles.values()})
            yield points + Points.WORDS_UNEXPLAINED * float(np.mean(unexplained)), roles


def _can_be_session(session: Field, subject: Field | None, files: Files) -> bool:
    """A field that nothing marks as the session is one only beside a subject."""
    if subject is None:
        return (
            session.hint == "session"
            or "subject" in files.column_roles
            or (session.is_numbered and session.is_last and not session.hint)
        )
    # In `p01/s02` the second can only be the session.
    comes_second = subject.position < session.position and (subject.hint or not session.hint)
    if session.hint != "session" and not comes_second:
        return False
    has_several = len(set(zip(subject.values, session.values, strict=True))) > len(subject.distinct)
    is_marked = session.hint == "session" and subject.partition != session.partition
    return (has_several or is_marked) and not subject.overlaps(session)


def _label_choices(
    files: Files, fields: list[Field]
) -> list[tuple[float, Field | None, list[frozenset[str]] | None]]:
    """Points, the field, and the gestures in each file."""
    if files.column_labels is not None:
        repeats = (f for f in fields if [frozenset([value]) for value in f.values] == files.column_labels)
        return [(0.0, next(repeats, None), files.column_labels)]
    scored = [
        (_label_points(field, files) + _folder_points(field, fields), field)
        for field in fields
        if _could_be_label(field)
    ]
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
    points = Points.ANNOUNCED_LABEL * (field.hint == "label")
    if files.described:
        points += agreement_points(files.features, [values[row] for row in files.described])
    points += Points.GESTURE_WORDS * gesture_share(field.distinct)
    points += Points.EVEN_CLASSES * evenness(values)
    points += Points.FOLDER * field.in_folder
    # Rather `thumbs_up` than `thumbs`, and `g1` than `1`.
    length = sum(map(len, field.distinct)) / len(field.distinct)
    points += Points.TIE * (field.is_whole + length / 10)
    if field.is_numbered:
        return points + Points.LAST_NUMBER * field.is_last
    if sentence_separator(field.distinct):
        return points + Points.WORDS + Points.SENTENCES
    sizes = Counter(values)
    points += Points.WORDS * any(map(words_in, field.distinct))
    points += Points.ONE_FILE_A_CLASS * sum(size == 1 for size in sizes.values()) / len(values)
    inside = Points.COUNTER_INSIDE * _counted_share(field)
    inside += Points.NAME_INSIDE * max(
        (_joins_gesture_and_name(*cut) for cut in inner_cuts(field)), default=0
    )
    # Someone who makes the folders `fist_1` and `fist_2` may well mean two gestures.
    return points + (inside / 2 if field.is_whole and field.in_folder else inside)


def _folder_points(label: Field, fields: list[Field]) -> float:
    """Against a label such as `hoop_kim` in the folder `hoop`, which only adds a name to its folder's."""
    for folder in fields:
        if folder.in_folder and folder.is_whole and 1 < len(folder.distinct) < len(label.distinct):
            pairs = set(zip(folder.values, label.values, strict=True))
            if all(outer in value for outer, value in pairs):
                added = [value.replace(outer, " ") for outer, value in pairs]
                is_one_name = min(gesture_share(folder.distinct), gesture_share(added)) >= 0.5  # swipe_left
                return 0.0 if is_one_name else Points.NAME_INSIDE
    return 0.0


def _counted_share(field: Field) -> float:
    """The share of the files whose value holds a counter: all have a number, or some differ only in it."""
    stems = {value: _COUNTER.sub("", value) for value in field.distinct}
    values_of_stem = Counter(stems.values())
    all_have_one = all(stem != value for value, stem in stems.items())
    is_counted = [all_have_one or values_of_stem[stems[value]] > 1 for value in field.values]
    return float(np.mean(is_counted))


def _joins_gesture_and_name(left: list[str], right: list[str]) -> float:
    """From 0 to 1. It takes nearly every left side to come with every right side."""
    are_crossed = len(left) > 0.7 * len(set(left)) * len(set(right))
    both_vary = min(len(set(left)), len(set(right))) > 1
    sides_of_gestures = (gesture_share(left) >= 0.5) + (gesture_share(right) >= 0.5)
    # Without a known word, the sides may be those of `swipe_left` in another language.
    return {0: 0.5, 1: 1.0, 2: 0.0}[sides_of_gestures] if both_vary and are_crossed else 0.0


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
            # A subject who has gestures of their own alone speaks against the label, announced or not.
            is_crossed = len(field.distinct) > 1 and (labels is None or vary_within(field.values, labels))
            choices.append((points if is_crossed else points * _SHARE_IF_ONLY_ANNOUNCED, field))
    is_announced = any(field and field.hint == role and points > Points.SUBJECT for points, field in choices)
    if role == "subject" and is_announced:  # then the `l` of `s02_l` is no subject
        choices = [(points, field) for points, field in choices if field and field.hint == role]
    return [*sorted(choices, key=lambda choice: -choice[0])[:_MOST_GROUPS_TRIED], (0.0, None)]


def _could_be_group(role: str, field: Field, labels: list[frozenset[str]] | None) -> bool:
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
    return _are_names(field, labels) and (role == "subject" or field.in_folder or field.hint == role)


def _are_names(field: Field, labels: list[frozenset[str]]) -> bool:
    """Whether the values could name people or days: they are no gestures, and hold no counters."""
    gestures = {word for own in set(labels) for label in own for word in words_in(label)}
    # The letter of `ana_b` may be a sign as well.
    with_gestures = [
        value
        for value in field.distinct
        if words_in(value)
        and (words_in(value) <= gestures or any(len(word) > 1 for word in words_in(value) & gestures))
    ]
    if len(with_gestures) > len(field.distinct) / 4 or gesture_share(field.distinct) > 0.5:
        return False
    if field.in_folder:
        return True
    if len({re.split(r"[\W_]", value)[0] for value in field.distinct}) == 1:  # `log` and `log_slow`
        return False
    has_odd_numbers = any(re.search(r"^[\W\d]|\d[^\W\d_]", value) for value in field.distinct)
    return not has_odd_numbers and not all(re.search(r"[-_ (]\d+\)?$", value) for value in field.distinct)


def _is_more_than_a_counter(role: str, field: Field, labels: list[frozenset[str]]) -> bool:
    """Whether a number that nothing announces groups several takes."""
    if field.is_last:  # it counts files, which are sessions if each holds several gestures
        return role == "session" and min(map(len, labels)) > 1
    has_several_takes = len(set(zip(field.values, labels, strict=True))) < len(labels)
    return field.in_folder or (role == "subject" and has_several_takes)


def _in_words(role: str, field: Field) -> str:
    plural = "classes" if role == "label" else f"{role}s"
    return f"the {plural} {listing(sorted(field.distinct, key=natural_key), 4)}"
