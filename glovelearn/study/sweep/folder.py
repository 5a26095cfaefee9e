"""A sweep's folder: finding the one to resume, and keeping other sweeps out of it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from glovelearn.core import drafts
from glovelearn.core.errors import GloveError
from glovelearn.core.files import safe_name, write_text
from glovelearn.study.runs import RUNS, check_out

FORMAT_VERSION = 1
MARKER = "sweep.json"
_LOCK = ".sweep.lock"
_ELSEWHERE = "Choose another --out, or pass --overwrite."


def check_destination(out: str | Path | None, overwrite: bool) -> None:
    """Refuse early a destination that no sweep could use."""
    check_out(out, overwrite=True)
    if out is not None and not overwrite and _marker(Path(out)) is None and _contents(Path(out)):
        raise GloveError("already exists, and holds no sweep to resume.", out, _ELSEWHERE)


def begun(name: str, out: str | Path | None) -> dict[Path, str]:
    """The folders in which a sweep of this name might resume, and the identity of what each holds."""
    stem = f"{safe_name(name[:60])}-sweep"
    under_runs = sorted(RUNS.iterdir()) if RUNS.is_dir() else []
    folders = [Path(out)] if out is not None else [item for item in under_runs if item.name.startswith(stem)]
    return {folder: identity for folder in folders if (identity := _identity(folder))}


def default_folder(name: str, identity: str) -> Path:
    """Of `runs/<name>-sweep`, `-2`, `-3`..., the one that holds this sweep, or else the first free one."""
    stem = f"{safe_name(name[:60])}-sweep"
    for folder, held in begun(name, None).items():
        if held == identity:
            return folder
    folders = (RUNS / (stem + (f"-{number}" if number > 1 else "")) for number in count(1))
    return next(folder for folder in folders if not folder.is_file() and not _contents(folder))


@contextmanager
def claimed(folder: Path, identity: str, overwrite: bool) -> Iterator[None]:
    """Hold `folder` for this sweep. The system frees it when the process ends, however it ends."""
    from fasteners import InterProcessLock

    folder.mkdir(parents=True, exist_ok=True)
    lock = InterProcessLock(folder / _LOCK)
    if not lock.acquire(blocking=False):
        raise GloveError(
            "another sweep is running in this folder.",
            folder,
            "Wait for it to end. For more workers on one sweep, use --scheduler.",
        )
    try:
        if _identity(folder) != identity:
            if _contents(folder) and not overwrite:
                cause = (
                    "holds a sweep with other data, settings, search or --batch, which this cannot resume."
                )
                raise GloveError(cause, folder, _ELSEWHERE)
            mark(folder, identity, 0)
        drafts.remove_abandoned(folder)
        yield
    finally:
        lock.release()


def mark(folder: Path, identity: str, reported_trials: int) -> None:
    marker = {"format_version": FORMAT_VERSION, "identity": identity, "reported_trials": reported_trials}
    write_text(folder / MARKER, json.dumps(marker, indent=1), overwrite=True)


def reported_trials(folder: Path) -> int:
    """How many trials the results in `folder` stand for; zero if this sweep has written none."""
    return int((_marker(folder) or {}).get("reported_trials", 0))


def check_version(stored: Any, where: object) -> None:
    if stored != FORMAT_VERSION:
        raise GloveError(
            f"this sweep is stored in format {stored!r}, but this glovelearn reads format {FORMAT_VERSION}.",
            where,
            "Upgrade glovelearn, or start afresh in another place.",
        )


def _contents(folder: Path) -> list[Path]:
    entries = folder.iterdir() if folder.is_dir() else ()
    return [entry for entry in entries if entry.name != _LOCK and not entry.name.startswith(drafts.PREFIX)]


def _identity(folder: Path) -> str | None:
    return (_marker(folder) or {}).get("identity")


def _marker(folder: Path) -> dict[str, Any] | None:
    try:
        marker = json.loads((folder / MARKER).read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(marker, dict) or "format_version" not in marker:
        return None
    check_version(marker["format_version"], folder / MARKER)
    return marker
