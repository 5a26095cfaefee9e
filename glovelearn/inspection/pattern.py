"""Which piece of the paths is the label, the subject and the session."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from glovelearn.core.errors import listing
from glovelearn.inspection.path_fields import Field, Piece, pieces_of
from glovelearn.inspection.words import gesture_share
from glovelearn.readers.patterns import match_pattern

_ENDING = re.compile(r"(\.[^./]+)(\.gz)?$", re.IGNORECASE)


@dataclass(frozen=True)
class PathMeaning:
    pattern: str
    files: dict[str, str] = field(default_factory=dict)  # labels that no pattern can pick out
    notes: list[str] = field(default_factory=list)


def path_meaning(
    paths: Sequence[str], column_labels: Sequence[frozenset[str]] | None, in_columns: Sequence[str] = ()
) -> PathMeaning:
    """Interpret equally deep `paths`.

    `column_labels` are each file's labels if a column holds them, and `in_columns` the other roles that
    columns fill already.
    """
    endings = {match[1].lower() if (match := _ENDING.search(path)) else "" for path in paths}
    pieces = pieces_of([_ENDING.sub("", path) for path in paths])
    fields = _without_repeats([piece for piece in pieces if isinstance(piece, Field)])
    label = _label_field(fields) if column_labels is None else _field_that_repeats(fields, column_labels)
    if label:
        label.role = "label"
    labels = [frozenset([value]) for value in label.values] if label else column_labels
    _name_groups(fields, labels, [role for role in ("subject", "session") if role not in in_columns])
    notes = [
        f"Took {listing(dict.fromkeys(item.values), 4)} for {item.role}s." for item in fields if item.role
    ]
    ending = endings.pop() if len(endings) == 1 else ".*"
    files = _labels_before_counters(pieces, ending)
    return PathMeaning(_spelled(pieces) + ending, files, notes)


def literal(text: str) -> str:
    """A pattern that fits `text`, though it may hold the signs that patterns use."""
    return re.sub(r"[*?{}\\]", "?", text)


def _labels_in(pattern: str, paths: Sequence[str]) -> list[str]:
    return [tags.get("label", "") for path in paths if (tags := match_pattern(pattern, path)) is not None]


def at_any_depth(pattern: str, paths: Sequence[str]) -> str:
    """Allow for extra folders, such as one wearer's second day, if that adds takes but no labels."""
    labels, levels = _labels_in(pattern, paths), pattern.split("/")
    for place in reversed(range(len(levels)) if len(labels) < len(paths) and "{label}" in pattern else []):
        wider = "/".join([*levels[:place], "**", *levels[place:]])
        more = _labels_in(wider, paths)
        if place and len(more) > len(labels) and set(more) == set(labels):
            return wider
    return pattern


def one_spelling(pattern: str, paths: Sequence[str]) -> dict[str, str]:
    """`data.files` that make `Wave` and `wave` one label. Patterns ignore case; letters may differ by it."""
    labels = Counter(_labels_in(pattern, paths))
    usual = {label.lower(): label for label, _ in reversed(labels.most_common())}
    if len(usual) == len(labels) or min(map(len, labels)) < 2:
        return {}
    return {
        re.sub(r"\{\w+\}", "*", pattern.replace("{label}", literal(label))): label
        for label in sorted(usual.values(), key=lambda label: (len(label), label))
    }


def _without_repeats(fields: list[Field]) -> list[Field]:
    """Names often say again what their folder says."""
    distinct: dict[tuple[int, ...], Field] = {}
    for item in fields:
        numbers: dict[str, int] = {}
        distinct.setdefault(tuple(numbers.setdefault(value, len(numbers)) for value in item.values), item)
    return list(distinct.values())


