"""Reading the files of `writing.write_recording`, exactly as they were written."""

import re
from dataclasses import replace
from urllib.parse import unquote

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.core.units import SI_UNITS
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.formats.plain import named_table
from glovelearn.readers.frames import table_contents
from glovelearn.readers.limits import MAX_LINE
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.cells import is_number, split_cells
from glovelearn.readers.tables.text_table import text_table
from glovelearn.readers.unit_names import known_unit
from glovelearn.readers.writing import FORMAT_VERSION, LABEL, TIME, TITLE, channels_named_by, unguarded

_TITLE_LINE = re.compile(rf'"?{TITLE} (\d{{1,9}})([^\n,;\t"]*)')
_STATED = re.compile(r"(\d{1,9})=([^/]*)/([^/]*)/([^/]*)/([^/]*)/([^/]*)")
# The file states its own layout, whatever the files that a model was trained on looked like.
_STILL_APPLY = {"kind", "bad_rows", "missing", "cut_at", "channels", "meaning", "units", "scale", "rate_hz"}


def is_own(text: str) -> bool:
    return _TITLE_LINE.match(text) is not None


def _has_commas(text: str) -> bool:
    """Whether the file is still as it was written, and not saved again with other marks."""
    lines = [split_cells(line, ",") for line in text[:MAX_LINE].split("\n", 3)[1:3]]
    return len(lines) == 2 and len(lines[0]) == len(lines[1]) and is_number(lines[1][0])


def own_contents(text: str, source: str, options: ReadOptions) -> Contents:
    title = _TITLE_LINE.match(text)
    assert title is not None
    if int(title[1]) > FORMAT_VERSION:
        raise GloveError(
            f"has format version {title[1]}, and this glovelearn reads up to {FORMAT_VERSION}.",
            source,
            "Upgrade glovelearn.",
        )
    kept = options.model_dump(include=_STILL_APPLY)
    if _has_commas(text):
        kept |= {"separator": ",", "decimal": "."}
    plain = ReadOptions(**kept, header=True, label_column=LABEL if options.label_column else None)
    table = text_table(text[text.find("\n") :], source, plain)
    headers = [unguarded(name) for name in table.names]
    first, last = int(headers[0].lower() == TIME), len(headers) - int(headers[-1].lower() == LABEL)
    stated = {}
    for word in title[2].split():
        if match := _STATED.fullmatch(word):
            stated[first + int(match[1])] = Channel(*map(unquote, match.groups()[1:]))
    known = {}
    for column, channel in enumerate(channels_named_by(headers[first:last]), first):
        # A column of subjects or remarks that was added later is read as in any table.
        if column in stated:
            known[headers[column]] = stated[column]
        elif channel and not table.is_text(column):
            is_si = channel.quantity in SI_UNITS and known_unit(channel.unit) == SI_UNITS[channel.quantity]
            known[headers[column]] = replace(channel, unit=SI_UNITS[channel.quantity]) if is_si else channel
    contents = table_contents(replace(table, names=headers), plain, known, verbatim=True)
    tags = dict(contents.tags)
    if "label" in tags:
        labels, places = np.unique(tags["label"], return_inverse=True)
        tags["label"] = np.array([unguarded(label) for label in labels])[places]
    recording = replace(contents.recording, simulated="simulated" in title[2].split())
    return replace(contents, recording=recording, tags=tags)


FORMAT = Format(
    lambda file, options: named_table(own_contents(file.text, file.source, options)),
    lambda file: is_own(file.opening),
    self_describing=True,
)
