"""The UC2017 static postures of Simão, Neto and Gibaru: a CyberGlove II and a tracker, in HDF5."""

import io
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.limits import too_large_unpacked, unpacked_limit
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.table import Table

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_GLOVE = [f"flex_{number}" for number in range(1, 23)]
_ROWS = {
    28: ["position_x", "position_y", "position_z", "tracker_1", "tracker_2", "tracker_3", *_GLOVE],
    29: ["position_x", "position_y", "position_z", *(f"tracker_q{part}" for part in range(1, 5)), *_GLOVE],
}
# The tracker's conventions are not published, so its rows pass through without a meaning.
_KNOWN = {name: Channel(name) for names in _ROWS.values() for name in names if name not in _GLOVE}
_AUTHORS_CHOICE = ("tracker_2", *_GLOVE)


def hdf5_table(raw: bytes, source: str) -> Table:
    import h5py

    try:
        with h5py.File(io.BytesIO(raw)) as file:
            stored = {name: file[name] for name in ("Predictors", "Target", "User") if name in file}
            if sum(item.nbytes for item in stored.values()) > unpacked_limit(len(raw)):
                raise too_large_unpacked(source)
            rows = np.asarray(stored["Predictors"], dtype=float)
            names, columns = list(_ROWS[len(rows)]), list(rows)
            for key, name in (("Target", "label"), ("User", "subject")):
                if key in stored:
                    names.append(name)
                    columns.append(np.asarray(stored[key], dtype=int).reshape(rows.shape[1]).astype(str))
            return Table(source, names, columns, np.arange(rows.shape[1]) + 1)
    except GloveError:
        raise
    except (OSError, RuntimeError, LookupError, ValueError, TypeError, AttributeError) as error:
        raise GloveError(
            "is damaged, or is HDF5 without UC2017's `Predictors` of 28 or 29 rows.",
            source,
            "Save other HDF5 data as CSV, or pass its arrays to `glovelearn.read`.",
        ) from error


def uc2017_contents(table: Table, options: ReadOptions) -> Contents:
    """One posture per row; unless `channels` says otherwise, the rows that the authors use."""
    contents = table_contents(table, options, _KNOWN)
    recording = contents.recording
    chosen = [column for column, name in enumerate(recording.names) if name in _AUTHORS_CHOICE]
    if options.channels is None and chosen:
        recording = recording.columns(chosen)
    return replace(contents, recording=recording, postures=True)


def _read(file: InputFile, options: ReadOptions) -> Contents:
    """A table with these columns is read as postures too."""
    is_hdf5 = file.signature.startswith(SIGNATURE)
    return uc2017_contents(hdf5_table(file.raw, file.source) if is_hdf5 else file.table, options)


FORMAT = Format(
    _read,
    lambda file: file.signature.startswith(SIGNATURE),
    self_describing=True,
    reads_tables=True,
    pattern="*_euler.h5",
)
