"""Label, subject, session and take cells as text that compares equal when people mean the same."""

import re
import unicodedata
from functools import cache

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.tables.table import Table

MAX_TAG = 200


def plain_tag(cell: object) -> str:
    """Trimmed, composed and on one line; `3.0` is `3`, but `003` stays."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    text = " ".join(unicodedata.normalize("NFC", str(cell)).split())
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    if re.fullmatch(r"-?\d+\.0+|-?\d\.\d+[eE]\+\d\d", text):
        return f"{float(text):.15g}"
    return text


def tag_column(table: Table, column: int, *, verbatim: bool = False) -> np.ndarray:
    cells = table.columns[column]
    starts = np.flatnonzero(np.concatenate([[True], cells[1:] != cells[:-1]]))
    texts = list(map(str if verbatim else cache(plain_tag), cells[starts].tolist()))
    for start, text in zip(starts, texts, strict=True):
        if len(text) > MAX_TAG:
            raise GloveError(
                f"the cell in {table.names[column]!r} is longer than the limit of {MAX_TAG} characters.",
                f"{table.source}, line {table.lines[start]}",
                "Look for a quote that is not closed.",
            )
    return np.repeat(texts, np.diff(starts, append=len(cells)))
