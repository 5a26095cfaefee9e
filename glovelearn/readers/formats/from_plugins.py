"""Formats that other packages register: a function from an open binary file to a DataFrame."""

import io
from dataclasses import replace
from functools import partial

from glovelearn.core.errors import GloveError
from glovelearn.core.plugins import load_plugin
from glovelearn.core.samples import is_data_frame
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.arrays import memory_table


def plugin_format(name: str) -> Format:
    """It reads `*.<name>`, or any file if `data.format` names it. The reader is imported on first use."""
    return Format(partial(_read, name), partial(_recognises, name), self_describing=True)


def _recognises(name: str, file: InputFile) -> bool:
    has_suffix = file.path.name.lower().removesuffix(".gz").endswith(f".{name.lower()}")
    return not file.in_memory and (has_suffix or file.options.format == name)


def _read(name: str, file: InputFile, options: ReadOptions) -> Contents:
    reader, stream = load_plugin("readers", name), io.BytesIO(file.raw)
    try:
        frame = reader(stream)
    except GloveError as error:
        raise GloveError(
            error.cause, ", ".join(filter(None, [file.source, error.where])), error.fix
        ) from error
    except Exception as error:  # Another package's parser may raise anything at a damaged file.
        raise GloveError(
            f"the reader {name!r} could not read it ({type(error).__name__}: {error}).",
            file.source,
            "Check that the file is whole and of that format, or leave it out with data.exclude.",
        ) from error
    if not is_data_frame(frame):
        cause = f"the reader {name!r} gave a {type(frame).__name__}, not a pandas DataFrame."
        raise GloveError(cause, file.source, "Mend the package that registers it.")
    if frame.empty:
        raise GloveError("is empty.", file.source)
    table = replace(memory_table(frame, options), source=file.source)
    return table_contents(table, options, guess=False)
