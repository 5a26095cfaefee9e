"""Any table, to which no format adds anything."""

from dataclasses import replace

from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import ReadOptions

_COLUMN_KEYS = ("columns", "time_column", "time_unit", "rate_hz", "meaning", "cut_at")


def describes_columns(options: ReadOptions) -> bool:
    """Whether the options say what a table's columns are. No data set's reader then overrules them."""
    # A config for postures has the label column "label" unasked.
    names_label = options.label_column not in (None, "label")
    return names_label or any(getattr(options, key) for key in _COLUMN_KEYS)


def as_stream(options: ReadOptions, rate_hz: float | None) -> ReadOptions:
    """The options for a data set of long recordings, whose rows are frames even if the gestures are held."""
    return options.model_copy(update={"kind": "dynamic", "rate_hz": options.rate_hz or rate_hz})


def named_table(contents: Contents) -> Contents:
    """For formats that users know as `table`."""
    return replace(contents, recording=replace(contents.recording, format="table"))


def _read(file: InputFile, options: ReadOptions) -> Contents:
    return table_contents(file.table, options)


FORMAT = Format(_read, recognises=lambda file: True)
