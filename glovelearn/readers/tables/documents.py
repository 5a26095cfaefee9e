"""Takes and frames in a nested document, such as `[{"gesture": "wave", "frames": [{...}, {...}]}]`.

A take is a list of frames, or an object that holds one: as a list, or as one list for each channel. Lists
and objects around takes are only containers, and what they say (a label, a subject, a rate) holds inside.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from glovelearn.readers.column_names import is_vector_name, words_of
from glovelearn.readers.joints import LANDMARKS
from glovelearn.readers.roles import role_by_name

Record = dict[str, Any]

_WORDS_FOR_TIME_SERIES = {
    *("frames", "samples", "readings", "rows", "records", "measurements"),
    *("sequence", "series", "signal", "stream"),
}
_WORDS_FOR_FRAMES = _WORDS_FOR_TIME_SERIES | {"data", "values", "points"}  # these three may also hold joints
_WORDS_FOR_MOTION = {"imu", "acc", "accel", "accelerometer", "acceleration", "gyr", "gyro", "gyroscope"}
_WORDS_FOR_JOINTS = {"landmark", "landmarks", "keypoints", "joints", "bones", "skeleton"}
_FIELDS_OF_A_JOINT = {"x", "position", "pos", "rotation", "rot", "name", "joint", "bone"}
_MOST_VALUES_OF_A_POINT = 5  # x, y and z, with MediaPipe's visibility and presence
_WORDS_FOR_NAMES = {"columns", "channels", "names", "fields", "header", "features", "sensors"}
_SHORTEST_UNNAMED_SERIES = 8  # frames; shorter lists inside an object are sensors or fingers
SHORTEST_CHANNEL = 32  # values; shorter lists of numbers may be the readings of one frame


@dataclass(frozen=True)
class NestedTake:
    frames: list[Record]
    about: Record  # the single values of the objects around the frames
    is_bare: bool = False  # nothing names the channels


def flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """`{"acc": {"x": 1}, "flex": [2]}` as acc_x and flex_0."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flattened(item, f"{name}_{key}" if name else str(key).strip())
    else:
        yield name, value


def holds_takes(items: list[Any]) -> bool:
    """Whether the items of a list are takes, or hold takes. Otherwise they are frames."""
    first = items[0]
    if isinstance(first, list):
        is_skeleton = all(isinstance(item, list) and len(item) == len(LANDMARKS) for item in items)
        return _is_nested_list(first) and not is_skeleton
    if not isinstance(first, dict):
        return False
    objects = [_unwrapped(item) for item in items if isinstance(item, dict)]
    has_own_time = any(_is_time(key) and _is_single(value) for key, value in objects[0].items())
    for key, value in objects[0].items():
        if not isinstance(value, list) or not value:
            continue
        lengths = {len(item[key]) for item in objects if isinstance(item.get(key), list)}
        is_long_clock = _is_time(key) and len(value) > 1
        if is_long_clock or (_is_nested_list(value) and _is_series(key, value, lengths, has_own_time)):
            return True
    channels = _parallel_lists(objects[0])
    if not channels or has_own_time:
        return False
    lengths = {len(item[key]) for item in objects for key in channels if isinstance(item.get(key), list)}
    return len(channels) > 1 and max(lengths) >= SHORTEST_CHANNEL


def _is_series(key: str, items: list[Any], lengths: set[int], has_own_time: bool) -> bool:
    """Whether an object's list of objects or lists runs in time, and not over joints or sensors."""
    if isinstance(items[0], dict) and any(map(_is_time, items[0])) and len(items) > 1:
        return True
    if lengths <= {0, len(LANDMARKS), 2 * len(LANDMARKS)} and _are_joints(key, items):
        return False
    if words_of(key)[-1:] == ["frames"]:
        return True
    is_named_so = bool(_WORDS_FOR_FRAMES.intersection(words_of(key)))
    is_long = max(lengths) >= _SHORTEST_UNNAMED_SERIES
    if has_own_time:
        return is_long and is_named_so and (len(lengths) > 1 or max(lengths) >= SHORTEST_CHANNEL)
    return is_long or (is_named_so and len(lengths) > 1) or holds_takes(items)


def _are_joints(key: str, items: list[Any]) -> bool:
    """Whether a list as long as one or two hands holds their joints. A take can have 21 frames too."""
    words, first = set(words_of(key)), items[0]
    if _is_nested_list(first):
        return False
    if words & _WORDS_FOR_JOINTS:
        return True
    if words & (_WORDS_FOR_TIME_SERIES | _WORDS_FOR_MOTION):
        return False
    if isinstance(first, dict):
        return any(str(field).lower() in _FIELDS_OF_A_JOINT for field in first)
    return len(first) <= _MOST_VALUES_OF_A_POINT


