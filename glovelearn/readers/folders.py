"""The recording files in a folder or zip file."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from glovelearn.core.plugins import plugin_names
from glovelearn.readers.zips import is_zip, zipped_files

_TABLE_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".log", ".dat", ".jsonl", ".ndjson", ".xlsx"),
    *(".ts", ".tsd", ".grt", ".h5", ".mat"),
}
# Beside tables, these hold notes, derived data or copies. They are the recordings where they far outnumber
# the tables. An Edge Impulse export mixes JSON and CBOR, so those are one family.
_OTHER_FAMILIES = {
    **dict.fromkeys((".json", ".cbor"), "documents"),
    **dict.fromkeys((".npy", ".npz"), "arrays"),
    **dict.fromkeys((".bag", ".db3", ".mcap"), "bags"),
    ".bvh": "motion capture",
}
_FAR_MORE = 2
_NOT_RECORDINGS = re.compile(r"(readme|licen[cs]e|notes?|changelog)(\.txt)?", re.IGNORECASE)
# `y_train.npy` holds the labels of `X_train.npy`.
TAG_WORDS = {
    **dict.fromkeys(("y", "label", "labels", "target", "targets", "gesture", "gestures"), "label"),
    **dict.fromkeys(("subject", "subjects", "user", "users", "groups"), "subject"),
    **dict.fromkeys(("session", "sessions"), "session"),
}
_TAG_ARRAY = re.compile(rf"(.*[-_.])?({'|'.join(TAG_WORDS)})([-_.].*)?\.npy", re.IGNORECASE)
SIGNAL_ARRAY = re.compile(r"(.*[-_.])?(x|data|features|samples|signals)([-_.].*)?\.npy", re.IGNORECASE)


def all_files(folder: Path) -> list[Path]:
    """Files at any depth in natural order, without hidden ones and those that systems leave behind.

    Zip files in the folder are looked into where they far outnumber the other recordings, as when a phone
    exports each take as one. Otherwise they are taken for backups.
    """
    found = _visible_in_zip(folder)
    if found is None:
        found = _on_disk(folder)
        zips = [path for path in found if is_zip(path)]
        if zips and len(zips) > _FAR_MORE * len(recordings_among(found)):
            found += [path for archive in zips for path in _visible_in_zip(archive) or ()]
    return sorted(found, key=natural_key)


def _on_disk(folder: Path) -> list[Path]:
    found, visited = [], set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        place = Path(parent).resolve()
        folders[:] = [] if place in visited else sorted(filter(_is_visible, folders))
        if place not in visited:
            found += [Path(parent, name) for name in names if _is_visible(name)]
        visited.add(place)
    return found


def _visible_in_zip(folder: Path) -> list[Path] | None:
    files = zipped_files(folder)
    if files is None:
        return None
    return [path for path in files if all(map(_is_visible, path.relative_to(folder).parts))]


def natural_key(name: object) -> tuple[str, str]:
    """Sorts take2 before take10."""
    return re.sub(r"\d+", lambda run: run[0].zfill(20), str(name)), str(name)


def _is_visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in ("__macosx", "thumbs.db", "desktop.ini")


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_recording_name(path: Path) -> bool:
    name = path.name.lower().removesuffix(".gz")
    is_known = _suffix(path) in _TABLE_SUFFIXES or _suffix(path)[1:] in map(
        str.lower, plugin_names("readers")
    )
    return is_known and not _NOT_RECORDINGS.fullmatch(name)


def _without_tag_arrays(files: list[Path]) -> list[Path]:
    """Leave out `y_train.npy` beside `X_train.npy`, whose reader opens it."""

    def set_of(path: Path, kind: re.Pattern[str]) -> tuple[object, ...] | None:
        match = kind.fullmatch(path.name)
        return (path.parent, match[1], match[3]) if match else None

    with_signals = {set_of(path, SIGNAL_ARRAY) for path in files} - {None}
    return [path for path in files if set_of(path, _TAG_ARRAY) not in with_signals]


def recordings_among(files: Iterable[Path]) -> list[Path]:
    """Those of a folder's files that are named like recordings."""
    files = list(files)
    tables = list(filter(is_recording_name, files))
    families = [_OTHER_FAMILIES.get(_suffix(path)) for path in files]
    for commonest, count in Counter(filter(None, families)).most_common(1):
        if count > _FAR_MORE * len(tables):
            others = [path for path, family in zip(files, families, strict=True) if family == commonest]
            return _without_tag_arrays(others)
    return tables


def recording_files(folder: str | Path) -> list[Path]:
    """The files under `folder`, at any depth, that are named like recordings."""
    return recordings_among(all_files(Path(folder)))
