"""Read one file, array or DataFrame, whatever its format."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.readers import parts
from glovelearn.readers.column_names import words_of
from glovelearn.readers.contents import Contents
from glovelearn.readers.folders import recording_files
from glovelearn.readers.formats.registry import FORMATS, format_of
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.merging import merged
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.arrays import memory_table
from glovelearn.readers.zips import is_folder

_SIMULATED = "# simulated by glovelearn"  # how the simulator starts a file in another's format


def read(path: Any, **options: Any) -> Recording:
    """Read all frames of one recording. Its format, clock and units are found from what it holds.

    Parameters
    ----------
    path : str, Path, DataFrame or array of shape (frames, channels)
        A file, or a table in memory.
    **options
        The keys of a config's `data` section that say how one file is read, such as `format`,
        `rate_hz`, `time_column`, `units` and `channels`.

    Returns
    -------
    Recording
        With times in seconds, and known quantities in m/s², rad/s, µT and rad. Its `warnings` say what
        was assumed, skipped or repaired.

    Examples
    --------
    >>> import pandas as pd
    >>> from glovelearn import read
    >>> pd.DataFrame({"time (ms)": [0, 20, 40], "acc_z (g)": [1, 1, 2]}).to_csv("take.csv", index=False)
    >>> take = read("take.csv")
    >>> take.names, round(take.rate_hz), take.values[:, 0].round(2).tolist()
    (['acc_z'], 50, [9.81, 9.81, 19.61])
    """
    return read_contents(path, validated(ReadOptions, options)).recording


def read_takes(path: Any, **options: Any) -> list[Recording]:
    """The takes in a file, cut wherever take, label, subject or session changes."""
    return [take.recording for take in read_contents(path, validated(ReadOptions, options)).takes()]


def read_contents(path: Any, options: ReadOptions) -> Contents:
    """The frames, with the label, subject, session and take of each as far as the file gives them."""
    if isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        file = _only_recording(file, options) if is_folder(file) else file
        siblings = parts.part_paths(file, options.parts or ())
        contents = _joined(siblings, str(path), options) if siblings else _from_file(InputFile(file, options))
    else:
        contents = _from_memory(path, options)
    if options.missing == "skip":
        contents = contents.without_holes()
    if contents.unused_keys:
        keys = listing(map(repr, sorted(contents.unused_keys)))
        contents = contents.noted(f"No channel fits {keys} of data.meaning, data.units or data.scale.")
    return replace(contents, recording=replace(contents.recording, labels=contents.tags.get("label")))


def text_contents(text: str, source: str, options: ReadOptions) -> Contents:
    """What decoded text with `\\n` line ends holds."""
    return _from_file(InputFile.from_text(text, source, options))


def _only_recording(folder: Path, options: ReadOptions) -> Path:
    """A zip file or a ROS 2 bag's folder may stand for the one recording in it."""
    files = parts.first_parts(recording_files(folder), options.parts)
    if len(files) == 1:
        return files[0]
    if not files:
        raise GloveError("is a folder or zip file without recordings, but one is needed here.", folder)
    raise GloveError(
        f"is a folder or zip file of {len(files)} recordings, but one is needed here.",
        folder,
        f"Name one, such as {files[0]}. If they are the sensors of one take, set data.parts.",
    )


def _from_file(file: InputFile) -> Contents:
    name = format_of(file, file.options.format)
    contents = _named(name, FORMATS[name].read(file, file.options)).noted(*file.notes)
    if not FORMATS[name].self_describing and _SIMULATED in file.opening[:80]:
        contents = replace(contents, recording=replace(contents.recording, simulated=True))
    # glovelearn's own files keep their times, so that a piece of a recording still says where it was.
    return contents if name == "glovelearn" else _from_zero(contents)


def _from_memory(data: Any, options: ReadOptions) -> Contents:
    """Nothing is guessed about an array or a DataFrame, neither its format nor its clock."""
    table = memory_table(data, options)
    file = InputFile.from_table(table, options)
    if format_of(file, options.format or "table") != "table":
        return _from_file(file)
    return _from_zero(_named("table", table_contents(table, options, guess=False)))


def _part(path: Path, part: str, options: ReadOptions) -> Contents:
    file = InputFile(path, options)
    table = parts.with_part_names(file.table.noted(*file.notes), part, axes=options.name_by_part)
    contents = table_contents(table, options)
    return parts.with_numbered_names(contents, part) if options.name_by_part else contents


def _joined(paths: dict[str, Path], source: str, options: ReadOptions) -> Contents:
    whole = options.model_copy(update={"channels": None})
    words = [parts.part_word(part) for part in paths]
    words = words if len(set(words)) == len(words) else ["_".join(words_of(part)) for part in paths]
    read_parts = [_part(path, part, whole) for part, path in paths.items()]
    contents = merged(dict(zip(words, read_parts, strict=True)), source)
    if options.channels:
        contents = replace(contents, recording=contents.recording.select(options.channels))
    return _from_zero(_named("table", contents))


def _named(name: str, contents: Contents) -> Contents:
    return replace(contents, recording=replace(contents.recording, format=contents.recording.format or name))


def _from_zero(contents: Contents) -> Contents:
    times = contents.recording.times
    recording = replace(contents.recording, times=times - times[0])
    return replace(contents, recording=recording, started=float(times[0]))
