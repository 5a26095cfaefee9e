"""One take that a recorder split over several files, one for each sensor."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import unnamed_channels
from glovelearn.readers.column_names import named_quantity, split_unit, words_of
from glovelearn.readers.contents import Contents
from glovelearn.readers.tables.table import Table
from glovelearn.readers.zips import exists


def _span(path: Path, part: str) -> tuple[int, int] | None:
    """Where the part's text stands in the path: at its end, or for `text*` wherever it stands last."""
    whole, text = path.as_posix(), part.removesuffix("*")
    if text == part:
        return (len(whole) - len(text), len(whole)) if path.name.lower().endswith(text.lower()) else None
    starts_word = r"(?<![^\W\d_])" if text[:1].isalpha() else ""
    spans = [match.span() for match in re.finditer(starts_word + re.escape(text), whole, re.IGNORECASE)]
    return spans[-1] if spans else None


def part_of(path: Path, parts: Sequence[str]) -> str | None:
    """Which of `data.parts` a file is; None if it is none of them."""
    spans = {part: span for part in parts if (span := _span(path, part))}
    # The folders above the recordings may hold any word, so the part nearest to the end counts.
    return max(spans, key=lambda part: (spans[part][1], len(part)), default=None)


def first_parts(paths: Sequence[Path], parts: Sequence[str] | None) -> list[Path]:
    """One file for each take: that of the first part."""
    return [path for path in paths if not parts or part_of(path, parts) == parts[0]]


def part_paths(path: Path, parts: Sequence[str]) -> dict[str, Path]:
    """The files of the take that `path` belongs to, by part; none if it is none of the parts."""
    own = part_of(path, parts)
    span = _span(path, own) if own else None
    if own is None or span is None:
        return {}
    before, after = path.as_posix()[: span[0]], path.as_posix()[span[1] :]
    paths = {part: Path(before + part.removesuffix("*") + after) for part in parts} | {own: path}
    for sibling in paths.values():
        if exists(path) and not exists(sibling):
            raise GloveError(
                f"its part {sibling.name} is missing.", path, "Add that file, or check data.parts."
            )
    return paths


def part_word(part: str) -> str:
    """`-emg.csv` as emg."""
    return "_".join(words_of(part.partition(".")[0]))


def with_part_names(table: Table, part: str, *, axes: bool = True) -> Table:
    """Columns named 0, 1 in `-emg.csv` become emg_0, emg_1, and `x` in `Gyroscope.csv` gyroscope_x."""
    word = part_word(part)
    says_quantity = axes and any(map(named_quantity, word.split("_")))

    def is_unclear(header: str) -> bool:
        name, unit = split_unit(header)
        return name.isdigit() or (says_quantity and not unit and name.lower() in ("w", "x", "y", "z"))

    return replace(
        table, names=[f"{word}_{name}" if word and is_unclear(name) else name for name in table.names]
    )


def with_numbered_names(contents: Contents, part: str) -> Contents:
    """The channels of a file without a header, as `wrist_ch0`, `wrist_ch1` and so on."""
    recording, word = contents.recording, part_word(part)
    if not word or recording.names != [item.name for item in unnamed_channels(len(recording.channels))]:
        return contents
    channels = [
        replace(item, name=f"{word}_{item.name}", sensor=f"{word}_{item.sensor}".strip("_"))
        for item in recording.channels
    ]
    return replace(contents, recording=recording.with_values(recording.values, channels))
