"""Lines that name their own values: JSON Lines, and pairs such as `ax:12 ay:7`."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles
from glovelearn.readers.tables.cells import is_clock, is_missing, is_number, parse_number
from glovelearn.readers.tables.dialect import sampled_lines
from glovelearn.readers.tables.source import MAX_LINE, check_line_lengths, check_width
from glovelearn.readers.tables.table import Table, column_names

Record = dict[str, Any]

_KEY = r"[^\W\d][\w.\[\]]{0,60}(?: ?\([^()]{1,20}\))?"
# A value runs up to the next key.
_PAIR = re.compile(rf"(?:^|(?<=[\s,;|>]))({_KEY}) ?[:=]")
_BETWEEN = " \t,;|>"
_MAX_SPARSENESS = 20


def record_parser(text: str) -> Callable[[str], Record] | None:
    """What turns one of the text's lines into a record; None if they are not records."""
    sample = [line[:MAX_LINE] for line in sampled_lines(text)]
    if 2 * sum(line.lstrip().startswith("{") for line in sample) > len(sample):
        return _json_record
    if 2 * sum(_holds_numbers(_pairs(line)) for line in sample if ":" in line or "=" in line) > len(sample):
        return _pairs
    return None


def record_table(text: str, source: str, options: ReadOptions) -> Table | None:
    """None if the text is not made of records."""
    if re.match(r"\s*\[\s*\{", text):
        return _table(dict(enumerate(_json_array(text, source), 1)), [], source, options)
    parse = record_parser(text)
    if parse is None:
        return None
    check_line_lengths(text, source)
    lines = {
        number: line.strip()
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.startswith(("#", "//", "```"))
    }
    records = {number: parse(line) for number, line in lines.items()}
    if parse is _pairs:
        # Unlike JSON, a line of pairs does not show where it was cut, except by the keys that it lacks.
        votes = Counter(frozenset(record) for record in records.values() if _holds_numbers(record))
        usual = max(votes, key=lambda keys: votes[keys] * len(keys))
        broken = [
            number for number, record in records.items() if record.keys() != usual and record.keys() & usual
        ]
        records = {number: record for number, record in records.items() if record.keys() == usual}
        if not text.endswith("\n") and "" in records.get(max(lines), {}).values():
            del records[max(lines)]
    else:
        broken = [
            number for number, record in records.items() if not record and set("{}") & set(lines[number])
        ]
        records = {number: record for number, record in records.items() if record}
    if not records:
        raise GloveError("no line is a whole record.", source, "Write one JSON object on each line.")
    first, last = min(records), max(records)
    damaged = [number for number in broken if first < number < last]
    if damaged and options.bad_rows == "error":
        raise GloveError(
            f"{lines[damaged[0]][:40]!r} is not a whole record of {listing(records[first], 6)}.",
            f"{source}, line {damaged[0]}",
            "The line looks cut off. Remove it, or set data.bad_rows: skip.",
        )
    skipped = [number for number in lines if number not in records]
    notes = [
        f"line {number}: skipped, with {len(skipped) - 1} more that are no whole record."
        for number in skipped[:1]
    ]
    return _table(records, notes, source, options)


def _pairs(line: str) -> Record:
    start, *pieces = _PAIR.split(line)
    record = {key: value.strip(_BETWEEN) for key, value in zip(pieces[::2], pieces[1::2], strict=True)}
    # Values before the first key, or a key that comes twice, would be lost.
    is_whole = 2 * len(record) == len(pieces) and not re.search(r"\d", start)
    return record if is_whole else dict.fromkeys(["", *record], "")


def _holds_numbers(record: Record) -> bool:
    return any(map(is_number, record.values()))


def _json_record(line: str) -> Record:
    try:
        record = json.loads(line.rstrip(","))
        return dict(_flattened(record, "")) if isinstance(record, dict) else {}
    except (ValueError, RecursionError):
        return {}


def _json_array(text: str, source: str) -> list[Record]:
    try:
        return [dict(_flattened(item, "")) for item in json.loads(text)]
    except (ValueError, RecursionError) as error:
        raise GloveError(f"is not valid JSON ({str(error)[:80]}).", source) from error


def _flattened(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """`{"acc": {"x": 1}, "flex": [2]}` as acc_x and flex_0."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flattened(item, f"{name}_{key}" if name else str(key).strip())
    else:
        yield name, value


def _table(records: dict[int, Record], notes: list[str], source: str, options: ReadOptions) -> Table:
    keys = list(dict.fromkeys(key for record in records.values() for key in record))
    check_width(len(keys), source)
    if not keys or len(keys) * len(records) > _MAX_SPARSENESS * sum(map(len, records.values())):
        raise GloveError(
            "its records share too few keys to make a table.", source, "Give each the same keys."
        )
    names = column_names(keys, len(keys), options, source)
    tags = {column for role, column in find_roles(names, options)[0].items() if role in TAGS}
    columns, not_numbers = [], {}
    for column, key in enumerate(keys):
        cells = [record.get(key) for record in records.values()]
        texts = ["" if cell is None else str(int(cell) if isinstance(cell, bool) else cell) for cell in cells]
        if column in tags or is_clock(next((text for text in texts if not is_missing(text)), "")):
            columns.append(
                np.array([text.encode("utf-8", "replace").decode() for text in texts], dtype=object)
            )
            continue
        numbers = [
            cell if isinstance(cell, float) else parse_number(text, options.decimal or ".", grouped=False)
            for cell, text in zip(cells, texts, strict=True)
        ]
        unread = {
            line: text[:40]
            for line, text, number in zip(records, texts, numbers, strict=True)
            if number is None
        }
        if unread:
            not_numbers[column] = unread
        columns.append(np.array([math.nan if number is None else number for number in numbers]))
    return Table(source, names, columns, np.array(list(records)), not_numbers=not_numbers, notes=tuple(notes))
