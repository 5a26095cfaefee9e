"""The Myo streams of Lobov et al. (2018), UCI data set 481: `<subject>/<series>_raw_data_<date>.txt`."""

from dataclasses import replace

import numpy as np

from glovelearn.core.recording import Channel
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.formats.plain import as_stream, describes_columns
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.options import ReadOptions

_RATE_HZ = 200.0  # of the armband. The files repeat its latest sample about every millisecond.
_CHANNELS = {f"channel{number}": Channel(f"channel{number}", quantity="emg") for number in range(1, 9)}
_HEADER = ["time", *_CHANNELS, "class"]
_CLASSES = ("", "rest", "fist", "flexion", "extension", "radial", "ulnar", "palm")
_CLASS_NAMES = {str(number): name for number, name in enumerate(_CLASSES)}


def _recognises(file: InputFile) -> bool:
    # Many people name their columns so, hence the file's name is asked too.
    is_named_so = "_raw_data_" in file.path.name and file.table.names == _HEADER
    return is_named_so and not describes_columns(file.options)


def _read(file: InputFile, options: ReadOptions) -> Contents:
    options = as_stream(options, None)
    if file.table.names not in (_HEADER, _HEADER[:-1]):
        return table_contents(file.table, options, _CHANNELS)
    contents = table_contents(file.table, options.model_copy(update={"time_unit": "ms"}), _CHANNELS)
    if contents.recording.timed:
        contents = _on_even_clock(contents)
    if "label" not in contents.tags:
        return contents
    numbers, places = np.unique(contents.tags["label"], return_inverse=True)
    names = np.array([_CLASS_NAMES.get(number, number) for number in numbers])
    return replace(contents, tags=contents.tags | {"label": names[places]})


def _on_even_clock(contents: Contents) -> Contents:
    """Take the latest row at each tick. Interpolation would make up values between repeats."""
    times = np.maximum.accumulate(contents.recording.times)
    # A stray time must not make more frames than there are rows to fill them.
    count = min(int((times[-1] - times[0]) * _RATE_HZ + 1e-6) + 1, 2 * len(times))
    ticks = times[0] + np.arange(count) / _RATE_HZ
    rows = np.searchsorted(times, ticks + 1e-6, side="right") - 1
    recording = replace(contents.recording.cut(rows), times=ticks)
    return replace(
        contents, recording=recording, tags={role: tag[rows] for role, tag in contents.tags.items()}
    )


FORMAT = Format(_read, _recognises, pattern="**/{subject}/*_raw_data_*.txt")
