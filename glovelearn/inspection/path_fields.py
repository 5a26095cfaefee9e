"""The pieces of file paths that could be a label, a subject or a session, such as `thumbs_up` and `s01`.

A cut is a place that can be found in every name of one level, such as its second last underscore. Any two
cuts enclose a field. Fields may overlap: which of them mean something is decided later.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from glovelearn.inspection.words import SPLIT_NAMES, gesture_share, hinted_role
from glovelearn.readers.patterns import DATE, SHAPES

ENDING = re.compile(r"(\.[^./]+)(\.gz)?$", re.IGNORECASE)
SEPARATORS = " _-.,()[]#+@=~"
_TOKEN = re.compile(rf"[^{re.escape(SEPARATORS)}]+")
_DATE_AND_TIME = re.compile(
    rf"(?<!\d)({DATE})(?:[-_ T]{{0,3}}(\d\d[-_.:h]?\d\d(?:[-_.:m]?\d\d(?:\.\d+)?)?Z?))?(?!\d)"
)
# A hash or another made-up name, such as `8fc1bfdf`.
_ID = re.compile(
    r"(?<![a-z\d])(?=[a-z]*\d)(?=\d*[a-z])(?:[a-f\d]{6,}|(?:[a-z]*\d+[a-z]+){2}[a-z\d]*(?<=[a-z\d]{8}))(?![a-z\d])"
)
_NUMBERED = re.compile(r"([^\W\d_]*)(\d+)")
_LETTERS = re.compile(SHAPES["letters"])
_WORD = re.compile(r"[^\W\d_]+")
_CAPITAL_IN_A_WORD = re.compile(r"(?<=[^\W\d_A-Z])[A-Z]")
_BEFORE_A_CAPITAL = "before a capital"
_MOST_CUTS_FROM_A_SIDE = 6

Place = tuple[int, int]  # where the text before a cut ends, and where the text after it starts


@dataclass(frozen=True, eq=False)
class Field:
    """One piece of the paths. `values` has an entry for each path."""

    level: int  # from 0, the outermost folder
    spans: dict[str, Place]  # for each name of that level, where the piece starts and ends
    values: list[str]
    in_folder: bool
    is_whole: bool  # it is the whole name
    is_last: bool  # nothing that varies comes after it
    word_before: str  # if all names have the same one there

    @cached_property
    def distinct(self) -> frozenset[str]:
        return frozenset(self.values)

    @cached_property
    def is_date(self) -> bool:
        return all(re.fullmatch(DATE, value) for value in self.distinct)

    @cached_property
    def number_prefix(self) -> str | None:
        """The letters that all values have before their number; None unless they are numbered alike."""
        matches = [_NUMBERED.fullmatch(value) for value in self.distinct]
        prefixes = {match[1].lower() if match else None for match in matches}
        return prefixes.pop() if len(prefixes) == 1 else None

    @property
    def is_numbered(self) -> bool:
        return self.number_prefix is not None

    @cached_property
    def hint(self) -> str | None:
        """The role that the field's form, or a word such as `subject` or `trial`, announces."""
        if self.is_date or {value.lower() for value in self.distinct} <= SPLIT_NAMES:
            return "session"
        # Edge Impulse numbers the pieces of a sample `.s1`, `.s2`.
        if self.is_numbered and all(_ID.search(name[:start]) for name, (start, _) in self.spans.items()):
            return "take"
        role = hinted_role(self.number_prefix or self.word_before, self.is_numbered)
        return role if self.is_numbered or role != "take" else None  # `rec_wave` counts nothing

    @cached_property
    def names_takes(self) -> bool:
        """Whether most values hold a time, a long number or a made-up id, as only names of takes do."""
        # A long number that several files share may be a participant's.
        long_number = r"\d{5}" if 2 * len(self.distinct) > len(self.values) else r"\d{9}"
        marks = (_DATE_AND_TIME, _ID, re.compile(long_number))
        marked = [value for value in self.distinct if any(mark.search(value) for mark in marks)]
        return not self.is_date and 2 * len(marked) > len(self.distinct)

    @cached_property
    def partition(self) -> tuple[int, ...]:
        """Equal for fields that part the files alike, as when a name says again what its folder says."""
        numbers: dict[str, int] = {}
        return tuple(numbers.setdefault(value, len(numbers)) for value in self.values)

    def overlaps(self, other: "Field") -> bool:
        return self.level == other.level and any(
            start < other.spans[name][1] and other.spans[name][0] < end
            for name, (start, end) in self.spans.items()
        )

    @property
    def position(self) -> tuple[int, int]:
        return self.level, next(iter(self.spans.values()))[0]


def levels_of(paths: Sequence[str]) -> list[list[str]]:
    """For equally deep paths, the names at each level. The files' names lack their endings."""
    return [list(names) for names in zip(*(ENDING.sub("", path).split("/") for path in paths), strict=True)]


def words_in(text: str) -> set[str]:
    """The lower-case words of a path or a value, without made-up ids and the T of a time."""
    plain = _ID.sub(" ", _DATE_AND_TIME.sub(" ", text))
    return set(_WORD.findall(_CAPITAL_IN_A_WORD.sub(r" \g<0>", plain).lower()))


