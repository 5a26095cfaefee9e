"""The takes of one recording session, and the files that they go to."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from glovelearn.core.errors import GloveError
from glovelearn.core.files import safe_name

MAX_TAKES = 10_000
_MAX_NAME_BYTES = 200


@dataclass(frozen=True)
class PlannedTake:
    label: str
    number: int  # from 1
    path: Path


def plan_takes(
    gestures: Sequence[str], out: Path, subject: str, session: str | None, takes: int
) -> list[PlannedTake]:
    """Round after round of all gestures, so that drift and tiredness fall on each alike."""
    if not gestures:
        raise GloveError("no gesture is named.", fix="For example: glovelearn record wave fist point")
    if takes * len(gestures) > MAX_TAKES:
        raise GloveError(f"that is more than the limit of {MAX_TAKES:,} takes in one session.")
    folder = out.joinpath(*map(_folder_name, [subject] if session is None else [subject, session]))
    folders = {label: _folder_name(label) for label in gestures}
    if len({name.casefold() for name in folders.values()}) < len(gestures):
        raise GloveError(
            "a gesture is named twice.", fix="Names must differ in more than case, as each becomes a folder."
        )
    return [
        PlannedTake(label, number, folder / folders[label] / f"{number:02d}.csv")
        for number in range(1, takes + 1)
        for label in gestures
    ]


def _folder_name(text: str) -> str:
    name = safe_name(unicodedata.normalize("NFC", text))
    if not text.strip() or len(name.encode(errors="replace")) > _MAX_NAME_BYTES:
        raise GloveError(f"{text[:40]!r} is empty or too long to name a folder.", fix="Choose another name.")
    return name
