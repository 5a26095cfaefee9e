"""The words by which a piece of a path gives its meaning away."""

import re
from collections.abc import Collection, Iterable

from glovelearn.readers.column_names import words_of

_ROLES = {
    "subject": "sub subj subject subjects user users person people participant participants signer wearer"
    " volunteer patient proband performer",
    "session": "ses sess session sessions day visit week block",
    "label": "gesture gestures class classes label labels sign signs pose poses posture postures letter"
    " letters word words phrase digit activity movement exercise",
    "take": "take trial rep repetition run sample rec recording try attempt log file data",
}
# Before a number, and only there, one letter is enough.
_INITIALS = {"s": "subject", "p": "subject", "u": "subject", "d": "session", "g": "label", "c": "label"}
_INITIALS |= {"t": "take", "r": "take"}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}

_GESTURE_WORDS = """
up down left right forward forwards back backward backwards in out cw ccw clockwise counterclockwise
wave waving fist open close closed point pointing pinch grab grasp grip release spread flat palm hand finger
thumb thumbs index middle ring pinky little ok okay peace victory rock paper scissors horns shaka gun claw
swipe circle square triangle cross zigzag line push pull twist turn rotate roll tilt shake flick snap tap clap
punch throw lift raise flex flexion extend extension bend pronation supination wrist knock slide zoom scroll
rest idle still neutral none null relax relaxed stop go come start next previous select click call
hello hi bye goodbye yes no thanks thank thankyou please sorry help love good bad water eat drink food you me
zero one two three four five six seven eight nine ten walk run sit stand jump
"""
_GESTURES = frozenset(_GESTURE_WORDS.split())

SPLIT_NAMES = {"train", "training", "test", "testing", "val", "valid", "validation"}
DISCARDED_NAMES = {"old", "bad", "backup", "trash", "discard", "discarded", "deleted", "rejected", "unused"}

_SENSOR = re.compile(
    r"s?emg|imu|(lin(ear)?|total|user)?acc(el\w*)?|gyr\w*|mag(n\w*)?|quat\w*|orientation|euler|flex|gravity"
    r"|compass|barometer|pressure"
)
_SENTENCE_SEPARATORS = "-+_ ,"


def names_sensor(text: str) -> bool:
    """Whether one of the lower-case words between underscores is a kind of sensor."""
    return any(map(_SENSOR.fullmatch, text.split("_")))


def sentence_separator(labels: Collection[str]) -> str | None:
    """The sign between the words, if the distinct labels are sentences such as `me-hungry`; else None.

    Sentences outnumber their words, and many words stand in several places, or all also stand alone. In
    names such as `swipe-left` and `turn-left`, each word keeps its place.
    """
    for separator in _SENTENCE_SEPARATORS:
        sentences = [label.split(separator) for label in labels]
        words = {word for sentence in sentences for word in sentence}
        phrases = [sentence for sentence in sentences if len(sentence) > 1]
        first, last = ({phrase[side] for phrase in phrases} for side in (0, -1))
        inner = {word for phrase in phrases for word in phrase[1:-1]}
        movable = first & last | first & inner | last & inner
        numbers = sum(word.isdigit() for word in words)
        # Numbers beside words count takes, and a fixed count of numbers is a subject, a gesture and a take.
        are_counters = numbers and (numbers < len(words) or len(set(map(len, sentences))) == 1)
        are_sentences = len(movable) > len(words) / 3 or words <= set(labels)
        if len(labels) > len(words) and are_sentences and "" not in words and not are_counters:
            return separator
    return None


def hinted_role(word: str, before_number: bool) -> str | None:
    return _ROLE_OF.get(word.lower()) or (_INITIALS.get(word.lower()) if before_number else None)


def gesture_share(names: Iterable[str]) -> float:
    """The share of distinct names that hold a common gesture word. A single letter counts for less."""
    scores = []
    for name in set(names):
        is_letter = len(name) == 1 and name.isalpha()
        scores.append(1.0 if _GESTURES.intersection(words_of(name)) else 0.4 * is_letter)
    return sum(scores) / len(scores)
