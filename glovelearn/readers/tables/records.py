"""Lines that name their own values: JSON Lines, and pairs such as `ax:12 ay:7`."""

import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.limits import MAX_LINE, check_line_lengths, check_width
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import TAGS, find_roles, role_by_name
from glovelearn.readers.stated_rate import rate_in_values
from glovelearn.readers.tables.cells import is_clock, is_missing, parse_number
from glovelearn.readers.tables.dialect import sampled_lines
from glovelearn.readers.tables.documents import Record, flattened, holds_takes, nested_takes
from glovelearn.readers.tables.pairs import holds_numbers, line_pairs, whole_frames
from glovelearn.readers.tables.table import Table, column_names

_MAX_SPARSENESS = 20
_MOST_VALUES_IN_A_FRAME = 63  # of a file that is a single line: 21 joints of x, y and z
_NEXT_VALUE = re.compile(r"[^\s,]")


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
    document = _json_document(text, source)
    if document is not None:
        return document_table(document, source, options)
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


def _json_document(text: str, source: str) -> Any:
    """The parsed text, if it is one JSON document or has a take in each line. None if lines are frames."""
    start = text[:200].lstrip()
    is_surely_json = re.match(r'\[\s*\{|\{[ \t]*\n\s*"', start)
    if not is_surely_json and not re.match(r"\{|\[\s*\[", start):
        return None
    try:
        document, end = json.JSONDecoder().raw_decode(text, len(text) - len(text.lstrip()))
        if text[end:].strip():
            if is_surely_json and not isinstance(document, dict):
                raise ValueError("more follows its end")
            return list(_json_values(text)) if holds_takes([document]) or is_surely_json else None
    except (ValueError, RecursionError) as error:
        if is_surely_json:
            raise GloveError(f"is not valid JSON ({str(error)[:80]}).", source) from error
        return None
    is_one_frame = isinstance(document, dict) and not is_surely_json and not _has_series(document)
    return None if is_one_frame else document


def _json_values(text: str) -> Iterator[Any]:
    """The values of a text in which one follows the other."""
    decoder, end = json.JSONDecoder(), 0
    while start := _NEXT_VALUE.search(text, end):
        value, end = decoder.raw_decode(text, start.start())
        yield value


def _has_series(document: Record) -> bool:
    """A single line such as `{"flex": [1, 2, 3]}` is one frame, and longer lists are a recording."""
    try:
        lists = [value for value in document.values() if isinstance(value, list)]
        is_one_channel = len(lists) == 1 and len(lists[0]) > _MOST_VALUES_IN_A_FRAME
        return is_one_channel or holds_takes([document])
    except RecursionError:
        return False


def document_table(document: Any, source: str, options: ReadOptions) -> Table:
    """The frames of a parsed JSON document, with a column `take` if it holds several. Lines count frames."""
    try:
        if (
            isinstance(document, list)
            and document
            and isinstance(document[0], dict)
            and not (options.regroup and holds_takes(document))
        ):
            return _table(
                dict(enumerate((dict(flattened(item)) for item in document), 1)), [], source, options
            )
        takes = nested_takes(document)
    except RecursionError:
        takes = []
    if not takes or len({tuple(take.frames[0]) for take in takes if take.is_bare}) > 1:
        raise GloveError(
            "is a JSON document in which no list of frames with the same channels was found.",
            source,
            'Save it as JSON Lines: one object such as {"time": 0.02, "ax": 1.5} for each frame.',
        )
    records = []
    for number, take in enumerate(takes, 1):
        about = _tags_and_words(take.about) | ({"take": number} if len(takes) > 1 else {})
        for frame in take.frames:
            named = {f"ch{key}": value for key, value in frame.items()} if take.is_bare else frame
            records.append(named | {key: value for key, value in about.items() if key not in named})
    table = _table(dict(enumerate(records, 1)), [], source, options)
    is_bare = takes[0].is_bare and len(table.names) == len(takes[0].frames[0]) and options.columns is None
    return replace(table, bare=is_bare, rate_hz=rate_in_values(takes[0].about))


def _tags_and_words(about: Record) -> Record:
    """Of what is said about a take, its label, subject and session; without a label, any words too."""
    roles = {key: role_by_name(key) for key in about}
    tags = {key: about[key] for key, role in roles.items() if role in ("label", "subject", "session")}
    if "label" in roles.values():
        return tags
    return tags | {
        key: value
        for key, value in about.items()
        if roles[key] is None and isinstance(value, str) and value[:1].isalpha()
    }


def _json_record(line: str) -> Record:
    try:
        record = json.loads(re.sub(r", ?\}$", "}", line.rstrip(",")))
        return dict(flattened(record)) if isinstance(record, dict) else {}
    except (ValueError, RecursionError):
        return {}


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