def nested_takes(node: Any, about: Record | None = None) -> list[NestedTake]:
    """All takes in a parsed document; none if its layout is not known."""
    about = about or {}
    if isinstance(node, dict):
        return _takes_in_object(_unwrapped(node), about)
    if not _is_nested_list(node):
        return []
    if holds_takes(node):
        return [take for item in node for take in nested_takes(item, about)]
    return [_take_of(node, about, None)]


def _takes_in_object(node: Record, about: Record) -> list[NestedTake]:
    about = about | {key: value for key, value in node.items() if _is_single(value)}
    series = {key: value for key, value in node.items() if _is_nested_list(value)}
    channels = _parallel_lists(node)
    longest = max(map(len, (*series.values(), *channels.values())), default=0)
    containers = {key: value for key, value in series.items() if holds_takes(value)}
    if len(containers) == 1:
        return nested_takes(next(iter(containers.values())), about)
    if containers:  # {"wave": [take, take], "fist": [take]}
        return [take for key, item in containers.items() for take in nested_takes(item, about | _named(key))]
    columns = {key: value for key, value in (series | channels).items() if len(value) == longest}
    if longest < 2 or (len(series) > 1 and len(columns) == 1 and not _is_far_longest(series)):
        return []
    if len(columns) == 1 and not columns.keys() & channels.keys():
        return [_take_of(next(iter(columns.values())), about, _channel_names(node))]
    names = _channel_names(node)
    frames = []
    for row in zip(*columns.values(), strict=True):
        frame = dict(zip(columns, row, strict=True))
        for key, value in list(frame.items()):
            if names and isinstance(value, list) and len(value) == len(names):
                frame |= dict(zip(names, frame.pop(key), strict=True))
        frames.append(_frame(frame))
    return [NestedTake(frames, about)]


def _take_of(frames: list[Any], about: Record, names: list[str] | None) -> NestedTake:
    first = frames[0]
    if isinstance(first, dict):
        return NestedTake([_frame(frame) for frame in frames], about)
    if names and len(names) == len(first):
        return NestedTake([_frame(dict(zip(names, row, strict=False))) for row in _lists(frames)], about)
    if _is_nested_list(first):
        return NestedTake([_frame({"landmark": row}) for row in frames], about)
    return NestedTake([_frame(row) for row in frames], about, is_bare=True)


def _frame(value: Any) -> Record:
    return dict(flattened(_with_axes(value)))


def _with_axes(value: Any, name: str = "") -> Any:
    """Three numbers under `acc`, or as one of a list of joints, are x, y and z."""
    if isinstance(value, dict):
        return {key: _with_axes(item, str(key)) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if len(value) == len(LANDMARKS) and all(isinstance(item, list) and len(item) in (2, 3) for item in value):
        return [dict(zip("xyz", item, strict=False)) for item in value]
    is_vector = len(value) == 3 and all(map(_is_single, value)) and is_vector_name(name)
    return dict(zip("xyz", value, strict=True)) if is_vector else value


def _unwrapped(node: Record) -> Record:
    """The entries of inner objects too, as `acc_x` for `{"data": {"acc": {"x": [...]}}}`."""
    entries: Record = {}
    for key, value in node.items():
        if not isinstance(value, dict):
            entries[str(key)] = value
            continue
        is_wrapper = str(key).lower() in (*_WORDS_FOR_FRAMES, "meta", "metadata", "info", "payload")
        entries |= {name if is_wrapper else f"{key}_{name}": item for name, item in _unwrapped(value).items()}
    return entries


def _parallel_lists(node: Record) -> Record:
    """The longest lists of single values, if one of them holds numbers: one list for each channel."""
    lists = {
        key: value
        for key, value in node.items()
        if isinstance(value, list) and len(value) > 1 and _is_single(value[0])
    }
    numbers = [value for value in lists.values() if not isinstance(value[0], str)]
    longest = max(map(len, numbers), default=0)
    return {key: value for key, value in lists.items() if len(value) == longest}


def _channel_names(node: Record) -> list[str] | None:
    for key, value in node.items():
        is_names = isinstance(value, list) and value and all(isinstance(item, str) for item in value)
        if is_names and _WORDS_FOR_NAMES.intersection(words_of(key)):
            return list(value)
    return None


def _is_far_longest(series: Record) -> bool:
    """A short list beside the frames describes the sensors. A long one is a sensor with another rate."""
    second, first = sorted(map(len, series.values()))[-2:]
    return second < _SHORTEST_UNNAMED_SERIES < first


def _named(key: str) -> Record:
    return {"session" if key.lower() in ("train", "training", "test", "testing") else "label": key}


def _lists(items: list[Any]) -> list[list[Any]]:
    return [item if isinstance(item, list) else [] for item in items]


def _is_nested_list(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _is_single(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_time(key: Any) -> bool:
    return role_by_name(str(key)) == "time"