def fields_of(paths: Sequence[str]) -> list[Field]:
    """All fields of equally deep paths that vary, and constant ones that name a subject, such as `s01`."""
    levels = levels_of(paths)
    fields = []
    for level, names in enumerate(levels):
        distinct = list(dict.fromkeys(names))
        is_deepest = all(len(set(below)) == 1 for below in levels[level + 1 :])
        for spans in _spans(distinct):
            values = {name: name[start:end] for name, (start, end) in spans.items()}
            if not _is_trimmed(set(values.values())):
                continue
            before = {"".join(_WORD.findall(name[:start])[-1:]) for name, (start, _) in spans.items()}
            follows_word = all(
                name[:start].rstrip(SEPARATORS)[-1:].isalpha() for name, (start, _) in spans.items()
            )
            field = Field(
                level,
                spans,
                [values[name] for name in names],
                in_folder=level < len(levels) - 1,
                is_whole=all(name == value for name, value in values.items()),
                is_last=is_deepest and len({name[end:] for name, (_, end) in spans.items()}) == 1,
                word_before=before.pop() if len(before) == 1 and follows_word else "",
            )
            if len(field.distinct) > 1 or (field.is_numbered and field.hint == "subject"):
                fields.append(field)
    return fields


def _is_trimmed(values: set[str]) -> bool:
    """Whether no fixed text is left at either end: `rec_left` is `left`, but `swipe_left` stays whole."""
    tokens = [_TOKEN.findall(value) for value in values]
    if not all(tokens):
        return False
    for side in (0, -1):
        edge = {own[side] for own in tokens}
        has_fixed_word = len(edge) == 1 and min(map(len, tokens)) > 1 and gesture_share(edge) < 1
        has_fixed_sign = all(value[side] in SEPARATORS for value in values)
        # A date's year and month are often the same in all names.
        if has_fixed_sign or (has_fixed_word and not all(re.fullmatch(DATE, value) for value in values)):
            return False
    return True


def _spans(names: list[str]) -> Iterator[dict[str, Place]]:
    places = [_places(name) for name in names]
    shared = {
        key: tuple(own[key] for own in places) for key in places[0] if all(key in own for own in places)
    }
    cuts = {
        cut
        for (kind, _), cut in shared.items()
        if kind != _BEFORE_A_CAPITAL or _parts_gesture_from_name(names, cut)
    }
    seen = set()
    for pair in combinations(sorted(cuts), 2):
        spans = tuple((left[1], right[0]) for left, right in zip(*pair, strict=True))
        if spans not in seen and all(start < end for start, end in spans):
            seen.add(spans)
            yield dict(zip(names, spans, strict=True))


def _parts_gesture_from_name(names: list[str], cut: tuple[Place, ...]) -> bool:
    """Whether a capital stands between two fields, as in `annaWave`. Mostly it joins one: `swipeLeft`."""
    left = {_WORD.findall(name[:at])[-1] for name, (at, _) in zip(names, cut, strict=True)}
    right = {_WORD.findall(name[at:])[0] for name, (at, _) in zip(names, cut, strict=True)}
    fewer, more = sorted(map(gesture_share, (left, right)))
    return min(len(left), len(right)) > 1 and fewer == 0 and more >= 0.5


def _places(name: str) -> dict[tuple[str, int], Place]:
    """The places where a name can be cut, each by its kind and its count from the left or the right."""
    by_kind: dict[str, list[Place]] = defaultdict(list)
    by_kind["edge"] = [(0, 0), (len(name), len(name))]
    whole: set[int] = set()  # the places inside dates, times and ids
    for moment in _DATE_AND_TIME.finditer(name):
        by_kind["date"] += [(at, at) for at in moment.span(1)]
        whole.update(*(range(moment.start(part) + 1, moment.end(part)) for part in (1, 2)))
    for made_up in _ID.finditer(name):
        whole.update(range(made_up.start() + 1, made_up.end()))
    for at, sign in enumerate(name):
        if at in whole:
            continue
        if sign in SEPARATORS:
            by_kind[sign].append((at, at + 1))
        elif at and name[at - 1] not in SEPARATORS and sign.isdigit() != name[at - 1].isdigit():
            by_kind["before a number" if sign.isdigit() else "after a number"].append((at, at))
        elif _CAPITAL_IN_A_WORD.match(name, at):
            by_kind[_BEFORE_A_CAPITAL].append((at, at))
    if letters := _LETTERS.match(name):  # `wave`, `wave2` and `wave (1)` have no other cut in common
        by_kind["after the first words"] = [(letters.end(), letters.end())]
    places = {}
    for kind, found in by_kind.items():
        for count in range(min(len(found), _MOST_CUTS_FROM_A_SIDE)):
            places[kind, count], places[kind, -1 - count] = found[count], found[-1 - count]
    return places


def varying_words(paths: Sequence[str]) -> list[set[str]]:
    """For each path, its words that not all paths have."""
    words = [words_in(ENDING.sub("", path)) for path in paths]
    fixed = set.intersection(*words)
    return [own - fixed for own in words]


def inner_cuts(field: Field) -> Iterator[tuple[list[str], list[str]]]:
    """The field's values as two sides, cut after their first word, and before their last."""
    tokens = [_TOKEN.findall(value) for value in field.distinct]
    if min(map(len, tokens)) > 1:
        for at in (1, -1):
            yield [" ".join(own[:at]) for own in tokens], [" ".join(own[at:]) for own in tokens]
