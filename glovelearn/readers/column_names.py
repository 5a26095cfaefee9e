"""What a column's name says: its unit, and the sensor, quantity and axis of a channel."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from glovelearn.core.recording import Channel
from glovelearn.core.units import AXES
from glovelearn.readers.joints import joint_positions
from glovelearn.readers.unit_names import FACTORS, known_unit

_WORDS = {
    "linear_acc": "linacc linaccel linearacc linearaccel linearacceleration lacc lia freeacc useracc",
    "acc": "acc accel accl acce acceleration accelerometer",
    "gyr": "gyr gyro gyros gyroscope angularvelocity angularrate angvel rotationrate",
    "mag": "mag magn magnet magneto magnetic magnetometer magneticfield compass",
    "quat": "quat quaternion orientation ori rotation rot",
    "euler": "euler",
    "flex": "flex bend flexion",
    "emg": "emg semg",
    "angle": "angle",
}
_QUANTITIES = {word: quantity for quantity, words in _WORDS.items() for word in words.split()}
# Too short to mean anything without an axis.
_INITIALS = {"a": "acc", "ac": "acc", "g": "gyr", "gy": "gyr", "m": "mag", "q": "quat", "la": "linear_acc"}
_QUATERNION_PARTS = {"real": "w", "r": "w", "i": "x", "j": "y", "k": "z"}
_WITHOUT_GRAVITY = {"linear", "lin", "free", "user"}
_STANDARD = re.compile(r"(?:(.+?)_)??(linear_acc|acc|gyr|mag|quat|euler)_([wxyz]|roll|pitch|yaw)")
# The `pos` of `thumbApos_x` and the `position` of `Xposition`.
_GLUED_TO_JOINT = re.compile(r"(?<=[A-Za-z])((?:pos|quat)(?=[_. ]?[wxyzWXYZ]$)|position$)")
_LAST_AXIS = re.compile(r"(?:[-_. ]|(?<=[a-z2)\]])(?=[XYZ]))([xyzXYZ]|(?i:roll|pitch|yaw))$")
_BRACKETS = re.compile(r"(.*?\S)[\s_]*(?:\((.*)\)|\[(.*)\])")


def words_of(name: str) -> list[str]:
    """`leftAccX2` as left, acc, x, 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def named_quantity(word: str) -> str:
    """The quantity that a lower-case word such as `gyro` names; "" if it names none."""
    return _QUANTITIES.get(word, "")


def is_vector_name(name: str) -> bool:
    """Whether three values under this name, such as `gyro` or `palm_position`, are x, y and z."""
    words = _unglued(words_of(name))
    quantities = {named_quantity(word) for word in words}
    return bool(
        quantities & {"acc", "linear_acc", "gyr", "mag"} or {"pos", "position", "gravity"} & set(words)
    )


def split_unit(header: str) -> tuple[str, str]:
    """`pitch(°)` as pitch and °. Brackets that hold an index or an axis belong to the name."""
    match = _BRACKETS.fullmatch(header)
    if match:
        inside = (match[2] or match[3] or "").strip()
        is_place = re.fullmatch(r"\d+|[wxyzlr]|left|right", inside, re.IGNORECASE)
        if not is_place and (known_unit(inside) is not None or header[len(match[1])] == " "):
            return match[1], inside
    return header, ""


def unit_suffix(name: str, quantity: str) -> tuple[str, str]:
    """`gyro_x_dps` as gyro_x and deg/s, if the ending is a unit of `quantity`."""
    for cut in re.finditer(r"[_ /]|(?<=[a-z])(?=[A-Z])", name):
        ending = name[cut.end() :]
        for spelling in (re.sub("_(per_)?", "/", ending), ending):
            unit = known_unit(spelling, quantity)
            if cut.start() and unit is not None and unit in FACTORS.get(quantity, ()):
                return name[: cut.start()], unit
    return name, ""


def recognised(names: Sequence[str]) -> list[Channel]:
    """The channel that each name stands for. The axis of `q0` is "0", until the order is known."""
    channels = [_with_unit_suffix(name) for name in names]
    words = [_unglued(words_of(_GLUED_TO_JOINT.sub(r"_\1", name))) for name in names]
    for column, position in joint_positions(names, words).items():
        if not _QUANTITIES.keys() & set(words[column]):
            channels[column] = position
    return _with_whole_quaternions(channels, words)


def _with_whole_quaternions(channels: list[Channel], words: list[list[str]]) -> list[Channel]:
    """`orientation_x` or a bare `x` is part of a quaternion only if there are four."""
    whole = [set("wxyz"), set("0123"), set("1234")]
    axes: dict[str, set[str]] = {}
    named_axes: dict[str, set[str]] = {}
    is_named = [bool({"q", *_QUANTITIES} & set(own)) for own in words]
    for channel, named in zip(channels, is_named, strict=True):
        if channel.quantity == "quat":
            axes.setdefault(channel.sensor, set()).add(channel.axis)
            named_axes.setdefault(channel.sensor, set()).update([channel.axis] if named else [])
    kept = []
    for channel, named in zip(channels, is_named, strict=True):
        if channel.quantity == "quat":
            # Beside `palm_qx` to `palm_qw`, `palm_x` is something else.
            is_spare = not named and named_axes[channel.sensor] in whole
            if is_spare or axes[channel.sensor] not in whole:
                channel = Channel(channel.name)
        kept.append(channel)
    return kept


