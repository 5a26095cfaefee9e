"""Edge Impulse's data acquisition format, as JSON or CBOR, and the `info.labels` file of its exports."""

import json
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.limits import check_width, too_large_unpacked, unpacked_limit
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.source import file_bytes
from glovelearn.readers.tables.table import Table, column_names
from glovelearn.readers.tags import plain_tag
from glovelearn.readers.zips import exists

_LABEL_FILE = "info.labels"
_CBOR_MAP = re.compile(
    rb"[\xa1-\xb7\xbf][\x61-\x77](protected|signature|payload)|\xb9\0.[\x61-\x77](protected|signature|payload)"
)
_JSON_START = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"(protected|signature|payload)"')


def _recognises(file: InputFile) -> bool:
    is_laid_out_so = _CBOR_MAP.match(file.signature) or _JSON_START.match(file.signature)
    return bool(is_laid_out_so) and b"interval_ms" in file.raw and b"sensors" in file.raw


def _read(file: InputFile, options: ReadOptions) -> Contents:
    import cbor2

    try:
        document = cbor2.loads(file.raw) if _CBOR_MAP.match(file.signature) else json.loads(file.raw)
        table = _table(document["payload"], file, options)
    except GloveError:
        raise
    except (cbor2.CBORError, LookupError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise GloveError(
            f"is a damaged Edge Impulse file ({type(error).__name__}: {str(error)[:80]}).",
            file.source,
            "Export it again.",
        ) from error
    contents = table_contents(table, options, guess=False)
    labels = _frame_labels(file.path, len(table.lines))
    return contents if labels is None else replace(contents, tags={"label": labels} | contents.tags)


def _table(payload: dict[str, Any], file: InputFile, options: ReadOptions) -> Table:
    header = [_header(sensor) for sensor in payload["sensors"]]
    check_width(len(header), file.source)
    rows = payload["values"]
    # CBOR can refer to one row many times, so a small file could ask for a huge array.
    if 8 * len(rows) * len(header) > unpacked_limit(len(file.raw)):
        raise too_large_unpacked(file.source)
    values = np.empty((len(rows), len(header)))
    for frame, row in enumerate(rows):
        row = row if isinstance(row, list) else [row]
        if len(row) != len(header):
            raise ValueError(f"frame {frame + 1} has {len(row)} values for {len(header)} sensors")
        values[frame] = [np.nan if cell is None else float(cell) for cell in row]
    if not values.size:
        raise ValueError("it has no values")
    rate = 1000 / float(payload["interval_ms"])
    if not 0 < rate < np.inf:
        raise ValueError(f"interval_ms is {payload['interval_ms']}")
    names = column_names(header, len(header), options, file.source)
    return Table(file.source, names, list(values.T), np.arange(len(values)) + 1, rate_hz=rate)


def _header(sensor: dict[str, Any]) -> str:
    name, unit = sensor["name"], sensor.get("units") or ""
    if not isinstance(name, str) or not isinstance(unit, str):
        raise TypeError("a sensor's name or unit is not text")
    return name if unit.lower() in ("", "n/a", "na") else f"{name} ({unit})"


def _frame_labels(path: Path, frames: int) -> np.ndarray | None:
    """A sample that was relabelled keeps its old file name, so the export's own list is the better source."""
    for folder in path.parents[:2]:
        listed = folder / _LABEL_FILE
        entries = _entries(file_bytes(listed), str(listed)) if exists(listed) else {}
        entry = entries.get(path.relative_to(folder).as_posix())
        if entry is None:
            continue
        labels = np.full(frames, "", dtype=object)
        for first, last, label in entry:
            labels[first : None if last is None else last + 1] = label
        return labels.astype(str)
    return None


@lru_cache(maxsize=4)
def _entries(raw: bytes, source: str) -> dict[str, list[tuple[int, int | None, str]]]:
    """For each file, the first frame, last frame and label of each labelled stretch."""
    entries: dict[str, list[tuple[int, int | None, str]]] = {}
    try:
        for file in json.loads(raw)["files"]:
            label = file.get("label") or {}
            entries[file["path"]] = [
                (int(part["startIndex"]), int(part["endIndex"]), plain_tag(part["label"]))
                for part in label.get("labels", ())
            ] or [(0, None, plain_tag(label.get("label", "")))]
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise GloveError(
            f"is not Edge Impulse's list of labels ({str(error)[:80]}).",
            source,
            "Export it again, or remove it to take the labels from the files' names.",
        ) from error
    return entries


FORMAT = Format(_read, _recognises, self_describing=True)
