"""A file's bytes and text, within the limits."""

import gzip
import io
import zlib
from pathlib import Path

from glovelearn.core.errors import GloveError

MAX_BYTES = 2 * 1024**3
MAX_EXPANSION = 200  # sensor logs shrink 3 to 20 times
_ALWAYS_UNPACKED = 64 * 1024**2
MAX_COLUMNS = 20_000


def unpacked_limit(packed_bytes: int) -> int:
    return min(MAX_BYTES, max(_ALWAYS_UNPACKED, MAX_EXPANSION * packed_bytes))


def too_large_unpacked(source: object) -> GloveError:
    return GloveError(
        f"unpacks to more than the limit of {MAX_EXPANSION} times its size or {MAX_BYTES // 1024**3} GB.",
        source,
        "If it is a real recording, save it as plain CSV files.",
    )


def file_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        if not path.exists():
            raise GloveError("does not exist.", path, "Check the path.")
        if not path.is_file():
            raise GloveError("is a folder or a device, but a file is needed here.", path)
        if path.stat().st_size > MAX_BYTES:
            raise GloveError(f"is larger than the limit of {MAX_BYTES // 1024**3} GB.", path, "Split it.")
        raw = path.read_bytes()
    except OSError as error:
        raise GloveError(f"cannot be read: {error.strerror}.", path) from error
    return _gunzipped(raw, path) if raw.startswith(b"\x1f\x8b") else raw


def _gunzipped(raw: bytes, path: Path) -> bytes:
    unpacked, limit = io.BytesIO(), unpacked_limit(len(raw))
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(raw)) as file:
            while block := file.read(1 << 22):
                unpacked.write(block)
                if unpacked.tell() > limit:
                    raise too_large_unpacked(path)
    except (OSError, EOFError, zlib.error) as error:
        raise GloveError(f"is a damaged gzip file ({error}).", path, "Copy or pack it again.") from error
    return unpacked.getvalue()
