"""Writing without loss: a file appears whole or not at all, and users' text stays text."""

import csv
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from glovelearn.core import drafts
from glovelearn.core.errors import GloveError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_UNSAFE_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*%]|^[. ]|[. ]$')
# Windows keeps these for devices, in any case and with any suffix.
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def refuse_existing(path: Path, overwrite: bool) -> None:
    """Call before long work, so that it is not refused at its end. An empty folder counts as absent."""
    empty = path.is_dir() and all(entry.name.startswith(drafts.PREFIX) for entry in path.iterdir())
    if path.exists() and not overwrite and not empty:
        raise GloveError("already exists.", path, "Choose another name with --out, or pass --overwrite.")


@contextmanager
def _draft_in(folder: Path, target: Path) -> Iterator[Path]:
    try:
        with drafts.draft_for(target, folder) as draft:
            yield draft
    except OSError as error:
        raise GloveError(f"could not be written: {error.strerror or error}.", target) from error
    except GloveError as error:
        # A file that failed inside a draft folder is named by where it was meant to go.
        if not error.where.startswith(str(draft)):
            raise
        raise GloveError(error.cause, error.where.replace(str(draft), str(target), 1), error.fix) from error


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def atomic_file(path: str | Path, *, overwrite: bool = False) -> Iterator[Path]:
    """Yield a draft's path, which takes the place of `path` once the block has ended well."""
    target = Path(path)
    refuse_existing(target, overwrite)
    with _draft_in(target.parent, target) as draft:
        yield draft
        _sync(draft)
        draft.replace(target)


@contextmanager
def atomic_folder(path: str | Path, *, overwrite: bool = False) -> Iterator[Path]:
    """Yield a draft folder, whose files move to `path` once all are written. Other files there are kept."""
    target = Path(path)
    refuse_existing(target, overwrite)
    existed = target.is_dir()
    with _draft_in(target if existed else target.parent, target) as draft:
        draft.mkdir()
        yield draft
        if not existed:
            draft.replace(target)
            return
        for written in [entry for entry in sorted(draft.rglob("*")) if entry.is_file()]:
            place = target / written.relative_to(draft)
            place.parent.mkdir(parents=True, exist_ok=True)
            _sync(written)
            written.replace(place)


def write_text(path: str | Path, text: str, *, overwrite: bool = False) -> None:
    with atomic_file(path, overwrite=overwrite) as draft:
        draft.write_text(text, encoding="utf-8")


def csv_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def write_csv(
    path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]], *, overwrite: bool = False
) -> None:
    with (
        atomic_file(path, overwrite=overwrite) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, header))
        writer.writerows(map(csv_cell, row) for row in rows)


def safe_name(text: str) -> str:
    """`text` as one file or folder name, with the characters that cannot stand there written as %XX."""
    name = _UNSAFE_IN_NAMES.sub(lambda match: _escaped(match[0]), text) or "%00"
    return _escaped(name[0]) + name[1:] if _DEVICE_NAME.fullmatch(name) else name


def _escaped(character: str) -> str:
    return f"%{ord(character):02X}"
