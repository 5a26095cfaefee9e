"""A zip file counts as a folder: `export.zip/training/wave.csv` is a path like any other.

Entries are read into memory one at a time. Nothing is unpacked to disk, so no entry can be written anywhere.
"""

import lzma
import zipfile
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from glovelearn.core.errors import GloveError
from glovelearn.readers.limits import MAX_ZIP_ENTRIES, too_large_unpacked, unpacked_limit

ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_IS_ENCRYPTED = 0x1  # bits of an entry's flags
_NAME_IS_UTF8 = 0x800


@dataclass(frozen=True)
class _Archive:
    path: Path
    file: zipfile.ZipFile
    entries: dict[Path, zipfile.ZipInfo]  # by their paths inside the archive
    folders: frozenset[Path]


def is_zip(path: Path) -> bool:
    """Whether `path` is a zip file on disk. Workbooks and NumPy archives are zips too, under other names."""
    return path.suffix.lower() == ".zip" and path.is_file()


def is_folder(path: Path) -> bool:
    """Whether `path` is a folder, a zip file, or a folder inside a zip file."""
    archive = _archive_of(path)
    return path.is_dir() if archive is None else path.relative_to(archive.path) in archive.folders


def exists(path: Path) -> bool:
    """As `Path.exists`, but also inside zip files."""
    archive = None if path.exists() else _archive_of(path)
    if archive is None:
        return path.exists()
    inner = path.relative_to(archive.path)
    return inner in archive.entries or inner in archive.folders


def zipped_files(folder: Path) -> list[Path] | None:
    """The files at any depth of a zip file, or of a folder inside one; None for any other path."""
    archive = _archive_of(folder)
    if archive is None:
        return None
    inner = folder.relative_to(archive.path)
    return [archive.path / entry for entry in archive.entries if entry.is_relative_to(inner)]


def zipped_bytes(path: Path) -> bytes | None:
    """The content of a file inside a zip file; None for any other path."""
    archive = _archive_of(path)
    entry = archive.entries.get(path.relative_to(archive.path)) if archive else None
    if archive is None or entry is None:
        return None
    if entry.flag_bits & _IS_ENCRYPTED:
        raise GloveError("is protected by a password.", path, "Unpack the zip file first.")
    try:
        with archive.file.open(entry) as file:
            return file.read(entry.file_size)  # the size that was checked, whatever the data holds
    except ZIP_FAULTS as error:
        raise _damaged(archive.path, error) from error


def _archive_of(path: Path) -> _Archive | None:
    if ".zip" not in str(path).lower():
        return None
    for place in reversed([path, *path.parents]):
        if is_zip(place):
            state = place.stat()
            return _opened(place, (state.st_ino, state.st_mtime_ns, state.st_size))
    return None


@lru_cache(maxsize=2)  # a training and a test set; the list of entries is not parsed again for each file
def _opened(path: Path, version: tuple[int, ...]) -> _Archive:
    try:
        file = zipfile.ZipFile(path)
    except ZIP_FAULTS as error:
        raise _damaged(path, error) from error
    listed = file.infolist()
    if len(listed) > MAX_ZIP_ENTRIES:
        raise GloveError(f"has more than the limit of {MAX_ZIP_ENTRIES:,} entries.", path, "Unpack it.")
    if sum(entry.file_size for entry in listed) > unpacked_limit(path.stat().st_size):
        raise too_large_unpacked(path)
    entries = {
        _inner_path(entry): entry for entry in listed if entry.filename.rstrip("/\\") == entry.filename
    }
    entries = {inner: entry for inner, entry in entries.items() if inner.name and ".." not in inner.parts}
    folders = frozenset({Path(), *(folder for inner in entries for folder in inner.parents)})
    return _Archive(path, file, entries, folders)


def _inner_path(entry: zipfile.ZipInfo) -> Path:
    name = entry.filename
    if not entry.flag_bits & _NAME_IS_UTF8:
        try:
            name = name.encode("cp437").decode("utf-8")  # macOS writes UTF-8 and does not say so
        except UnicodeError:
            name = entry.filename
    path = Path(name.replace("\\", "/"))
    return path.relative_to(path.anchor)


def _damaged(path: Path, error: Exception) -> GloveError:
    return GloveError(f"is a damaged zip file ({str(error)[:80]}).", path, "Copy or pack it again.")
