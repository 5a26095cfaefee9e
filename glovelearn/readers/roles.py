"""The columns that are not channels: time, row number, label, subject, session, take and sensor id."""

import re
from collections.abc import Sequence
from functools import lru_cache

from glovelearn.readers.column_names import split_unit, unit_suffix, words_of
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.unit_names import FACTORS, known_unit

TAGS = ("label", "subject", "session", "take", "sensor")  # roles whose cells are text
_ID = "(_(id|no|nr|num|number|name|index|idx|code|label|type))?"
_NAMES = {
    "label": f"(labels?|class|gestures?|sign|target|activity|letter|word|phrase|posture|pose|category){_ID}"
    "|geste|gesto|klasse|classe|clase|etiqueta|etiket|жест|метка|класс|라벨|레이블|제스처|동작|标签|手势|类别|ラベル",
    "subject": f"(subject|subj|user|participant|person|signer|wearer|volunteer|patient|performer){_ID}"
    "|userid|username|proband|sujet|sujeto|피험자|사용자|被试|用户|被験者",
    "session": f"session{_ID}",
    "take": f"(take|trial|repetition|rep|recording|instance|segment){_ID}|(sample|sequence|series)_id",
    "sensor": f"(sensor|imu|device|node){_ID}",
    "time": r"(?!delta_)(.*_)?(time|timestamps?|header_stamp|datetime|millis|micros|elapsed|uptime)(_.*)?"
    r"|t|ts|ms|us|secs?|seconds|milliseconds|microseconds|epoch|unix|stamp|ticks?|clock"
    r"|zeit|zeitstempel|tiempo|tempo|temps|tijd|czas|zaman|время|시간|时间|时间戳|時間|時刻",
    "index": r"|date|dt|delta_t(ime)?|unnamed_\d+|index|idx|id|no|nr|count|counter|seq|sequence"
    "|번호|序号|番号"
    rf"|(n_)?(samples?|frames?|rows?|packets?|pkt)({_ID}|_count|_counter)|seq(uence)?_(no|nr|num|number)",
}
_STEPS_OF_A_CLOCK = ("delta", "interval", "period", "step")
_PATTERNS = {role: re.compile(pattern) for role, pattern in _NAMES.items()}


def position_of(wanted: str, names: Sequence[str]) -> int | None:
    """The column with a name, in any case and with or without its unit, or else at a position."""
    for spelling in (str, str.casefold, lambda name: split_unit(name)[0].casefold()):
        for column, name in enumerate(names):
            if spelling(name) == spelling(wanted):
                return column
    if re.fullmatch(r"-?\d{1,6}", wanted) and -len(names) <= int(wanted) < len(names):
        return int(wanted) % len(names)
    return None


@lru_cache(maxsize=4096)
def role_by_name(header: str) -> str | None:
    name, unit = split_unit(header)
    name, suffix = unit_suffix(name, "time")
    words = "_".join(words_of(name))
    is_duration = suffix or known_unit(unit) in FACTORS["time"]
    if is_duration and words in _STEPS_OF_A_CLOCK:
        return "index"
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def find_roles(names: Sequence[str], options: ReadOptions) -> tuple[dict[str, int], list[int]]:
    """The column of each role that is present, and further such columns, which are left out."""
    stated = {role: getattr(options, f"{role}_column") for role in (*TAGS, "time")}
    roles: dict[str, int] = {}
    for role, wanted in stated.items():
        column = None if wanted in (None, "none") else position_of(wanted, names)
        if column is not None:
            roles[role] = column
    asked_for = {name.casefold() for name in (*(options.channels or ()), *options.meaning)}
    fingers = [column for column, name in enumerate(names) if name.lower().startswith("index")]
    has_fingers = any(name.lower().startswith(("thumb", "middle")) for name in names)
    spare = []
    for column, name in enumerate(names):
        found = role_by_name(name)
        is_finger = has_fingers and column in fingers and (column > 0 or len(fingers) == 1)
        if found is None or column in roles.values() or is_finger or name.casefold() in asked_for:
            continue
        if stated.get(found) == "none" and found == "sensor":
            continue
        # A stated name that is absent is an error where it matters; the role's own name takes any synonym.
        if found in roles or found == "index" or stated.get(found) not in (None, found):
            spare.append(column)
        else:
            roles[found] = column
    return roles, spare
