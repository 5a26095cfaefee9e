"""PenSLR (Salmankhah et al., 2024): Persian sign sentences from a glove, as `<subject>/<WordWord>.txt`."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.core.units import SI_UNITS, XYZ
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format, Tags
from glovelearn.readers.formats.plain import as_stream, describes_columns
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import DataOptions, ReadOptions
from glovelearn.readers.tables.text_table import text_table

_RATE_HZ = 10.0  # an estimate: the files have no clock
# Some files have one stray character after their last semicolon.
_END_OF_TAKE = re.compile(r"^;.?$", re.MULTILINE)
_CHANNELS = {
    channel.name: channel
    for channel in (
        *sensor_channels("", "acc"),
        *sensor_channels("", "linear_acc"),
        *sensor_channels("", "gyr"),
        *(Channel(f"gravity_{axis}", unit=SI_UNITS["acc"]) for axis in XYZ),
        *(Channel(f"flex_{number}", quantity="flex") for number in range(1, 6)),
    )
}


def _recognises(file: InputFile) -> bool:
    first_row = file.opening.partition("\n")[0].split()
    is_laid_out_so = len(first_row) == len(_CHANNELS) and _END_OF_TAKE.search(file.opening) is not None
    return is_laid_out_so and not describes_columns(file.options) and file.table.bare


def _read(file: InputFile, options: ReadOptions) -> Contents:
    ends = [number for number, line in enumerate(file.text.split("\n"), 1) if _END_OF_TAKE.match(line)]
    table = text_table(_END_OF_TAKE.sub("", file.text), file.source, options) if ends else file.table
    table = table.named_if_bare(list(_CHANNELS), "a PenSLR file")
    if ends:
        takes = np.searchsorted(ends, table.lines) + 1
        table = replace(table, names=[*table.names, "take"], columns=[*table.columns, takes])
    return table_contents(table, as_stream(options, _RATE_HZ), _CHANNELS)


def _words_parted(path: Path, tags: Tags, options: DataOptions) -> Tags | None:
    """`KhoshTabestunAst` is the sentence `Khosh-Tabestun-Ast`."""
    if "label" not in tags:
        return tags
    return tags | {"label": re.sub(r"(?<=[a-z])(?=[A-Z])", "-", tags["label"])}


FORMAT = Format(_read, _recognises, pattern="**/{subject}/{label}.txt", path_tags=_words_parted)
