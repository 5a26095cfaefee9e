"""Lines such as `-,-,-` between takes, as the magic-wand sketch of TensorFlow Lite Micro prints them."""

import re

import numpy as np

# Dashes in place of values, perhaps with the take's number after them, or a rule such as `-----`.
_MARK = re.compile(
    r"^[ \t]*(?:-(?:[ \t]*[,;\t ][ \t]*-)++(?:[,;\t ] ?\d+)?|[-=*_]{3,}),?[ \t]*$", re.MULTILINE
)
# A search for `^` stops at every character, and one for a line break is many times as fast.
_LATER_MARK = re.compile("\n" + _MARK.pattern, re.MULTILINE)
_STARTS_AS_ROW = re.compile(r"[^\d]{0,20}[,;\t][ \t]*[-+.]?\d|\s*[-+.]?\d")
_CHARACTERS_LOOKED_AT = 1 << 17
_SHORTEST_TAKE = 8  # rows


def without_take_marks(text: str) -> tuple[str, tuple[int, ...]]:
    """The text with its marks blanked, and their line numbers. Without marks, the same text."""
    if not (_MARK.match(text) or _LATER_MARK.search(text, 0, _CHARACTERS_LOOKED_AT)):
        return text, ()
    lines = text.split("\n")
    is_mark = np.array([_MARK.fullmatch(line) is not None for line in lines])
    is_row = np.array([_STARTS_AS_ROW.match(line) is not None for line in lines]) & ~is_mark
    lengths = np.bincount(np.cumsum(is_mark)[is_row], minlength=1)
    takes = lengths[lengths > 0]
    marks = np.flatnonzero(is_mark)
    # A row of dashes may also be a frame whose values are missing. Those come at random places.
    # A capture may start inside a take, so an empty line before each mark counts too.
    follow_empty_lines = all(mark == 0 or not lines[mark - 1].strip() for mark in marks)
    opens_file = lengths[0] == 0
    are_alike = len(takes) > 2 and takes.min() >= _SHORTEST_TAKE and takes.max() < 3 * takes.min()
    if not (len(marks) and (opens_file or follow_empty_lines or are_alike)):
        return text, ()
    return _MARK.sub("", text), tuple((marks + 1).tolist())
