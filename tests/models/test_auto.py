import numpy as np
import pytest
from scipy.ndimage import correlate1d
from scipy.signal import iirpeak, lfilter
from sklearn.utils.estimator_checks import check_estimator

from glovelearn import AutoClassifier, Dataset, GloveError, Recogniser, Recording
from glovelearn.models.auto.filters import draw_filters, pooled_outputs
from glovelearn.models.auto.spectrum import CENTRES, POWER_FLOOR, log_band_powers
from glovelearn.pipeline.building import build_step
from glovelearn.pipeline.defaults import default_steps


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


def shakes(count, seed):
    """Six to ten seconds at 100 Hz of a 3 Hz or a 5 Hz shake, in any phase."""
    random, labels = np.random.default_rng(seed), np.array(["3 Hz", "5 Hz"])[np.arange(count) % 2]
    takes = []
    for label in labels:
        times = np.arange(random.integers(600, 1000))[:, None] / 100
        wave = np.sin(2 * np.pi * int(label[0]) * random.normal(1, 0.03) * times + random.uniform(0, 7, 3))
        values = random.uniform(0.7, 1.3) * wave + random.normal(0, 0.05, wave.shape)
        takes.append(Recording.from_array(values, rate_hz=100))
    return takes, labels


def test_the_default_steps_keep_a_rhythm_that_32_frames_would_lose():
    takes, labels = shakes(20, 0)
    steps = default_steps(Dataset(takes, labels), {"name": "auto"})
    assert steps == [{"resample": {"rate_hz": 100}}, "standardize"]
    recogniser = Recogniser([build_step(step, 0) for step in steps], AutoClassifier())
    assert recogniser.fit(takes, labels, deployable=False).score(*shakes(50, 1)) == 1
    assert recogniser.model_.shares_["spectrum"] > 0.19 and recogniser.model_.warped_frames_ == 64


def test_band_powers_are_those_of_scipys_peak_filters():
    take = np.random.default_rng(0).normal(size=(300, 2)) + 50
    passed = [lfilter(*iirpeak(centre, 3, fs=1), take - take[0], axis=0) for centre in CENTRES]
    expected = np.log(np.square(passed).mean(axis=1) + POWER_FLOOR).ravel()
    np.testing.assert_allclose(log_band_powers([take])[0], expected, atol=1e-5)


def test_the_compiled_filters_are_plain_convolutions():
    random = np.random.default_rng(0)
    series = random.normal(size=(20, 32, 3)).astype(np.float32)
    filters = draw_filters(series, random)
    pooled = pooled_outputs(series, filters).reshape(20, 2, -1)
    for node, dilation in ((0, 1), (998, 3)):
        taps = np.zeros(8 * dilation + 1)
        taps[::dilation] = filters["taps"][:, node]
        outputs = (
            correlate1d(series @ filters["mix"][:, node], taps, mode="constant") + filters["biases"][node]
        )
        expected = outputs.clip(-1, 1).reshape(20, 2, 16).mean(axis=2)
        np.testing.assert_allclose(pooled[:, :, node], expected, atol=1e-4)


def test_many_smooth_takes_get_landmarks_and_fewer_frames(monkeypatch):
    for name, value in {"SEARCH_SAMPLES": 60, "_MOST_FULL_MOVEMENTS": 60, "_MOVEMENT_LANDMARKS": 36}.items():
        monkeypatch.setattr(f"glovelearn.models.auto.classifier.{name}", value)
    model = AutoClassifier().fit(*movements(0, count=90))
    assert (model.warped_frames_, len(model.weights_), len(model.stored_samples().labels)) == (16, 36, 60)
    assert model.score(*movements(1)) == 1
