"""Bytes to text, for every file that people write or save."""

import codecs

from glovelearn.core.errors import GloveError


def decode_text(raw: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with `\\n` line ends and no byte-order mark, and notes on what was assumed."""
    if encoding is None:
        encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        raise GloveError(f"is not {encoding} text.", source, "Save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n"), []
