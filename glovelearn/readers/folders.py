"""The recording files in a folder, and what their paths say."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from glovelearn.core.errors import GloveError, suggestion

FIELDS = ("label", "subject", "session", "take")
_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".log",
    ".dat",
    ".jsonl",
    ".ndjson",
    ".xlsx",
    ".ts",
    ".tsd",
    ".grt",
    ".h5",
    ".mat",
}
# Beside tables, these hold notes or derived data. They are the recordings where they far outnumber tables.
_OTHER_SUFFIXES = {".json", ".npz"}
_NOT_RECORDINGS = re.compile(r"(readme|licen[cs]e|notes?|changelog)(\.txt)?", re.IGNORECASE)
_TOKEN = re.compile(r"(\*\*/|\*|\?|\{[^{}]*\})")
_WILDCARDS = {"**/": "(?:[^/]+/)*", "*": "[^/]*?", "?": "[^/]"}
_MAX_WILDCARDS = 10


def all_files(folder: Path) -> list[Path]:
    """Files at any depth in natural order, without hidden ones and those that systems leave behind."""
    found, visited = [], set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        place = Path(parent).resolve()
        folders[:] = [] if place in visited else sorted(filter(_is_visible, folders))
        if place not in visited:
            found += [Path(parent, name) for name in names if _is_visible(name)]
        visited.add(place)
    return sorted(found, key=natural_key)


def natural_key(name: object) -> tuple[str, str]:
    """Sorts take2 before take10."""
    return re.sub(r"\d+", lambda run: run[0].zfill(20), str(name)), str(name)


def _is_visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in ("__macosx", "thumbs.db", "desktop.ini")


def is_recording_name(path: Path) -> bool:
    name = path.name.lower().removesuffix(".gz")
    return Path(name).suffix in _SUFFIXES and not _NOT_RECORDINGS.fullmatch(name)


def recordings_among(files: Iterable[Path]) -> list[Path]:
    """Those of a folder's files that are named like recordings."""
    files = list(files)
    tables = list(filter(is_recording_name, files))
    others = Counter(path.suffix.lower() for path in files if path.suffix.lower() in _OTHER_SUFFIXES)
    for suffix, count in others.most_common(1):
        if count > 2 * len(tables):
            return [path for path in files if path.suffix.lower() == suffix]
    return tables


def recording_files(folder: str | Path) -> list[Path]:
    """The files under `folder`, at any depth, that are named like recordings."""
    return recordings_among(all_files(Path(folder)))


def match_pattern(pattern: str, relative_path: str | Path) -> dict[str, str] | None:
    """The fields of a pattern such as `{subject}/{label}/*.csv` in a path, or None if it does not fit."""
    match = _compiled(pattern).fullmatch(unicodedata.normalize("NFC", Path(relative_path).as_posix()))
    if match is None:
        return None
    return {name: _unescaped(value) for name, value in match.groupdict().items()}


def matches_any(patterns: Iterable[str] | None, relative_path: str) -> bool:
    """Whether a pattern fits the file or one of the folders that it is in."""
    places = [relative_path, *map(str, Path(relative_path).parents[:-1])] if patterns else []
    return any(
        match_pattern(pattern.rstrip("/"), place) is not None
        for pattern in patterns or ()
        for place in places
    )


def _unescaped(name: str) -> str:
    """Undo `core.files.safe_name`, which escapes ASCII characters only."""
    return re.sub(r"%[0-7][0-9A-F]", lambda escape: unquote(escape[0]), name)


@lru_cache(maxsize=1024)
def _compiled(pattern: str) -> re.Pattern[str]:
    tokens = _TOKEN.split(unicodedata.normalize("NFC", pattern).replace("\\", "/").removeprefix("./"))
    if len(tokens) // 2 > _MAX_WILDCARDS:
        raise GloveError(f"data.pattern has more than {_MAX_WILDCARDS} wildcards and fields.")
    parts: list[str] = []
    for token in tokens:
        if token in _WILDCARDS:
            parts.append(_WILDCARDS[token])
        elif _TOKEN.fullmatch(token):
            name = token[1:-1]
            if name not in FIELDS:
                raise GloveError(f"unknown field {token} in data.pattern.", fix=suggestion(name, FIELDS))
            # Of the parts of `s01_thumbs_up_03`, the label is the one that may hold the separator.
            group = f"(?P<{name}>[^/]+{'' if name == 'label' else '?'})"
            parts.append(f"(?P={name})" if group in parts else group)
        else:
            parts.append(re.escape(token))
    return re.compile("".join(parts) + r"(?:\.gz)?", re.IGNORECASE)
