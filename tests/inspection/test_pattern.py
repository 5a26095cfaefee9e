from itertools import product

import pytest

from glovelearn.inspection.pattern import path_meaning
from glovelearn.readers.patterns import match_pattern

WORDS = ["wave", "fist", "thumbs_up"]
NAMES = ["alice", "bob", "chidi"]
IDS = ["s01", "s02", "s03"]
NUMBERS = ["1", "2", "3"]


def tags_of(meaning, path):
    tags = match_pattern(meaning.pattern, path)
    for pattern, label in meaning.files.items():
        if match_pattern(pattern, path) is not None:
            tags["label"] = label
    return tags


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
    ],
)
def test_each_path_gets_the_tags_it_was_made_from(template, labels, subjects):
    sessions = ["day1", "day2"] if "{session}" in template else [None]
    truth = {}
    for label, subject, session, take in product(labels, subjects, sessions, (1, 2, 11)):
        tags = {"label": label, "subject": subject, "session": session}
        path = template.format(**tags, take=take, day=1)
        truth[path] = {tag: value for tag, value in tags.items() if value}
    meaning = path_meaning(list(truth), None)
    assert {path: tags_of(meaning, path) for path in truth} == truth


def test_numbered_files_are_not_taken_for_classes():
    assert "{label}" not in path_meaning([f"log_{number}.csv" for number in range(30)], None).pattern


def test_files_with_all_labels_in_a_column_are_kept_apart():
    labels = [frozenset(WORDS)] * 3
    assert path_meaning([f"{name}.csv" for name in NAMES], labels).pattern == "{subject}.csv"
    assert path_meaning([f"{number}.csv" for number in NUMBERS], labels).pattern == "{session}.csv"
