"""Taking file paths apart into the pieces that vary, such as `s01`, `thumbs_up` and `03`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from glovelearn.inspection.words import gesture_share, hinted_role

_SEPARATOR = r"[\s_\-.,()\[\]#+]+"
_NUMBERED = re.compile(r"([^\W\d_]*)(\d+(?:T\d+Z?)?)")
_COUNTED = re.compile(r"(.*[^\W\d_])((?:[ _-]?\(?\d+\)?)?)")
_DATE = r"(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d"
_TOKEN = re.compile(rf"(?:(?<!\d){_DATE}(?!\d)|(?!{_SEPARATOR}).)+")


@dataclass(eq=False)
class Field:
    """A piece of the paths that varies. `values` has one entry for each file."""

    values: list[str]
    in_folder: bool
    hint: str | None = None  # the role that a word such as "subject" or "trial" announces
    role: str | None = None

    @property
    def numbered(self) -> bool:
        return _prefix(self.values) is not None


Piece = str | Field


def pieces_of(paths: Sequence[str]) -> list[Piece]:
    """Fixed text and fields that spell each of `paths`, which are equally deep and have no ending."""
    levels = list(zip(*(path.split("/") for path in paths), strict=True))
    pieces: list[Piece] = []
    for depth, names in enumerate(levels):
        pieces += ["/"] if depth else []
        pieces += _pieces_of_names(list(names), in_folder=depth < len(levels) - 1)
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if isinstance(piece, Field):
            announced = re.findall(r"[^\W\d_]+|/", before)[-1:] if isinstance(before, str) else []
            word = _prefix(piece.values) or "".join(announced)
            is_date = all(re.fullmatch(_DATE, value) for value in piece.values)
            piece.hint = "session" if is_date else hinted_role(word, piece.numbered)
            if {value.lower() for value in piece.values} <= {"train", "test", "val", "validation"}:
                piece.hint = "take"
    return pieces


def _prefix(values: Sequence[str]) -> str | None:
    """The letters that all values have before their number; None unless they are numbered alike."""
    if all(re.fullmatch(_DATE, value) for value in values):
        return ""
    prefixes = {match[1].lower() if (match := _NUMBERED.fullmatch(value)) else None for value in set(values)}
    return prefixes.pop() if len(prefixes) == 1 else None


def _pieces_of_names(names: list[str], in_folder: bool) -> list[Piece]:
    if len(set(names)) == 1:
        return [names[0]]
    ends = [parts for side in (0, -1) if (parts := _split_off(names, side, in_folder))]
    # Fixed words and numbers come off first; two words part only if they vary independently.
    for start, separator, rest in [*filter(_is_plain_cut, ends), *filter(_is_crossed, ends)]:
        pieces = [*_pieces_of_names(start, in_folder), separator, *_pieces_of_names(rest, in_folder)]
        return _with_text_joined(pieces)
    return [Field(names, in_folder)]


Cut = tuple[list[str], str, list[str]]


def _split_off(names: list[str], side: int, in_folder: bool) -> Cut | None:
    """The names cut after their first or before their last word, if one separator stands there in all."""
    cuts = []
    for name in names:
        words = list(_TOKEN.finditer(name))
        if words and side == -1 and words[-1].end() < len(name):
            cuts.append((name[: words[-1].end()], name[words[-1].end() :], ""))
        elif len(words) > 1:
            left, right = words[:2] if side == 0 else words[-2:]
            cuts.append((name[: left.end()], name[left.end() : right.start()], name[right.start() :]))
    # A label may end in a sign of its own, as in "computer_PC_-1" beside "hello-1".
    separator = min((cut[1] for cut in cuts), key=len, default="")
    if len(cuts) == len(names) and all(cut[1].endswith(separator) for cut in cuts):
        starts = [start + own.removesuffix(separator) for start, own, _ in cuts]
        return starts, separator, [cut[2] for cut in cuts]
    # wave1, wave2, fist1: a counter without a separator. Or wave, wave (1), as copies are named.
    counted = [match for name in names if (match := _COUNTED.fullmatch(name))]
    stems = [match[1] for match in counted]
    if side == -1 and not in_folder and len(counted) == len(names) and 1 < len(set(stems)) < len(set(names)):
        # As wide as what they stand for; a missing counter gets a width that no other has.
        return stems, "", [re.sub(r"\D", "0", match[2]) or "0" * 20 for match in counted]
    return None


def _is_plain_cut(cut: Cut) -> bool:
    start, _, rest = cut
    if _prefix(start) is not None or _prefix(rest) is not None:
        return True
    # "swipe_left" and "swipe_right" keep their first word, "rec_left" and "rec_right" do not.
    return any(len(set(side)) == 1 and not gesture_share(side) for side in (start, rest))


def _is_crossed(cut: Cut) -> bool:
    start, _, rest = cut
    if any(len(set(side)) == 1 for side in (start, rest)):
        return False
    together = len(set(zip(start, rest, strict=True))) / (len(set(start)) * len(set(rest)))
    return together > 0.7 and min(gesture_share(start), gesture_share(rest)) < 0.5


def _with_text_joined(pieces: list[Piece]) -> list[Piece]:
    result: list[Piece] = []
    for piece in pieces:
        if result and isinstance(piece, str) and isinstance(result[-1], str):
            result[-1] += piece
        elif piece != "":
            result.append(piece)
    return result
