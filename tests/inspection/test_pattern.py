from itertools import product

import numpy as np
import pytest

from glovelearn.core.recording import Recording
from glovelearn.inspection.evidence import TakeFeatures
from glovelearn.inspection.path_roles import Files, pattern_proposals
from glovelearn.inspection.proposals import best_of
from glovelearn.readers.patterns import match_pattern

WORDS = ["wave", "fist", "thumbs_up"]
FOREIGN = ["winken", "faust", "daumen_hoch"]
NAMES = ["alice", "bob", "chidi"]
IDS = ["s01", "s02", "s03"]
NUMBERS = ["1", "2", "3"]


def proposed(paths, gestures, wearers=None, column_labels=None):
    """Each gesture has a movement of its own, and each wearer a bias as large as that movement."""
    random = np.random.default_rng(0)
    wearers = wearers or [None] * len(paths)
    movements = {name: random.normal(size=(3, 4)).repeat(8, axis=0) for name in dict.fromkeys(gestures)}
    biases = {name: random.normal(size=4) for name in dict.fromkeys(wearers)}
    takes = [
        Recording.from_array(movements[gesture] + biases[wearer] + random.normal(0, 0.5, (24, 4)))
        for gesture, wearer in zip(gestures, wearers, strict=True)
    ]
    best, doubts = best_of(
        pattern_proposals(Files(paths, TakeFeatures.of(takes), list(range(len(paths))), column_labels))
    )
    return best.settings["pattern"], doubts


@pytest.mark.parametrize(
    ("template", "labels", "subjects"),
    [
        ("{subject}/{label}/{take:02d}.csv", WORDS, IDS),
        ("{subject}/{label}/{take}.csv", WORDS, NAMES),
        ("{label}/{subject}/{take}.csv", WORDS, NAMES),
        ("{label}/{subject}/{take}.csv", ["주먹", "가위", "보"], NUMBERS),
        ("{subject}/{label}/{take}.csv", NUMBERS, NAMES),
        ("{subject}/{label}/{take}.csv", NUMBERS, NUMBERS),
        ("{subject}/{label}/{take}.csv", ["A", "B", "C"], NUMBERS),
        ("{label}/{subject}_{take}.txt", ["A", "B", "C"], NAMES),
        ("{subject}/{label}.csv", WORDS, NUMBERS),
        ("{subject}/{label}.csv", NUMBERS, IDS),
        ("{label}/{subject}.csv", WORDS, NAMES),
        ("{label}/{take}.csv", WORDS, [None]),
        ("{label}/{label}_{take}.csv", WORDS, [None]),
        ("{label}/take{take}/imu.csv", WORDS, [None]),
        ("{label}_{take}.csv", WORDS, [None]),
        ("{label}.csv", WORDS, [None]),
        ("{label} ({take}).csv", WORDS, [None]),
        ("{label}{take}.csv", ["up", "upleft", "down"], [None]),
        ("{subject}/{label}{take:02d}.csv", WORDS, NAMES),
        ("{label}_{take}.csv", ["swipe_left", "swipe_right", "turn_left", "turn_right"], [None]),
        ("{label}_{take}.csv", ["swipe_left", "swipe_right"], [None]),
        ("{label}_2024-03-0{day}_12-{take:02d}-07.csv", WORDS, [None]),
        ("{subject}_{label}_{take}.csv", WORDS, IDS),
        ("{subject}_{label}_{take}.csv", WORDS, NAMES),
        ("{label}-{subject}-{take}.csv", WORDS, NAMES),
        ("{take}_{label}_{subject}.csv", WORDS, IDS),
        ("{subject}_{label}_{take}.csv", ["g1", "g2", "g3"], ["user1", "user2"]),
        ("gesture_{label}_subject_{subject}_trial_{take}.csv", NUMBERS, NUMBERS),
        ("raw/{subject}/{session}/{label}/{take}.csv.gz", WORDS, NAMES),
        ("{session}/{subject}/{label}_{take}.csv", WORDS, IDS),
        ("{subject}_{session}/{label}_{take}.csv", WORDS, IDS),
        ("{session}/{label}/{take}.csv", WORDS, [None]),
        ("{subject}/{label}/{subject}_{label}_{take}.csv", WORDS, NAMES),
        ("{subject}/{label}/{take}.csv", ["ch", "yes", "a: b #c", "100%"], ["Anna Maria", "Li Wei"]),
        ("{subject}/{label}/{take}.csv", FOREIGN, NAMES),
        ("{label}/{subject}/{take}.csv", FOREIGN, NAMES),
        ("{subject}/{label}_{take}.csv", FOREIGN, NAMES),
        ("{subject}_{label}_{take}.csv", FOREIGN, NAMES),
        ("{label}_{subject}.csv", FOREIGN, NAMES),
        ("{label}/{subject}/{take}.csv", NUMBERS, NUMBERS),
        ("{subject}_{label}_{take}.csv", NUMBERS, NUMBERS),
        ("{subject}_{label}/{take}.csv", WORDS, NAMES),
        ("{label}/log_{label}_{subject}.csv", FOREIGN, NAMES),
        ("{label}/{subject}_{take}.csv", WORDS, ["ana_b", "ana_c", "tom"]),
        ("{subject}-{label}-{take}.csv", WORDS, ["ana_b", "ana_c", "tom"]),
        ("{subject}_{label}_{take}.csv", ["wave", "fist", "tap"], ["ana_b", "ana_c", "tom"]),
        ("{label}/{subject}_{date}.csv", WORDS, ["ana_b", "ana_c", "tom"]),
        ("{label}/{date}_10-{take:02d}-07_{subject}.csv", WORDS, ["de_la_cruz", "li", "van_dam"]),
        ("{date}/{subject}/{label}_{take}.csv", WORDS, NAMES),
        ("{label}.{id}.csv", ["_rest", "zig", "zag_2"], [None]),
        ("{label}.json.{id}.ingestion-{take}-ab{take}c.json", FOREIGN, [None]),
        ("{label}_{id}.csv", WORDS, [None]),
        ("{label}_19358{take:05d}.csv", FOREIGN, [None]),
        ("{label}/{label}_{take}_{id}.csv", FOREIGN, [None]),
        ("{subject}G{label}T{take}.csv", NUMBERS, IDS),
        ("{subject}{label}{take}.csv", ["Wave", "Circle", "ThumbsUp"], NAMES),
        ("{label}{subject}_{take}.csv", ["wave", "circle", "thumbsUp"], ["Alice", "Bob", "Zoë"]),
        ("{label}{take}.csv", ["swipeLeft", "swipeRight", "turnLeft", "turnRight"], [None]),
        ("{label}{take}.csv", ["wischLinks", "wischRechts", "drehLinks", "drehRechts"], [None]),
        ("{label}{take}.csv", ["openDoor", "closeDoor", "openWindow", "closeWindow"], [None]),
        ("{label}/{take}.csv", ["fist_1", "fist_2", "wave"], [None]),
        ("{label}/{take}.csv", ["open_door", "close_door", "open_window", "close_window"], [None]),
        ("{label}_{take}.csv", ["open_door", "close_door", "wave"], [None]),
        ("{subject}/{label}_{take}.csv", ["me", "eat", "me-eat", "eat-me", "you-me", "eat-you"], NAMES),
    ],
)
def test_each_path_gets_the_tags_it_was_made_from(template, labels, subjects):
    sessions = ["day1", "day2"] if "{session}" in template else [None]
    sessions = ["2031-03-04", "2031-03-09"] if "{date}" in template else sessions
    truth = {}
    for label, subject, session, take in product(labels, subjects, sessions, (1, 2, 11)):
        tags = {"label": label, "subject": subject, "session": session}
        made_up = f"{0x9E3779B1 * (len(truth) + 7) % 2**32:08x}"
        path = template.format(**tags, take=take, day=1, date=session, id=made_up)
        truth[path] = {tag: value for tag, value in tags.items() if value}
    gestures, wearers = ([tags.get(tag) for tags in truth.values()] for tag in ("label", "subject"))
    pattern, _ = proposed(list(truth), gestures, wearers)
    assert {path: match_pattern(pattern, path) for path in truth} == truth, pattern


