"""Patterns such as `{subject}/{label}/*.csv`, which pick out files and read what their paths say."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from glovelearn.core.errors import GloveError, suggestion

FIELDS = ("label", "subject", "session", "take")
MAX_WILDCARDS = 10
DATE = r"(?:(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|[0-3]\d[-_.][0-3]\d[-_.]20\d\d)"
# What a field may hold, where its neighbours leave that open: `{subject}_{session:date}`.
SHAPES = {
    "long": r"[^/]+",
    "short": r"[^/]+?",
    "word": r"(?<![^\W_])[^\W_]++",
    "date": rf"(?<!\d){DATE}",
    "number": r"(?<!\d)\d++",
    "letters": r"_*+[^\W\d_]++(?:[-_ ][^\W\d_]++)*+",
    "camel": r"(?-i:(?:[A-Z]|(?<![^\W\d_]))[^\W\d_A-Z]++)",  # `anna` or `Wave` in `annaWave`
}
_TOKEN = re.compile(r"(\*\*/|\*|\?|\{[^{}]*\})")
_WILDCARDS = {"**/": "(?:[^/]+/)*", "*": "[^/]*?", "?": "[^/]"}


def match_pattern(pattern: str, relative_path: str | Path) -> dict[str, str] | None:
    """The fields of a pattern such as `{subject}/{label}/*.csv` in a path, or None if it does not fit."""
    match = _compiled(pattern).fullmatch(unicodedata.normalize("NFC", Path(relative_path).as_posix()))
    if match is None:
        return None
    return {name: unescaped(value) for name, value in match.groupdict().items()}


def matches_any(patterns: Iterable[str] | None, relative_path: str) -> bool:
    """Whether a pattern fits the file or one of the folders that it is in."""
    places = [relative_path, *map(str, Path(relative_path).parents[:-1])] if patterns else []
    return any(
        match_pattern(pattern.rstrip("/"), place) is not None
        for pattern in patterns or ()
        for place in places
    )


def has_field(pattern: str | None, field: str) -> bool:
    """Whether the pattern reads this field, in any shape."""
    return re.search(rf"\{{{field}[:}}]", pattern or "") is not None


def literal(text: str) -> str:
    """A pattern that fits `text`, though it may hold the signs that patterns use."""
    return re.sub(r"[*?{}\\]", "?", text)


def unescaped(name: str) -> str:
    """Undo `core.files.safe_name`, which escapes ASCII characters only."""
    return re.sub(r"%[0-7][0-9A-F]", lambda escape: unquote(escape[0]), name)


@lru_cache(maxsize=1024)
def _compiled(pattern: str) -> re.Pattern[str]:
    tokens = _TOKEN.split(unicodedata.normalize("NFC", pattern).replace("\\", "/").removeprefix("./"))
    if len(tokens) // 2 > MAX_WILDCARDS:
        raise GloveError(f"data.pattern has more than {MAX_WILDCARDS} wildcards and fields.")
    parts, seen = [], set()
    for token in tokens:
        if token in _WILDCARDS:
            parts.append(_WILDCARDS[token])
        elif _TOKEN.fullmatch(token):
            name, shape = _field(token)
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>{SHAPES[shape]})")
            seen.add(name)
        else:
            parts.append(re.escape(token))
    return re.compile("".join(parts) + r"(?:\.gz)?", re.IGNORECASE)


def _field(token: str) -> tuple[str, str]:
    name, _, shape = token[1:-1].partition(":")
    if name not in FIELDS:
        raise GloveError(f"unknown field {token} in data.pattern.", fix=suggestion(name, FIELDS))
    if shape and shape not in SHAPES:
        raise GloveError(f"unknown shape in {token} of data.pattern.", fix=suggestion(shape, SHAPES))
    # Of the parts of `s01_thumbs_up_03`, the label is the one that may hold the separator.
    return name, shape or ("long" if name == "label" else "short")
