"""Writing the pattern that reads chosen fields out of paths, and checking that it does."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product, takewhile

from glovelearn.core.errors import GloveError
from glovelearn.inspection.path_fields import ENDING, SEPARATORS, Field, levels_of
from glovelearn.inspection.words import hinted_role
from glovelearn.readers.patterns import SHAPES, has_field, literal, match_pattern, unescaped

_SIGNS = re.escape(SEPARATORS)


def pattern_for(paths: Sequence[str], roles: Mapping[str, Field]) -> str | None:
    """The plainest pattern that reads each role's field from equally deep `paths`; None if there is none.

    Fixed text becomes `*` unless it announces a role, as `gesture_` does. It may be the one wearer's name,
    and the pattern should still fit when others are added.
    """
    endings = {match[1].lower() if (match := ENDING.search(path)) else "" for path in paths}
    ending = literal(endings.pop()) if len(endings) == 1 else ".*"
    levels = levels_of(paths)
    spelled = []
    for level, names in enumerate(levels):
        own = {role: field for role, field in roles.items() if field.level == level}
        own = dict(sorted(own.items(), key=lambda item: item[1].position))
        whole_names = dict(zip((path.split("/")[level] for path in paths), names, strict=True))
        tail = ending if level == len(levels) - 1 else ""
        fitting = (text + tail for text in _spellings(own) if _reads(text + tail, whole_names, own))
        if (text := next(fitting, None)) is None:
            return None
        spelled.append(text)
    return "/".join(spelled)


def _reads(pattern: str, names: dict[str, str], roles: Mapping[str, Field]) -> bool:
    """`names` maps each whole name to the name without its ending."""
    try:
        return all(
            match_pattern(pattern, whole)
            == {role: unescaped(stem[slice(*field.spans[stem])]) for role, field in roles.items()}
            for whole, stem in names.items()
        )
    except GloveError:  # past the limit of wildcards
        return False


def _spellings(roles: Mapping[str, Field]) -> Iterator[str]:
    """For the fields of one level in their order, patterns from the plainest to the most exact."""
    if not roles:
        yield "*"
        return
    fields = list(roles.values())
    pieces = [_gap_spellings(None, fields[0])]
    for (role, field), following in zip(roles.items(), [*fields[1:], None], strict=True):
        pieces += [_field_spellings(role, field), _gap_spellings(field, following)]
    # A field's shape fits more new names than a count of the pieces beside it, so those are tried last.
    choices = product(*(range(len(piece)) for piece in pieces))
    for choice in sorted(choices, key=lambda choice: (sum(choice[::2]), sum(choice[1::2]))):
        yield "".join(piece[at] for piece, at in zip(pieces, choice, strict=True))


def _field_spellings(role: str, field: Field) -> list[str]:
    if field.is_date:
        return [f"{{{role}}}" if field.is_whole else f"{{{role}:date}}"]
    shapes = ["short" if role == "label" else "long"]
    shapes += [
        name
        for name in ("word", "letters", "number", "camel")
        if all(re.fullmatch(SHAPES[name], v) for v in field.distinct)
    ]
    return [f"{{{role}}}", *(f"{{{role}:{shape}}}" for shape in shapes)]


def _gap_spellings(before: Field | None, after: Field | None) -> list[str]:
    """What stands between two fields, or between a field and the start or end of the name."""
    starts = {name: span[1] for name, span in before.spans.items()} if before else {}
    ends = {name: span[0] for name, span in after.spans.items()} if after else {}
    texts = [name[starts.get(name, 0) : ends.get(name)] for name in starts or ends]
    if len(set(texts)) == 1 and _is_safe_to_fix(texts[0]):
        return [literal(texts[0])]
    opening = _shared_signs(texts) if before else ""
    closing = _shared_signs([text[::-1] for text in texts])[::-1] if after else ""
    if after and after.word_before and hinted_role(after.word_before, after.is_numbered):
        closing = after.word_before + closing
    spellings = [f"{opening}*{closing}"]
    if before and after:  # one separator may serve both fields
        spellings += [f"{opening}*", f"*{closing}"]
    # One wildcard for each piece, where a single one would let a field swallow some.
    for sign in dict.fromkeys(closing[-1:] + opening[:1]):
        more = min(text.count(sign) for text in texts) - (opening + closing).count(sign)
        spellings += [f"{opening}*{f'{sign}*' * more}{closing}"] if more > 0 else []
    return spellings


def _shared_signs(texts: list[str]) -> str:
    """The separators that all texts start with."""
    shared = takewhile(
        lambda signs: len(set(signs)) == 1 and signs[0] in SEPARATORS, zip(*texts, strict=False)
    )
    return "".join(signs[0] for signs in shared)


def _is_safe_to_fix(text: str) -> bool:
    words = re.findall(f"[^{_SIGNS}]+", text)
    return all(hinted_role(word, before_number=True) for word in words)


def labels_in(pattern: str, paths: Sequence[str]) -> list[str]:
    """The label of each path that the pattern fits; empty if it reads none."""
    return [tags.get("label", "") for path in paths if (tags := match_pattern(pattern, path)) is not None]


def at_any_depth(pattern: str, paths: Sequence[str]) -> str:
    """Allow for extra folders, such as one wearer's second day, if that adds takes but no labels."""
    labels, levels = labels_in(pattern, paths), pattern.split("/")
    if len(labels) == len(paths):
        return pattern
    best, most = pattern, len(labels)
    for place in reversed(range(len(levels))):
        # `**/` in place of a level of no meaning also fits the paths that lack that level.
        after = levels[place + 1 :] if levels[place] == "*" and place < len(levels) - 1 else levels[place:]
        wider = "/".join([*levels[:place], "**", *after])
        more = labels_in(wider, paths)
        moves_subjects = place == 0 and has_field(pattern, "subject")
        if len(more) > most and set(more) == set(labels) and not moves_subjects:
            best, most = wider, len(more)
    return best


def one_spelling(pattern: str, paths: Sequence[str]) -> dict[str, str]:
    """`data.files` that make `Wave` and `wave` one label. Patterns ignore case; letters may differ by it."""
    labels = Counter(labels_in(pattern, paths))
    usual = {label.lower(): label for label, _ in reversed(labels.most_common())}
    if len(usual) == len(labels) or min(map(len, labels)) < 2:
        return {}
    others_open = re.sub(r"\{(?!label)[^}]*\}", "*", pattern)
    start, end = re.split(r"\{label[^}]*\}", others_open)
    # Later entries win, so `upleft*` has to follow `up*`.
    return {
        start + literal(label) + end: label for label in sorted(usual.values(), key=lambda x: (len(x), x))
    }
