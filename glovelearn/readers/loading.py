"""Read one file, array or DataFrame, whatever its format."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from glovelearn.core.errors import listing
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.readers import parts
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats import (
    archives,
    asl_dataglove,
    auslan,
    chunk_log,
    grt,
    matlab,
    own,
    shimmer,
    uc2017,
)
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables import workbook
from glovelearn.readers.tables.arrays import memory_table
from glovelearn.readers.tables.large import large_table
from glovelearn.readers.tables.source import file_bytes, plain_text
from glovelearn.readers.tables.table import Table
from glovelearn.readers.tables.text_table import text_table

_SIMULATED = "# simulated by glovelearn"  # how the simulator starts a file in another's format

# Each format's test and reader. These files say what they are, so they are known whatever `format` says.
_TEXT_FORMATS: dict[str, tuple[Callable[[str], bool], Callable[[str, str, ReadOptions], Contents]]] = {
    "table": (own.is_own, own.own_contents),
    "ts": (archives.is_ts, archives.ts_contents),
    "grt": (grt.is_grt, grt.grt_contents),
}
_TABLE_FORMATS: dict[str, tuple[Callable[[Table], bool], Callable[[Table, ReadOptions], Contents]]] = {
    "asl_dataglove": (asl_dataglove.is_asl, asl_dataglove.asl_contents),
    "auslan": (auslan.is_auslan, auslan.auslan_contents),
    "shimmer": (shimmer.is_shimmer, shimmer.shimmer_contents),
    "chunk_log": (chunk_log.is_chunk_log, chunk_log.chunk_log_contents),
    "ucr": (archives.is_ucr, archives.ucr_contents),
    "uc2017": (lambda table: False, uc2017.uc2017_contents),
}


def read(path: Any, **options: Any) -> Recording:
    """All frames of a file, a `(frames, channels)` array or a DataFrame. `options` are `ReadOptions` keys."""
    return read_contents(path, validated(ReadOptions, options)).recording


def read_takes(path: Any, **options: Any) -> list[Recording]:
    """The takes in a file, cut wherever take, label, subject or session changes."""
    return [take.recording for take in read_contents(path, validated(ReadOptions, options)).takes()]


def read_contents(path: Any, options: ReadOptions) -> Contents:
    """The frames, with the label, subject, session and take of each as far as the file gives them."""
    if isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        siblings = parts.part_paths(file, options.parts or ())
        contents = _joined(siblings, str(path), options) if siblings else _from_file(file, options)
    else:
        contents = _from_table(memory_table(path, options), options, guess=False)
    if options.missing == "skip":
        contents = contents.without_holes()
    if contents.unused_keys:
        keys = listing(map(repr, sorted(contents.unused_keys)))
        contents = contents.noted(f"No channel fits {keys} of data.meaning, data.units or data.scale.")
    return replace(contents, recording=replace(contents.recording, labels=contents.tags.get("label")))


def _from_file(path: Path, options: ReadOptions, part: str = "") -> Contents:
    large = None if part else large_table(path, options)
    if large and not any(is_such(large[1]) for is_such, _ in _TEXT_FORMATS.values()):
        return _from_text_table(*large, options)
    raw, source = file_bytes(path), str(path)
    if raw.startswith(uc2017.SIGNATURE):
        return _named("uc2017", uc2017.uc2017_contents(uc2017.hdf5_table(raw, source), options))
    if raw.startswith(matlab.SIGNATURE):
        return _from_table(matlab.matlab_table(raw, source), options, guess=False)
    notes: list[str] = []
    if raw.startswith(workbook.SIGNATURE):
        text = workbook.sheet_text(raw, source, options.sheet)
        options = options.model_copy(update={"separator": "tab", "decimal": None})
    else:
        text, notes = plain_text(raw, source, options.encoding)
    del raw  # as large as the text, and no longer needed
    if part:
        table = text_table(text, source, options).noted(*notes)
        return table_contents(parts.with_part_names(table, part), options)
    return text_contents(text, source, options).noted(*notes)


def text_contents(text: str, source: str, options: ReadOptions) -> Contents:
    """What decoded text with `\\n` line ends holds."""
    for name, (is_such, reader) in _TEXT_FORMATS.items():
        if is_such(text):
            return _named(name, reader(text, source, options))
    return _from_text_table(text_table(text, source, options), text, options)


def _from_text_table(table: Table, text: str, options: ReadOptions) -> Contents:
    contents = _from_table(table, options, guess=True)
    return replace(contents, recording=replace(contents.recording, simulated=_SIMULATED in text[:80]))


def _from_table(table: Table, options: ReadOptions, *, guess: bool) -> Contents:
    """A format that has nothing to add to a table reads it plainly, so every model takes a plain CSV."""
    found = (name for name, (is_such, _) in _TABLE_FORMATS.items() if guess and is_such(table))
    name = next(found, "table") if options.format is None else options.format
    if name in _TABLE_FORMATS:
        return _from_zero(_named(name, _TABLE_FORMATS[name][1](table, options)))
    return _from_zero(_named("table", table_contents(table, options, guess=guess)))


def _joined(paths: dict[str, Path], source: str, options: ReadOptions) -> Contents:
    whole = options.model_copy(update={"channels": None})
    contents = parts.merged(
        {ending: _from_file(path, whole, ending) for ending, path in paths.items()}, source
    )
    if options.channels:
        contents = replace(contents, recording=contents.recording.select(options.channels))
    return _from_zero(_named("table", contents))


def _named(name: str, contents: Contents) -> Contents:
    return replace(contents, recording=replace(contents.recording, format=name))


def _from_zero(contents: Contents) -> Contents:
    times = contents.recording.times
    return replace(contents, recording=replace(contents.recording, times=times - times[0]))