def with_unit(channel: Channel, unit: str) -> Channel:
    """A channel in its header's unit. The unit says what `x (g)` or `Rotation X (rad/s)` measures."""
    words = [word for word in words_of(channel.name) if word not in ("axis", "rotation")]
    if not channel.quantity and words in (["x"], ["y"], ["z"]):
        for quantity in ("acc", "gyr", "mag"):
            if known_unit(unit) in FACTORS[quantity]:
                return Channel(channel.name, "", quantity, words[0], unit)
    if channel.quantity == "position" and known_unit(unit) not in (None, "", "%"):
        return Channel(channel.name, unit=unit)  # `index_tip_x (g)` is an accelerometer
    return replace(channel, unit=unit or channel.unit)


def _with_unit_suffix(name: str) -> Channel:
    """The unit may end the name, as in `gyro_x_dps`, or stand before the axis, as in `gyro_dps_x`."""
    channel = _channel(name)
    stem, unit = unit_suffix(name, channel.quantity)
    if not unit and (axis := _LAST_AXIS.search(name)):
        stem, unit = _unit_before_axis(name[: axis.start()], channel.quantity)
        stem += f"_{axis[1]}"
    shorter = _channel(stem) if unit else channel
    return replace(shorter, name=name, unit=unit) if shorter.quantity == channel.quantity else channel


def _unit_before_axis(start: str, quantity: str) -> tuple[str, str]:
    stem, bracketed = split_unit(start)
    stem, unit = (stem, known_unit(bracketed, quantity) or "") if bracketed else unit_suffix(start, quantity)
    # In `mag_t_x` the t is sooner a thumb than tesla.
    return (stem, unit) if unit in FACTORS.get(quantity, ()) and unit != "T" else (start, "")


def _channel(name: str) -> Channel:
    standard = _STANDARD.fullmatch(name)
    if standard and standard[3] in AXES[standard[2]] and standard[1] not in _WITHOUT_GRAVITY:
        return Channel(name, (standard[1] or "").lower(), standard[2], standard[3])
    words = _unglued(words_of(_GLUED_TO_JOINT.sub(r"_\1", name)))
    axis = next((word for word in reversed(words) if word in ("w", "x", "y", "z")), "")
    if words[-1:] and words[-1] in _QUATERNION_PARTS and words[-2:-1] in (["q"], ["quat"], ["quaternion"]):
        axis = words[-1] = _QUATERNION_PARTS[words[-1]]
    words = ["yaw" if word == "heading" else word for word in words]
    turn = next((word for word in words if word in AXES["euler"]), "")
    word = next((word for word in words if word in _QUANTITIES), "")
    if not word and (axis or words[-2:-1] == ["q"]):
        word = _initial(words, axis)
    quantity = _QUANTITIES.get(word) or _INITIALS.get(word, "")
    if turn and quantity in ("", "quat", "euler", "angle") and not {"rate", "vel", "speed"} & set(words):
        quantity, axis = "euler", turn
    elif quantity == "euler":
        quantity = "angle"  # x, y and z name roll, pitch and yaw in another order on every chip
    elif quantity == "quat" and not axis and words[-1].isdigit():
        axis = words[-1]
    elif not quantity and axis:
        quantity = "quat"
    elif quantity == "acc" and _WITHOUT_GRAVITY & set(words):
        quantity, words = "linear_acc", [word for word in words if word not in _WITHOUT_GRAVITY]
    if not quantity or (quantity in AXES and quantity != "quat" and axis not in AXES[quantity]):
        return Channel(name)
    for used in (word, axis):
        if used in words:
            del words[len(words) - 1 - words[::-1].index(used)]
    if quantity in ("flex", "emg"):
        words = [word for word in words if not word.isdigit()]
    sensor = "_".join(word for word in words if word not in ("axis", "axes"))
    # `imu1` stays as it was typed, and so does `imu_1`.
    sensor = re.sub(
        r"([^_]+)_(\d+)",
        lambda pair: glued if (glued := pair[1] + pair[2]) in name.lower() else pair[0],
        sensor,
    )
    return Channel(name, sensor, quantity, axis)


def _initial(words: list[str], axis: str) -> str:
    """The letter that names a quantity. In `thumbA_qx` it is the one before the axis."""
    if {"pos", "position"} & set(words):
        return ""
    before_axis = [word for word, following in pairwise(words) if following == axis]
    return next((word for word in (*before_axis, *words) if word in _INITIALS), "")


def _unglued(words: list[str]) -> list[str]:
    """Join `angular velocity`, and part `gyrx`."""
    parted: list[str] = []
    for word in words:
        if parted and parted[-1] + word in _QUANTITIES:
            parted[-1] += word
        elif word[-1] in "wxyz" and (word[:-1] in _QUANTITIES or word[:-1] in _INITIALS):
            parted += [word[:-1], word[-1]]
        elif word[0] in "xyz" and word[1:] in _QUANTITIES:
            parted += [word[1:], word[0]]
        else:
            parted.append(word)
    # In `GyX` the `gy` is the gyroscope; alone it is its y axis.
    if parted[-3:-1] == ["g", "y"] and parted[-1] in ("x", "y", "z"):
        del parted[-2]
    return parted
