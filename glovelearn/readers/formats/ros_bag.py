"""ROS 1 and ROS 2 bags: their topics of `Imu`, `MagneticField` and `JointState`, on one clock."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, import_extra, listing
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.readers.column_names import words_of
from glovelearn.readers.contents import Contents
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.meaning import addresses
from glovelearn.readers.merging import merged
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.table import Table

Reading = dict[Channel, float]

_ENDINGS = {b"#ROSBAG V2.0": ".bag", b"\x89MCAP0": ".mcap", b"SQLite format 3\0": ".db3"}
_TYPES = ("Imu", "MagneticField", "JointState")
_LAST_WORDS_OF_TOPICS = ("data", "raw", "mag")  # `/imu/data_raw` and `/imu/mag` are the sensor `imu`
_FIELDS = {
    "linear_acceleration": "acc",
    "angular_velocity": "gyr",
    "orientation": "quat",
    "magnetic_field": "mag",
}
_NOT_MEASURED = -1  # in the first element of a covariance
_MICROTESLA_PER_TESLA = 1e6


def _ending(file: InputFile) -> str | None:
    return next((ending for start, ending in _ENDINGS.items() if file.signature.startswith(start)), None)


def _read(file: InputFile, options: ReadOptions) -> Contents:
    topics = _topics(file)
    each = options.model_copy(update={"channels": None, "time_column": None, "time_unit": None})
    parts = {"_".join(words_of(topic)): _contents(rows, file.source, each) for topic, rows in topics.items()}
    if options.channels:  # a topic that is not wanted must not shorten the others, or set their rate
        parts = {word: part for word, part in parts.items() if _is_wanted(part, options.channels)} or parts
    contents = merged(parts, file.source) if len(parts) > 1 else next(iter(parts.values()))
    recording = contents.recording.select(options.channels) if options.channels else contents.recording
    return replace(contents, recording=recording)


def _is_wanted(part: Contents, patterns: list[str]) -> bool:
    return any(addresses(pattern, channel) for pattern in patterns for channel in part.recording.channels)


def _topics(file: InputFile) -> dict[str, list[tuple[float, float, Reading]]]:
    """For each topic and message: its stamp and the time when it was recorded, in seconds, and its values."""
    import_extra("rosbags", "ros")
    ending = _ending(file) or ""
    try:
        if file.path.is_file() and file.path.suffix == ending:
            return _messages(file.path, file.source)
        # rosbags needs a file on disk, and goes by its ending.
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "recording").with_suffix(ending)
            copy.write_bytes(file.raw)
            return _messages(copy, file.source)
    except GloveError:
        raise
    except Exception as error:  # rosbags passes on whatever its decompressors and SQLite raise
        raise GloveError(
            f"is a damaged ROS bag, or another kind of file ({str(error)[:80]}).",
            file.source,
            "Repair it with `rosbag reindex` or `ros2 bag reindex`. A compressed ROS 2 bag must be unpacked.",
        ) from error


def _messages(path: Path, source: str) -> dict[str, list[tuple[float, float, Reading]]]:
    from rosbags.highlevel import AnyReader
    from rosbags.typesys import Stores, get_typestore

    topics = defaultdict(list)
    with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as bag:
        wanted = [
            item for item in bag.connections if item.msgtype in [f"sensor_msgs/msg/{x}" for x in _TYPES]
        ]
        for connection, nanoseconds, raw in bag.messages(wanted) if wanted else ():
            message: Any = bag.deserialize(raw, connection.msgtype)
            stamp = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
            if reading := dict(_reading(message, _sensor_of(connection.topic))):
                topics[connection.topic].append((stamp, nanoseconds / 1e9, reading))
        if not topics:
            present = listing(sorted({f"{item.topic} ({item.msgtype})" for item in bag.connections}), 6)
            raise GloveError(
                f"is a ROS bag without messages of {listing(_TYPES)}. It has: {present or 'no topics'}.",
                source,
                "Export the topic as CSV.",
            )
    return dict(sorted(topics.items()))


@lru_cache(maxsize=256)
def _sensor_of(topic: str) -> str:
    words = re.findall(r"[^\W_]+", topic.lower())
    while len(words) > 1 and words[-1] in _LAST_WORDS_OF_TOPICS:
        words.pop()
    return "_".join(words)


_vector_channels = lru_cache(maxsize=256)(sensor_channels)


def _reading(message: Any, sensor: str) -> Iterator[tuple[Channel, float]]:
    """ROS has SI units and east-north-up orientations, as glovelearn has."""
    if hasattr(message, "position"):
        for joint, angle in zip(message.name, message.position, strict=False):
            yield Channel(joint, joint.lower(), "angle", "", "rad"), angle
        return
    for field, quantity in _FIELDS.items():
        if hasattr(message, field) and getattr(message, f"{field}_covariance")[0] != _NOT_MEASURED:
            factor = _MICROTESLA_PER_TESLA if quantity == "mag" else 1
            for channel in _vector_channels(sensor, quantity):
                yield channel, factor * getattr(getattr(message, field), channel.axis)


def _contents(rows: list[tuple[float, float, Reading]], source: str, options: ReadOptions) -> Contents:
    stamps, recorded, readings = zip(*rows, strict=True)
    channels = list(dict.fromkeys(channel for reading in readings for channel in reading))
    columns = {item: np.array([reading.get(item, np.nan) for reading in readings]) for item in channels}
    # Many drivers leave the orientation at zero, and some leave the stamps so.
    has_orientation = any(
        item.quantity == "quat" and item.axis != "w" and columns[item].any() for item in channels
    )
    channels = [item for item in channels if item.quantity != "quat" or has_orientation]
    times = np.array(stamps if max(stamps) > min(stamps) > 0 else recorded)
    names = [channel.name for channel in channels]
    table = Table(
        source, ["time (s)", *names], [times, *(columns[item] for item in channels)], np.arange(len(rows)) + 1
    )
    return table_contents(table, options, dict(zip(names, channels, strict=True)))


FORMAT = Format(_read, lambda file: _ending(file) is not None, self_describing=True)
