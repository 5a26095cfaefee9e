"""The cache's files. Each is written whole and checked when read, and no fault in one is ever an error."""

import json
import math
import os
import re
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError

FORMAT_VERSION = 1
DEFAULT_GB = 2.0
# Every write lists the folder, which must stay quick.
MOST_ENTRIES = 2000
# Nothing else is ever deleted, as the folder may be one that the user also keeps files in.
_OWN_FILE = re.compile(r"glovelearn-[0-9a-f]{32}\.(npz|draft)")
_SECONDS_UNTIL_ABANDONED = 3600


@dataclass(frozen=True)
class CacheFolder:
    path: Path
    limit_bytes: float

    @classmethod
    def from_environment(cls) -> "CacheFolder | None":
        """The folder and size that GLOVELEARN_CACHE and GLOVELEARN_CACHE_GB set; None if switched off."""
        named, size = os.environ.get("GLOVELEARN_CACHE", ""), os.environ.get("GLOVELEARN_CACHE_GB", "")
        try:
            gigabytes = float(size or DEFAULT_GB)
        except ValueError:
            gigabytes = math.nan
        if not gigabytes >= 0:
            raise GloveError(
                f"{size!r} is not a size.", "GLOVELEARN_CACHE_GB", "Give gigabytes, such as 0.5."
            )
        if named.lower() in ("off", "0", "false", "no", "none") or gigabytes == 0:
            return None
        caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
        try:
            return cls(Path(named or Path(caches, "glovelearn")).expanduser(), gigabytes * 1e9)
        except RuntimeError:  # an account without a home
            return None

    def load(self, key: str) -> tuple[dict[str, Any], list[np.ndarray]] | None:
        """The notes and arrays stored under `key`; None if they are absent or damaged."""
        file = self._file(key)
        try:
            with file.open("rb") as opened, np.load(opened, allow_pickle=False) as stored:
                notes = json.loads(stored["notes"].tobytes())
                arrays = [stored[f"arr_{index}"] for index in range(len(notes["layouts"]))]
            # The zip's checksums are compared at each member's end, which a damaged shape stops short of.
            if (notes["format_version"], notes["key"], notes["layouts"]) != (
                FORMAT_VERSION,
                key,
                _layouts(arrays),
            ):
                return None
        except Exception:  # Damage shows as any of a dozen errors from zipfile, numpy and json.
            return None
        with suppress(OSError):
            file.touch()
        return notes, arrays

    def store(self, key: str, notes: dict[str, Any], arrays: list[np.ndarray]) -> None:
        """Keep an entry if there is room and leave to; the least recently used ones make way."""
        if sum(array.nbytes for array in arrays) > self.limit_bytes / 2:
            return
        text = json.dumps(
            {"format_version": FORMAT_VERSION, "key": key, "layouts": _layouts(arrays), **notes}
        )
        draft = self._file(uuid.uuid4().hex).with_suffix(".draft")
        # No fsync: an entry cut short by a power cut is only a damaged one.
        with suppress(OSError):
            try:
                self.path.mkdir(parents=True, exist_ok=True, mode=0o700)
                with draft.open("wb") as file:
                    np.savez(file, *arrays, notes=np.frombuffer(text.encode(), np.uint8))
                draft.replace(self._file(key))
            finally:
                draft.unlink(missing_ok=True)
            self._trim()

    def _file(self, key: str) -> Path:
        return self.path / f"glovelearn-{key}.npz"

    def _trim(self) -> None:
        entries = []
        for file in self.path.iterdir():
            if not _OWN_FILE.fullmatch(file.name):
                continue
            with suppress(OSError):  # another process may be trimming too
                status = file.stat()
                if file.suffix == ".draft" and time.time() - status.st_mtime > _SECONDS_UNTIL_ABANDONED:
                    file.unlink()
                else:
                    entries.append((status.st_mtime, status.st_size, file))
        used = 0
        for count, (_, size, file) in enumerate(sorted(entries, reverse=True), 1):
            used += size
            if used > self.limit_bytes or count > MOST_ENTRIES:
                with suppress(OSError):
                    file.unlink()


def _layouts(arrays: list[np.ndarray]) -> list[str]:
    return [f"{array.dtype.str}{array.shape}{np.isfortran(array)}" for array in arrays]
