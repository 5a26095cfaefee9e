"""A file's bytes and text, within the limits."""

import gzip
import io
import re
import zlib
from pathlib import Path

from glovelearn.core.errors import GloveError
from glovelearn.core.text import decode_text
from glovelearn.readers.limits import MAX_BYTES, too_large_unpacked, unpacked_limit
from glovelearn.readers.zips import zipped_bytes

# Colour codes, the padding of a memory card, and marks that editors and joined files leave.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]{0,20}[A-Za-z]|[\x00\x1a\ufeff\u200b]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def file_bytes(path: Path) -> bytes:
    """The content of a file, which may be inside a zip file, unpacked if it is gzipped."""
    raw = zipped_bytes(path)
    if raw is None:
        raw = _bytes_on_disk(path)
    return _gunzipped(raw, path) if raw.startswith(b"\x1f\x8b") else raw


def _bytes_on_disk(path: Path) -> bytes:
    try:
        if not path.exists():
            raise GloveError("does not exist.", path, "Check the path.")
        if not path.is_file():
            raise GloveError("is a folder or a device, but a file is needed here.", path)
        if path.stat().st_size > MAX_BYTES:
            raise GloveError(f"is larger than the limit of {MAX_BYTES // 1024**3} GB.", path, "Split it.")
        return path.read_bytes()
    except OSError as error:
        raise GloveError(f"cannot be read: {error.strerror}.", path) from error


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


def plain_text(raw: bytes, source: str, encoding: str | None) -> tuple[str, list[str]]:
    """Decoded text without invisible characters, and notes on what was assumed."""
    text, notes = decode_text(raw, source, encoding)
    middle = text[len(text) // 2 :][:4096].strip("\0")
    if len(_CONTROL.findall(middle)) > max(4, len(middle) / 25):
        raise GloveError(
            "is not text, nor a binary format that glovelearn reads.",
            source,
            "Save it as CSV or .xlsx. If it is a serial capture, check the baud rate.",
        )
    if any(mark in text for mark in "\x1b\x00\x1a\ufeff\u200b"):
        text = _INVISIBLE.sub("", text)
    if not text or text.isspace():
        raise GloveError("is empty.", source, "Remove it, or record it again.")
    return text, notes
