"""The phone gestures of Jirak, Tietz, Ali and Wermter (2020): `<person>_<gesture>_fullSet.npz`."""

import re

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.core.units import SI_UNITS, XYZ
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.formats.plain import as_stream
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.numpy_files import array_names, named_arrays
from glovelearn.readers.tables.table import Table

_RATE_HZ = 30.0  # assumed: the files have no clock
_GESTURE_IN_NAME = re.compile(r"_(\d+)_fullSet", re.IGNORECASE)
_IN_GESTURE = 2  # the column of `targets` that is 1 during a gesture
_SIGNALS = {
    "gyro": sensor_channels("", "gyr"),
    # The phone has taken gravity out.
    "acc": tuple(Channel(f"acc_{axis}", "", "linear_acc", axis, SI_UNITS["linear_acc"]) for axis in XYZ),
    # An orientation whose convention is not published, so it is given no quantity.
    "fused": tuple(Channel(f"fused_{axis}") for axis in XYZ),
}
_CHANNELS = {channel.name: channel for channels in _SIGNALS.values() for channel in channels}


def _recognises(file: InputFile) -> bool:
    return file.signature.startswith(b"PK") and {*_SIGNALS, "targets"} <= set(array_names(file.raw))


def _read(file: InputFile, options: ReadOptions) -> Contents:
    arrays = named_arrays(file.raw, file.source, [*_SIGNALS, "targets"])
    frames = len(np.atleast_1d(arrays["targets"]))
    if not frames or any(
        item.shape != (frames, 3) or item.dtype.kind not in "iuf" for item in arrays.values()
    ):
        raise GloveError(
            "gyro, acc, fused and targets should each have three numbers for every frame.",
            file.source,
            "Copy the file again.",
        )
    names = list(_CHANNELS)
    columns = [column.astype(float) for signal in _SIGNALS for column in arrays[signal].T]
    if gesture := _GESTURE_IN_NAME.search(file.path.name):
        # "0" alone would be taken for the background.
        names.append("label")
        columns.append(np.where(arrays["targets"][:, _IN_GESTURE] == 1, f"g{gesture[1]}", ""))
    table = Table(file.source, names, columns, np.arange(frames) + 1)
    return table_contents(table, as_stream(options, _RATE_HZ), _CHANNELS)


# One digit: the gestures from 10 on were not recorded by everyone, and the authors leave them out.
FORMAT = Format(_read, _recognises, self_describing=True, pattern="**/{subject}_?_fullSet.npz")
