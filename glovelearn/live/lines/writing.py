"""Numbers that did not come as text, written as lines, so that one decoder serves all sources."""

from collections.abc import Iterable

from glovelearn.readers.options import ReadOptions
from glovelearn.readers.unit_names import FACTORS


def line_of(cells: Iterable[object]) -> bytes:
    """Floats keep all their digits."""
    return ("\t".join(" ".join(str(cell).split()) for cell in cells) + "\n").encode()


def for_written_lines(options: ReadOptions) -> ReadOptions:
    """Without the keys that describe the text of the training files."""
    text_keys = ("format", "encoding", "separator", "decimal", "header")
    return options.model_copy(update=dict.fromkeys(text_keys))


def clock_column(options: ReadOptions) -> tuple[str, float]:
    """The header under which `options` find a clock that a link brings, and its ticks in a second."""
    is_name = options.time_column not in (None, "none") and not str(options.time_column).lstrip("-").isdigit()
    name, unit = options.time_column if is_name else "time", options.time_unit or "s"
    header = str(name) if options.time_unit else f"{name} (s)"
    return header, 1 / FACTORS["time"][unit]
