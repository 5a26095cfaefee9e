"""Bytes to text, for every file that people write or save."""

import codecs
import re

from glovelearn.core.errors import GloveError

_MARKS = (  # UTF-32's first, as it starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A log has a few words of text, too few for statistics. These are each script's everyday letters.
_EVERYDAY = {
    "cp949": re.compile(rb"(?:[\xa1\xb0-\xc8][\xa1-\xfe]|[\x00-\x7f])+"),
    "gbk": re.compile(rb"(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe]|[\x00-\x7f])+"),
    "cp932": re.compile(rb"(?:[\x81-\x83\x88-\x98][\x40-\xfc]|[\x00-\x7f])+"),
}
_CYRILLIC = re.compile(rb"(?:[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]|[\x00-\x7f\xb0\xb5])+")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "cp950", "gbk"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\xff]{0,60}")
_LOOKED_AT = 1 << 20
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode_text(raw: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with `\\n` line ends and no byte-order mark, and notes on what was assumed.

    A byte-order mark wins over `encoding`, as it is certain.
    """
    encoding = "utf-8" if raw.startswith(codecs.BOM_UTF8) and encoding else _wide_encoding(raw) or encoding
    notes = []
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise GloveError(
                f"is not {encoding} text, or is cut off (at byte {error.start}).", source, "Save it as UTF-8."
            ) from error
        text, note = _not_quite_utf8(raw, error.start)
        notes.append(note)
    except (LookupError, ValueError) as error:
        raise GloveError(f"unknown encoding {encoding!r}.", source, "Use a name such as cp1252.") from error
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.removeprefix("\ufeff"), notes


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:400:2], raw[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > max(2, 0.6 * len(zeros)) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _not_quite_utf8(raw: bytes, first_fault: int) -> tuple[str, str]:
    head = raw[max(0, first_fault - _LOOKED_AT // 2) :][:_LOOKED_AT]
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(head)))[:200]
    line = raw.count(b"\n", 0, first_fault) + 1
    sound = [word for word in words if not _STRAY_BYTE.search(word.decode("utf-8", "surrogateescape"))]
    only_single_bytes = not any(re.search(rb"[\x80-\xff]{2}", word) for word in words if word not in sound)
    if raw.startswith(codecs.BOM_UTF8) or 2 * len(sound) + only_single_bytes > len(words):
        text = _STRAY_BYTE.sub(
            lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
            raw.decode("utf-8", "surrogateescape"),
        )
        return text, f"line {line} has bytes that are not UTF-8; they were read as cp1252."
    encoding = _code_page(words)
    example = words[0].decode(encoding, "replace")[:20]
    return raw.decode(encoding, "replace"), (
        f"The text is not UTF-8. Assumed {encoding}, in which line {line} has {example!r}."
        " If that is wrong, save it as UTF-8 or, for a recording, set data.encoding."
    )


def _code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    accents_only = not re.search(rb"[\x80-\xff]{3}", sample)
    if not (accents_only and re.search(rb"[A-Za-z][\x80-\xff]", sample)):
        for encoding, everyday in _EVERYDAY.items():
            if everyday.fullmatch(sample):
                return encoding
    if accents_only:
        return "cp1252"
    if _CYRILLIC.fullmatch(sample):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