@pytest.mark.parametrize(
    "template",
    [
        "{subject}/{label}/{take}.csv",
        "{subject}_{label}_{take}.csv",
        "{label}/{subject}_{take}.csv",
        "{label}_{subject}_{take}.csv",
        "user_{subject}/{label}-{take}.csv",
    ],
)
@pytest.mark.parametrize("wearers", [("ana", "tom"), ("s01", "s02")])
def test_one_wearer_is_not_pinned(template, wearers):
    pairs = list(product(WORDS, NUMBERS))
    paths = [
        [template.format(subject=name, label=label, take=take) for label, take in pairs] for name in wearers
    ]
    pattern, _ = proposed(paths[0], [label for label, _ in pairs])
    assert [match_pattern(pattern, path)["label"] for path in paths[1]] == [label for label, _ in pairs]


def test_a_close_reading_is_named_with_its_setting():
    paths = [f"{outer}/{inner}/1.csv" for outer in FOREIGN[:2] for inner in NAMES[:2]]
    pattern, [doubt] = proposed(paths, ["same"] * 4)
    other = ({"{subject}/{label}/*.csv", "{label}/{subject}/*.csv"} - {pattern}).pop()
    assert f"--set 'pattern={other}'" in doubt


def test_numbered_files_are_not_taken_for_classes():
    assert "{label" not in proposed([f"log_{number}.csv" for number in range(30)], range(30))[0]


def test_files_with_all_labels_in_a_column_are_kept_apart():
    labels = [frozenset(WORDS)] * 3
    assert proposed([f"{name}.csv" for name in NAMES], "aaa", None, labels)[0] == "{subject}.csv"
    assert proposed([f"{number}.csv" for number in NUMBERS], "aaa", None, labels)[0] == "{session}.csv"
