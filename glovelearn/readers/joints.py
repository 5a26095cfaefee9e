"""The columns that hold the position of a hand's joint, as Leap, MediaPipe, Manus and BVH name them."""

import re
from collections import defaultdict
from collections.abc import Sequence

from glovelearn.core.recording import Channel

_FINGERS = ("index", "middle", "ring", "little")
# In MediaPipe's order. MCP, PIP and DIP are a finger's three joints, from the knuckle outwards.
LANDMARKS = (
    "wrist",
    *(f"thumb_{joint}" for joint in ("cmc", "mcp", "ip", "tip")),
    *(f"{finger}_{joint}" for finger in _FINGERS for joint in ("mcp", "pip", "dip", "tip")),
)

_POSITION_WORDS = {"pos", "position", "translation"}
_NUMBERING_WORDS = {
    "landmark",
    "landmarks",
    "lm",
    "keypoint",
    "keypoints",
    "kp",
    "joint",
    "j",
    "point",
    "pt",
    "p",
}
# Nobody names an accelerometer after these, so they mark a table as a skeleton.
_JOINT_WORDS = {"tip", "end", "cmc", "mcp", "pip", "dip", "ip", "fingertip"}
# These may also say where an accelerometer sits.
_BODY_WORDS = {
    *_FINGERS,
    *("thumb", "pinky", "finger", "palm", "wrist", "hand", "left", "right", "l", "r"),
    *("metacarpal", "proximal", "intermediate", "distal"),
}
# Leap's thumbA, thumbB and thumbEnd.
_LETTERED_JOINT = re.compile(r"(?i:(thumb|index|middle|ring|pinky|little))([A-D])(?![A-Za-z])")


def joint_positions(names: Sequence[str], words: Sequence[list[str]]) -> dict[int, Channel]:
    """Find the columns that are positions.

    Parameters
    ----------
    names : sequence of str
        The names of a table's channels.
    words : sequence of list of str
        The lower-case words of each name, with the axis as a word of its own.

    Returns
    -------
    dict
        The channel of each such column. A joint needs at least x and y.
    """
    joints: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for column, own in enumerate(words):
        axes = [word for word in own if word in ("w", "x", "y", "z")]
        if len(axes) == 1:
            joints[tuple(word for word in own if word != axes[0])][axes[0]] = column
    joints = {joint: axes for joint, axes in joints.items() if {"x", "y"} <= set(axes) and "w" not in axes}

    sensors = _numbered_landmarks(list(joints))
    is_skeleton = bool(sensors) or any(_JOINT_WORDS.intersection(joint) for joint in joints)
    for joint, columns in joints.items():
        place = [word for word in joint if word not in _POSITION_WORDS]
        says_position = len(place) < len(joint)
        is_joint = is_skeleton and _is_part_of_hand(joint, names[columns["x"]])
        if joint not in sensors and (says_position or is_joint):
            sensors[joint] = "_".join(place)
    return {
        column: Channel(names[column], sensor, "position", axis)
        for joint, sensor in sensors.items()
        for axis, column in joints[joint].items()
    }


def _is_part_of_hand(joint: tuple[str, ...], name: str) -> bool:
    lettered = _LETTERED_JOINT.search(name)
    allowed = _BODY_WORDS | _JOINT_WORDS | ({lettered[2].lower()} if lettered else set())
    words = [word for word in joint if not word.isdigit()]
    return bool(words) and allowed.issuperset(words)


def _numbered_landmarks(joints: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """Names for joints that are numbered 0 to 20 or 1 to 21, such as `x0` and `left_landmark_0_x`."""
    hands: dict[tuple[str, ...], dict[int, tuple[str, ...]]] = defaultdict(dict)
    for joint in joints:
        numbered = [at for at, word in enumerate(joint) if word.isdecimal() and len(word) < 4]
        if numbered:
            at = numbered[-1]
            hands[joint[:at] + joint[at + 1 :]][int(joint[at])] = joint
    sensors = {}
    for words, by_number in hands.items():
        hand = [word for word in words if word not in _NUMBERING_WORDS | _POSITION_WORDS]
        first = min(by_number)
        is_whole = first in (0, 1) and sorted(by_number) == list(range(first, first + len(LANDMARKS)))
        if is_whole and all(
            word.isdigit() or word in (*_BODY_WORDS, "h", "lh", "rh", "world") for word in hand
        ):
            for number, joint in by_number.items():
                prefix = [] if hand == ["hand"] else hand
                sensors[joint] = "_".join([*prefix, LANDMARKS[number - first]])
    return sensors
