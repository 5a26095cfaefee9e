"""Annotation files: a line for each gesture in a long recording, with its start, end and label."""

import csv
import math
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.readers.column_names import words_of
from glovelearn.readers.roles import role_by_name
from glovelearn.readers.tables.cells import is_number, parse_number
from glovelearn.readers.tables.source import file_bytes, plain_text
from glovelearn.readers.writing import unguarded

_COLUMNS = ["start", "end", "label"]
_SYNONYMS = {
    **dict.fromkeys(("begin", "onset", "from"), "start"),
    **dict.fromkeys(("stop", "offset", "to"), "end"),
    **dict.fromkeys(("filename", "file_name"), "file"),
}
_ENDINGS = (".csv", ".tsv", ".txt")
_LARGEST_BYTES = 1 << 20
_MOST_COLUMNS = 8
_FIX = "Each line holds start, end (seconds from the recording's first frame) and label."


def annotated(recording: Recording, path: Path, recorded: Path) -> Recording:
    """`recording` with a label for each frame, empty between gestures. It was read from `recorded`."""
    times = recording.times - recording.times[0]
    labels = np.full(len(times), "", dtype=object)
    for line, start, end, label in sorted(annotation_entries(path, recorded), key=lambda entry: entry[1]):
        frames = np.flatnonzero((times >= start) & (times < end))
        if not len(frames):
            raise GloveError(
                f"{recorded.name} has no frame from {start:g} to {end:g} s; it lasts {times.max():.1f} s.",
                f"{path}, line {line}",
                _FIX,
            )
        if labels[frames].any():
            raise GloveError("this gesture overlaps another.", f"{path}, line {line}", "Shorten one of them.")
        # One empty frame keeps two touching repetitions apart.
        labels[frames[int(frames[0] > 0 and labels[frames[0] - 1] == label) :]] = label
    return replace(recording, labels=labels.astype(str))


def is_annotation_file(path: Path) -> bool:
    """Whether a file lists gestures: by its header, or as lines of two rising times and a word."""
    try:
        if path.suffix.lower() not in _ENDINGS or (path.is_file() and path.stat().st_size > _LARGEST_BYTES):
            return False
        lines = file_bytes(path)[:4096].decode("utf-8-sig", "replace").strip().splitlines()[:20]
    except GloveError:
        return False
    rows = [[cell.strip().strip('"') for cell in re.split(r"[,;\t]", line)] for line in lines]
    if not rows or set(_COLUMNS) <= set(map(_column_name, rows[0][:_MOST_COLUMNS])):
        return bool(rows)
    if not all(
        len(row) == 3 and is_number(row[0]) and is_number(row[1]) and row[2][:1].isalpha() for row in rows
    ):
        return False
    times = [parse_number(cell, ".", grouped=False) or 0.0 for row in rows for cell in row[:2]]
    return times == sorted(times) and times[0] < times[1]


@lru_cache(maxsize=256)
def _column_name(header: str) -> str:
    """`Start (s)`, `onset` and `start_time` are all `start`. Times in another unit are not read."""
    words = [word for word in words_of(header) if word not in ("time", "t", "s", "sec", "seconds")]
    if role_by_name(header) == "label":
        return "label"
    return _SYNONYMS.get("_".join(words), "_".join(words))


def annotation_entries(path: Path, recorded: Path) -> list[tuple[int, float, float, str]]:
    """With a header, the columns come in any order, and a column `file` lets recordings share the file."""
    lines = plain_text(file_bytes(path), str(path), None)[0].splitlines()
    separator = max(",;\t", key=next(filter(str.strip, lines), "").count)
    try:
        table = list(csv.reader(lines, delimiter=separator))
    except csv.Error as error:
        raise GloveError(f"is not a table ({error}).", path, _FIX) from error
    names, entries = _COLUMNS, []
    for line, cells in enumerate(([cell.strip() for cell in row] for row in table), 1):
        if set(_COLUMNS) <= set(map(_column_name, cells)):
            names = list(map(_column_name, cells))
        elif any(cells):
            entry = dict(zip(names, cells, strict=False))
            try:
                start, end = (float(entry[key].replace(",", ".")) for key in _COLUMNS[:2])
            except (KeyError, ValueError):
                start = end = math.nan
            if not start < end or not entry.get("label"):
                raise GloveError(f"{', '.join(cells)!r:.80} is not a gesture.", f"{path}, line {line}", _FIX)
            parts = Path(entry.get("file", "").replace("\\", "/")).parts
            if not parts or parts in (
                whole.parts[-len(parts) :] for whole in (recorded, recorded.with_suffix(""))
            ):
                entries.append((line, start, end, unguarded(entry["label"])))
    return entries
