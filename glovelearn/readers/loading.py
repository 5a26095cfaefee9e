"""Read one file, array or DataFrame, whatever its format."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.core.text import decode_text
from glovelearn.readers import archives, asl_dataglove, auslan, uc2017
from glovelearn.readers.contents import Contents
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.source import file_bytes
from glovelearn.readers.table import parse_table


def read(path: Any, **options: Any) -> Recording:
    """All frames of a file. `options` are the keys of `ReadOptions`."""
    return read_contents(path, validated(ReadOptions, options)).recording


def read_takes(path: Any, **options: Any) -> list[Recording]:
    """The takes in a file, cut wherever take, label, subject or session changes."""
    return [take.recording for take in read_contents(path, validated(ReadOptions, options)).takes()]


def read_contents(path: Any, options: ReadOptions) -> Contents:
    raw, source, text = file_bytes(Path(path)), str(path), ""
    if raw.startswith(uc2017.SIGNATURE):
        name, contents = "uc2017", uc2017.uc2017_contents(uc2017.hdf5_table(raw, source), options)
    else:
        text = decode_text(raw, source, options.encoding)[0]
        by_suffix = {".ts": "ts", ".tsv": "ucr", ".tsd": "auslan"}.get(Path(path).suffix, "table")
        name = options.format or ("asl_dataglove" if text.startswith(asl_dataglove.HEADER) else by_suffix)
        if name in ("ts", "ucr"):
            contents = (archives.ts_contents if name == "ts" else archives.ucr_contents)(
                text, source, options
            )
        else:
            readers: Any = {
                "asl_dataglove": asl_dataglove.asl_contents,
                "auslan": auslan.auslan_contents,
                "uc2017": uc2017.uc2017_contents,
            }
            contents = readers.get(name, table_contents)(parse_table(text, source, options), options)
    recording = contents.recording.select(options.channels) if options.channels else contents.recording
    recording = replace(
        recording,
        times=recording.times - recording.times[0],
        labels=contents.tags.get("label"),
        format=name,
        simulated=text.startswith("# glovelearn recording 1 simulated"),
    )
    return replace(contents, recording=recording)
