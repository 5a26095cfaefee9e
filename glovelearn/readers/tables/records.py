"""Lines that name their own values: JSON Lines, and pairs such as `ax:12 ay:7`."""

import json
import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles
from glovelearn.readers.tables.cells import is_clock, is_missing, parse_number
from glovelearn.readers.tables.dialect import sampled_lines
from glovelearn.readers.tables.pairs import holds_numbers, line_pairs, whole_frames
from glovelearn.readers.tables.source import MAX_LINE, check_line_lengths, check_width
from glovelearn.readers.tables.table import Table, column_names

Record = dict[str, Any]

_MAX_SPARSENESS = 20


def record_parser(text: str) -> Callable[[str], Record] | None:
    """What turns one of the text's lines into a record; None if they are not records."""
    sample = [line[:MAX_LINE] for line in sampled_lines(text)]
    if 2 * sum(line.lstrip().startswith("{") for line in sample) > len(sample):
        return _json_record
    if 2 * sum(holds_numbers(line_pairs(line)) for line in sample if ":" in line or "=" in line) > len(
        sample
    ):
        return line_pairs
    return None


def record_table(text: str, source: str, options: ReadOptions) -> Table | None:
    """None if the text is not made of records."""
    if re.match(r"\s*\[\s*\{", text):
        return _table(dict(enumerate(_json_array(text, source), 1)), [], source, options)
    if _is_json_document(text):
        raise GloveError(
            "is one JSON document, whose layout cannot be known.",
            source,
            'Save it as JSON Lines: one object such as {"time": 0.02, "ax": 1.5} for each frame.',
        )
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
    if parse is line_pairs:
        if not text.endswith("\n") and "" in records[max(lines)].values():
            records[max(lines)] = {}
        records, used, broken = whole_frames(records)
    else:
        broken = [
            number for number, record in records.items() if not record and set("{}") & set(lines[number])
        ]
        records = {number: record for number, record in records.items() if record}
        used = list(records)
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
    skipped = sorted(lines.keys() - set(used))
    notes = [
        f"line {number}: skipped, as it is no whole record ({len(skipped)} in all)." for number in skipped[:1]
    ]
    return _table(records, notes, source, options)


def _is_json_document(text: str) -> bool:
    """An object laid out over many lines, or a single one whose lists are too long for one frame."""
    if re.match(r'\s*\{[ \t]*\n\s*"', text):
        return True
    is_one_object = text[:100].lstrip().startswith("{") and "\n" not in text.strip()
    return is_one_object and any(re.search(r"_\d\d\d?(_|$)", key) for key in list(_json_record(text))[32:])


def _json_record(line: str) -> Record:
    try:
        record = json.loads(re.sub(r", ?\}$", "}", line.rstrip(",")))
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