def _label_field(fields: list[Field]) -> Field | None:
    for item in fields:
        if item.hint == "label":
            return item
    free = [item for item in fields if item.hint is None]
    words = [item for item in free if not item.numbered and _could_be_labels(item)]
    numbers = [item for item in free if item.numbered and _could_be_labels(item)]
    # The last number counts the takes, unless there is nothing else.
    inner_numbers = [item for item in numbers if item is not fields[-1]]
    if not words:
        return next(reversed(inner_numbers or numbers), None)
    best = max(reversed(words), key=lambda item: gesture_share(item.values))
    below = [item for item in inner_numbers if item.in_folder and fields.index(item) > fields.index(best)]
    could_be_names = not gesture_share(best.values) and all(map(str.isascii, best.values))
    return below[-1] if below and could_be_names and len(words) == 1 else best


def _could_be_labels(item: Field) -> bool:
    distinct = set(item.values)
    if len(distinct) < len(item.values):
        return not item.numbered or max(len(re.sub(r"\D", "", value)) for value in distinct) <= 3
    # One file for each gesture has names without numbers; otherwise these are names of takes.
    return not any(re.search(r"\d\d", value) for value in distinct) and not item.numbered


def _field_that_repeats(fields: list[Field], labels: Sequence[frozenset[str]]) -> Field | None:
    """The piece of the path that says what the label column says."""
    agrees = (item for item in fields if all({a} == b for a, b in zip(item.values, labels, strict=True)))
    return next(agrees, None)


def _name_groups(fields: list[Field], labels: Sequence[frozenset[str]] | None, roles: list[str]) -> None:
    """Give the roles of subject and session to fields whose every value comes with several labels."""
    groups = [item for item in fields if not item.role and item.hint != "take" and _spans(item, labels)]
    # In "p01/s02" the second can only be the session.
    for role in list(roles):
        announced = next((item for item in groups if item.hint == role and not item.role), None)
        if announced:
            announced.role = role
            roles.remove(role)
    whole_sessions = labels is not None and min(map(len, labels)) > 1
    for item in groups:
        counts_takes = item.numbered and item is fields[-1] and not item.hint
        if item.role or not roles or item.hint == "session":
            continue
        if counts_takes and whole_sessions and "session" in roles:
            item.role = roles.pop()
        elif not counts_takes and (roles[0] == "subject" or item.in_folder or item.hint):
            item.role = roles.pop(0)


def _spans(item: Field, labels: Sequence[frozenset[str]] | None) -> bool:
    if labels is None:
        return item.hint is not None or item.in_folder
    seen: dict[str, set[str]] = {}
    for value, own in zip(item.values, labels, strict=True):
        seen.setdefault(value, set()).update(map(str.lower, own))
    counts = Counter(label for own in seen.values() for label in own)
    is_shared = sum(count > 1 for count in counts.values()) > len(counts) / 2
    return is_shared and sum(map(len, seen.values())) / len(seen) >= max(1.5, len(counts) / 2)


def _labels_before_counters(pieces: list[Piece], ending: str) -> dict[str, str]:
    """`wave7` and `wave12` have no mark where the label ends, so each label gets a pattern of its own."""
    label, counter = ["", *pieces][-2:]
    if not (isinstance(label, Field) and isinstance(counter, Field)):
        return {}
    widths = set(map(len, counter.values))
    if len(widths) == 1:
        pieces[-1] = Field(counter.values, False, role="?" * widths.pop())
        return {}
    role, label.role, counter.role = label.role, None, None
    if role != "label":
        return {}
    start = re.sub(r"\{\w+\}", "*", _spelled(pieces[:-2]))
    # Later entries win, so "upleft*" has to follow "up*".
    return {f"{start}{name}*{ending}": name for name in sorted(set(label.values))}


def _spelled(pieces: Sequence[Piece]) -> str:
    texts = []
    for piece in pieces:
        if isinstance(piece, str):
            texts.append(literal(piece))
        elif piece.role is None:
            texts.append("*")
        else:
            texts.append(piece.role if "?" in piece.role else f"{{{piece.role}}}")
    levels = re.sub(r"\*+", "*", "".join(texts)).split("/")
    return "/".join(level if "{" in level or "*" not in level else "*" for level in levels)
