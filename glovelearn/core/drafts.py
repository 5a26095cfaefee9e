"""Where a file is written before it takes its place, and the removal of drafts that a kill left behind."""

import os
import platform
import re
import shutil
import sys
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PREFIX = ".draft-"
# A lock may not be seen by other machines that share a folder, so a draft says which machine made it.
_MACHINE = f"{zlib.crc32(platform.node().encode()):08x}"
_OUR_NAMES = re.compile(rf"{re.escape(PREFIX)}[0-9a-f]{{8}}(-(?P<machine>[0-9a-f]{{8}}))?(\..*)?")
# Where no lock tells whether its writer lives, a draft this old is given up. No write takes a day.
_ABANDONED_AFTER_SECONDS = 24 * 3600


@contextmanager
def draft_for(target: Path, folder: Path) -> Iterator[Path]:
    """Yield a free path within `folder`, with the suffixes of `target`, and remove what is left there."""
    folder.mkdir(parents=True, exist_ok=True)
    remove_abandoned(folder)
    unmarked = folder / f"{PREFIX}{uuid.uuid4().hex[:8]}"
    holder = unmarked
    holder.mkdir()
    try:
        with _locked(holder) as is_locked:
            # Marked only once it is locked, or another writer could take it for abandoned in between.
            if is_locked:
                holder = holder.rename(f"{unmarked}-{_MACHINE}")
            yield holder / f"{unmarked.name}{''.join(target.suffixes[-2:])}"
    finally:
        shutil.rmtree(holder, ignore_errors=True)


def remove_abandoned(folder: Path) -> None:
    """Remove the drafts in `folder` that nobody is writing. A failure is left for the next writer."""
    with suppress(OSError):
        for name in os.listdir(folder):  # noqa: PTH208 - a folder may hold many thousands of files
            if match := _OUR_NAMES.fullmatch(name):
                with suppress(OSError):
                    _remove_if_abandoned(folder / name, is_local=match["machine"] == _MACHINE)


def _remove_if_abandoned(draft: Path, *, is_local: bool) -> None:
    if is_local:
        with _locked(draft) as was_free:
            if was_free:
                shutil.rmtree(draft)
    elif time.time() - draft.lstat().st_mtime > _ABANDONED_AFTER_SECONDS:
        if draft.is_dir():
            shutil.rmtree(draft)
        else:
            draft.unlink()


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Yield whether the lock was got. The system frees it when the process ends, however it ends."""
    with ExitStack() as stack:
        is_locked = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # it is held, or this file system has no locks
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_locked = True
        yield is_locked
