"""How large a file, an archive and a table may be."""

from glovelearn.core.errors import GloveError

MAX_BYTES = 2 * 1024**3
MAX_EXPANSION = 200  # sensor logs shrink 3 to 20 times
_ALWAYS_UNPACKED = 64 * 1024**2
MAX_ZIP_ENTRIES = 100_000
MAX_COLUMNS = 20_000
MAX_LINE = 1024**2


def unpacked_limit(packed_bytes: int) -> int:
    """The most bytes that a packed file of this size may unpack to."""
    return min(MAX_BYTES, max(_ALWAYS_UNPACKED, MAX_EXPANSION * packed_bytes))


def too_large_unpacked(source: object) -> GloveError:
    return GloveError(
        f"unpacks to more than the limit of {MAX_EXPANSION} times its size or {MAX_BYTES // 1024**3} GB.",
        source,
        "If it holds real recordings, unpack it, or save them as plain CSV files.",
    )


def check_width(columns: int, source: str) -> None:
    if columns > MAX_COLUMNS:
        raise GloveError(
            f"has more than the limit of {MAX_COLUMNS:,} columns.",
            source,
            "If each row is a channel, set data.transposed: true.",
        )


def check_line_lengths(text: str, source: str) -> None:
    start = 0
    while start + MAX_LINE < len(text):
        end = text.rfind("\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise GloveError(
                f"is longer than the limit of {MAX_LINE:,} characters.", f"{source}, line {line}"
            )
        start = end + 1
