import numpy as np
import pytest
from sklearn.utils.estimator_checks import check_estimator

from glovelearn import AutoClassifier, GloveError


def postures(seed, count=150):
    """One quiet channel tells the classes apart, two more only by their difference, and ten are noise."""
    random, labels = np.random.default_rng(seed), np.arange(count) % 4
    values = random.normal(0, 1, (count, 13))
    values[:, 0] = 0.1 * values[:, 0] + 0.7 * (labels % 2)
    values[:, 1] = 0.1 * values[:, 1] + 0.7 * (labels // 2) + 3 * values[:, 2]
    return values, labels


def movements(seed, count=36, offsets=0.0):
    """Three waves of unequal length, each channel shifted by `offsets` times noise."""
    random, labels = np.random.default_rng(seed), np.arange(count) % 3
    takes = []
    for label in labels:
        phase = np.linspace(0, 2 * np.pi, random.integers(25, 40))[:, None]
        wave = np.sin((1 + label) * phase + [0, 1]) + random.normal(0, 0.2, (len(phase), 2))
        takes.append(wave + offsets * random.normal(size=2))
    return takes, labels


@pytest.mark.slow
def test_passes_the_checks_of_scikit_learn():
    results = check_estimator(AutoClassifier(), on_fail=None)
    assert [result["check_name"] for result in results if result["status"] == "failed"] == []


def test_the_learned_metric_finds_a_small_difference_of_channels():
    model = AutoClassifier().fit(*postures(0))
    assert max(model.shares_, key=model.shares_.get) == "sharp"
    assert model.score(*postures(1)) > 0.98


def test_offsets_move_the_share_to_the_centred_view():
    model = AutoClassifier(views=["dtw", "centred_dtw"]).fit(*movements(0, offsets=8))
    assert model.shares_["centred_dtw"] > 0.9 and sum(model.shares_.values()) == pytest.approx(1)
    assert model.score(*movements(1, offsets=8)) == 1


def test_the_ending_view_ignores_how_a_take_begins():
    takes, labels = movements(0)
    model = AutoClassifier(views=["ending_dtw"]).fit(takes, labels)
    disturbed = [take + 5 * (np.arange(len(take)) < 8)[:, None] for take in takes]
    np.testing.assert_allclose(model.class_scores(disturbed), model.class_scores(takes), atol=1e-3)


@pytest.mark.parametrize("landmarks", ["all", 12])
def test_movements_of_any_length_with_all_views(landmarks):
    model = AutoClassifier(landmarks=landmarks).fit(*movements(0), groups=np.arange(36) // 9)
    assert model.score(*movements(1)) == 1


def test_shuffled_labels_give_no_confidence():
    values, labels = postures(0)
    model = AutoClassifier().fit(values, np.random.default_rng(0).permutation(labels))
    assert model.predict_proba(postures(1)[0]).max(axis=1).mean() < 0.45


def test_one_sample_of_each_class_and_constant_channels_work():
    values = np.c_[np.eye(3), np.ones(3)]
    assert AutoClassifier().fit(values, list("abc")).predict(values).tolist() == list("abc")


def test_a_view_of_the_other_kind_is_refused():
    with pytest.raises(GloveError, match="'dtw' is not for postures"):
        AutoClassifier(views=["dtw"]).fit(*postures(0))
