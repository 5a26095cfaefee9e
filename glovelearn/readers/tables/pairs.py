"""Lines of `ax:12 ay:7` pairs, as sketches print them for a serial monitor."""

import re
from collections import Counter

from glovelearn.readers.tables.cells import is_number
from glovelearn.readers.unit_names import known_unit

Pairs = dict[str, str]

_KEY = r"[^\W\d][\w.\[\]]{0,60}(?: ?\([^()]{1,20}\))?"
# A value runs up to the next key.
_PAIR = re.compile(rf"(?:^|(?<=[\s,;|>]))({_KEY}) ?[:=]")
_BETWEEN = " \t,;|>"
_AXES = ("w", "x", "y", "z")


def line_pairs(line: str) -> Pairs:
    """A line that is not whole gets the key "", which no whole line has."""
    start, *pieces = _PAIR.split(line)
    entries: list[list[str]] = []  # group, name, unit, cell
    group = start.strip(_BETWEEN)
    for key, value in zip(pieces[::2], pieces[1::2], strict=True):
        cells, unit, heading = _value_parts(value.strip(_BETWEEN))
        # In "Accel X: 1, Y: 2, Z: 3 g", the first word and the unit hold for all three axes.
        group = group if key.lower() in _AXES else ""
        if len(cells) == 1:
            entries.append([group, key, unit, cells[0]])
        else:
            suffixes = "xyz" if len(cells) == 3 else map(str, range(len(cells)))
            entries += [[key, suffix, unit, cell] for suffix, cell in zip(suffixes, cells, strict=True)]
        for entry in entries[-len(_AXES) :] if group and unit else ():
            entry[2] = entry[2] or (unit if entry[0] == group else "")
        group = heading or (key if cells == [""] else group)
    groups = {entry[0] for entry in entries}
    entries = [entry for entry in entries if entry[3] or entry[1] not in groups]
    record = {
        f"{group} {name}".strip() + (f" ({unit})" if unit else ""): cell
        for group, name, unit, cell in entries
    }
    # Values before the first key, or a key that comes twice, would be lost.
    is_whole = len(record) == len(entries) and not re.search(r"\d", start)
    return record if is_whole else dict.fromkeys(["", *record], "")


def _value_parts(value: str) -> tuple[list[str], str, str]:
    """Its numbers, their unit, and a word that heads the next keys. Anything else is one cell."""
    words = re.split(r"[\s;|]+|,\s+" if value.count(",") == 1 else r"[\s;|,]+", value)
    count = next((index for index, word in enumerate(words) if not is_number(word)), len(words))
    numbers, rest = words[:count], words[count:]
    unit = rest.pop(0) if rest and known_unit(rest[0]) else ""
    if not numbers or len(rest) > 1 or not all(map(str.isalpha, rest)):
        return [value], "", ""
    return numbers, unit, "".join(rest)


def holds_numbers(record: Pairs) -> bool:
    return any(map(is_number, record.values()))


def whole_frames(records: dict[int, Pairs]) -> tuple[dict[int, Pairs], list[int], list[int]]:
    """The frames by their first line, the lines that went into them, and the lines that were cut off.

    Unlike JSON, a line of pairs does not show where it was cut, except by the keys that it lacks.
    """
    votes = Counter(frozenset(record) for record in records.values() if holds_numbers(record))
    usual = max(votes, key=lambda keys: votes[keys] * len(keys), default=frozenset([""]))
    # A sketch may print each sensor on a line of its own.
    kinds = [keys for keys in votes if 1 < votes[keys] >= votes[usual] / 2 and not keys & usual] + [usual]
    every_key = frozenset().union(*kinds)
    groups: list[list[int]] = []
    broken, opening = [], None
    for number, record in records.items():
        keys = frozenset(record)
        if keys in kinds:
            opening = opening or keys
            groups += [[]] if keys == opening else []
            groups[-1].append(number)
        elif keys & every_key:
            broken.append(number)
    frames, used = {}, []
    for numbers in groups:
        frame = {key: cell for number in numbers for key, cell in records[number].items()}
        if len(numbers) == len(kinds) and len(frame) == len(every_key):
            frames[numbers[0]] = frame
            used += numbers
        else:
            broken += numbers
    return frames, used, sorted(broken)
