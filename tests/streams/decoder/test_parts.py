from itertools import groupby, product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from glovelearn.core.recording import Channel, Recording
from glovelearn.features.relative_joints import RelativeJoints
from glovelearn.readers.joints import LANDMARKS
from glovelearn.streams.decoder.alignment import align
from glovelearn.streams.decoder.frame_kernels import orientation_features
from glovelearn.streams.decoder.search import Costs, Search
from glovelearn.streams.decoder.vocabulary import Vocabulary
from glovelearn.streams.scoring import word_matches

TWO = Vocabulary(np.zeros(2, bool), np.full(2, 2), np.full(2, 2), np.full(2, 4.0), np.full(2, 99))
USED = [0, 1, 2, 5, 6]  # the background, and two states of each gesture


def random_scores(seed, ticks):
    scores = np.full((ticks, TWO.n_outputs), -30.0, np.float32)
    scores[:, USED] = -6 * np.random.default_rng(seed).random((ticks, len(USED)))
    return scores


def best_of_all_paths(scores, start_cost, wanted=None):
    """By trying every sequence of states."""
    follows = {0: (0, 1, 5), 1: (1, 2), 2: (2, 0, 1, 5), 5: (5, 6), 6: (6, 0, 1, 5)}
    best = (-np.inf, ())
    for path in product(USED, repeat=len(scores)):
        if all(after in follows[before] for before, after in zip((0, *path), (*path, 0), strict=True)):
            gestures = [state // 4 for state, _ in groupby(path) if state in (1, 5)]
            if wanted in (None, gestures):
                best = max(
                    best, (scores[np.arange(len(path)), path].sum() - start_cost * len(gestures), path)
                )
    return best[1]


@pytest.mark.parametrize("seed", range(8))
def test_a_patient_search_finds_the_best_of_all_paths(seed):
    scores = random_scores(seed, 3)  # too short for a second gesture, which would force a report
    search = Search(TWO, Costs(1.0, 0.0, 99, 99.0))
    found = search.push(scores) + search.flush()
    path = np.array(best_of_all_paths(scores, 1.0))
    inside = np.flatnonzero(path)
    expected = [(path[inside[0]] // 4, inside[0], inside[-1] + 1)] if len(inside) else []
    assert [item[:3] for item in found] == expected


@pytest.mark.parametrize("seed", range(3))
def test_alignment_is_the_best_path_through_the_given_words(seed):
    scores = random_scores(seed, 6)
    assert tuple(align(scores, [1, 0], TWO)[0]) == best_of_all_paths(scores, 0.0, [1, 0])
    assert align(scores[:3], [1, 0], TWO) is None


@pytest.mark.parametrize(
    ("true", "found", "edits"), [("kitten", "sitting", 3), ("abc", "", 3), ("flaw", "lawn", 2)]
)
def test_word_errors_are_the_textbook_edit_distance(true, found, edits):
    pairs = word_matches(true, found)
    wrong = sum(true[row] != found[at] for row, at in pairs.items())
    assert wrong + len(true) + len(found) - 2 * len(pairs) == edits


def test_orientation_features_agree_with_scipy():
    palm = Rotation.random(random_state=0) * Rotation.from_rotvec([[0, 0, 0], [0.01, -0.02, 0.03]])
    finger = Rotation.random(2, random_state=1)
    quaternions = np.stack([np.roll(item.as_quat(), 1, axis=1) for item in (palm, finger)], axis=1)
    features = orientation_features(quaternions, np.zeros((3, 3)))[1]
    seen = (palm[1].inv() * finger[1]).apply(np.eye(3)[:2]).ravel()
    assert features == pytest.approx([*palm[1].inv().apply([0, 0, 1]), 0.01, -0.02, 0.03, *seen], abs=1e-4)


def test_a_skeleton_looks_the_same_wherever_the_hand_is_and_however_large():
    channels = [Channel(f"{joint}_{axis}", joint, "position", axis) for joint in LANDMARKS for axis in "xyz"]
    hand = np.random.default_rng(0).normal(size=(21, 3))
    moved = 1.3 * Rotation.random(random_state=0).apply(hand) + [5, 6, 7]
    take = Recording.from_array(np.stack([hand.ravel(), moved.ravel()]), channels)
    (result,) = RelativeJoints().fit_transform([take])
    assert result.values[0, 9:] == pytest.approx(result.values[1, 9:])
    assert result.values[1, :3] == pytest.approx(moved[0] - hand[0])
    size = np.sqrt(np.mean([np.sum((hand[at] - hand[0]) ** 2) for at in (5, 17)]))
    pinch = result.values[0, result.names.index("thumb_tip_to_index_tip")]
    assert pinch == pytest.approx(np.linalg.norm(hand[4] - hand[8]) / size)
