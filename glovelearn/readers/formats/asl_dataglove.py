"""The ASL data-glove set of Faisal, Abir, Ahmed and Ahad (2022): `<subject>/<sign>.csv`."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format, Tags
from glovelearn.readers.frames import table_contents
from glovelearn.readers.options import DataOptions, ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.tables.table import Table

_TAKE_FRAMES = 150
_RATE_HZ = 100.0
_PAUSE_SECONDS = 1.0

_CHANNELS: dict[str, Channel] = {
    **{f"Q{item.axis}": item for item in sensor_channels("", "quat")},
    # The set does not say which unit its gyroscope has.
    **{f"GYR{item.axis}": replace(item, unit="") for item in sensor_channels("", "gyr")},
    **{f"ACC{item.axis}": item for item in sensor_channels("", "acc")},
    **{
        f"ACC{item.axis}_{frame}": item
        for frame in ("body", "world")
        for item in sensor_channels(frame, "linear_acc")
    },
}


def is_asl(table: Table) -> bool:
    return {_bare(name) for name in ("user_id", *_CHANNELS)} <= set(map(_bare, table.names))


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


_SPELLINGS = {_bare(name): item for header, item in _CHANNELS.items() for name in (header, item.name)}


def kind_of_sign(sign: str) -> Kind:
    return "static" if len(sign) == 1 and sign.lower() not in "jz" else "dynamic"


def asl_contents(table: Table, options: ReadOptions) -> Contents:
    """One file's takes. The same columns under our names, or without a clock, are read too."""
    known = {name: item for name in table.names if (item := _SPELLINGS.get(_bare(name)))}
    if "time" not in find_roles(table.names, options)[0] and options.rate_hz is None:
        options = options.model_copy(update={"rate_hz": _RATE_HZ})
    contents = table_contents(table, options, known)
    frames = len(contents.recording)
    if "take" in contents.tags or frames < _TAKE_FRAMES:
        return contents
    if frames % _TAKE_FRAMES == 0:
        takes = np.arange(frames) // _TAKE_FRAMES
    else:
        times = contents.recording.times
        takes = np.cumsum(np.diff(times, prepend=times[0]) > _PAUSE_SECONDS)
        contents = contents.noted(
            f"The rows are not whole takes of {_TAKE_FRAMES}, so they were cut at pauses."
        )
    return replace(contents, tags=contents.tags | {"take": takes})


def _of_the_kind(path: Path, tags: Tags, options: DataOptions) -> Tags | None:
    """Of a folder, only the signs of `data.kind` are read."""
    is_named_itself = options.path is None or Path(options.path).expanduser() == path
    return tags if is_named_itself or kind_of_sign(tags.get("label", "")) == options.kind else None


FORMAT = Format(
    lambda file, options: asl_contents(file.table, options),
    lambda file: is_asl(file.table),
    pattern="{subject}/{label}.csv",
    path_tags=_of_the_kind,
)
