"""Label, subject, session and take cells as text that compares equal when people mean the same."""

import re
import unicodedata
from functools import cache

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.tables.table import Table

MAX_TAG = 200
# A terminal's colour code, also as programs spell its escape character, or after that was lost.
_COLOUR_CODE = re.compile(
    r"(?:\x1b|\\x1b|\\u001b|\\033|\\e|\^\[|␛|_x001b_)(?:\[[\d;]{0,40}[mK]|\(B)|\[\d{1,2}(?:;\d{1,3}){0,9}m(?!\])",
    re.IGNORECASE,
)


def _evened(cell: object) -> str:
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def plain_tag(cell: object) -> str:
    """Trimmed, composed and on one line; `3.0` is `3`, but `003` stays."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    text = _evened(_COLOUR_CODE.sub("", str(cell)))
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    if re.fullmatch(r"-?\d+\.0+|-?\d\.\d+[eE]\+\d\d", text):
        return f"{float(text):.15g}"
    return text


def checked_tag(text: str, what: str) -> str:
    """A name that someone typed, as it will be read back. `what` it names is for the message."""
    name = _evened(text)
    if not name or len(name) > MAX_TAG or not name.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise GloveError(f"the name of a {what} needs 1 to {MAX_TAG} printable characters.")
    return name


def tag_column(table: Table, column: int, *, verbatim: bool = False) -> np.ndarray:
    cells = table.columns[column]
    starts = np.flatnonzero(np.concatenate([[True], cells[1:] != cells[:-1]]))
    texts = list(map(cache(_evened if verbatim else plain_tag), cells[starts].tolist()))
    for start, text in zip(starts, texts, strict=True):
        if len(text) > MAX_TAG:
            raise GloveError(
                f"the cell in {table.names[column]!r} is longer than the limit of {MAX_TAG} characters.",
                f"{table.source}, line {table.lines[start]}",
                "Look for a quote that is not closed.",
            )
    return np.repeat(texts, np.diff(starts, append=len(cells)))


def lookalike_notes(role: str, tags: np.ndarray) -> list[str]:
    """`Wave` beside `wave` is nearly always a slip, but the letters `A` and `a` may be two gestures."""
    seen: dict[str, str] = {}
    for tag in dict.fromkeys(tags[np.concatenate([[True], tags[1:] != tags[:-1]])].tolist()):
        key = re.sub(r"[\s_]|(?<=\w)-|\.$", "", unicodedata.normalize("NFKC", tag).casefold())
        if seen.setdefault(key, tag) != tag:
            return [f"{seen[key]!r} and {tag!r} count as two {role}s. If they are one, spell them alike."]
    return []
