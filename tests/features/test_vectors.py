import numpy as np
import pytest
from scipy import stats
from sklearn import decomposition

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.recording import Channel, Recording
from glovelearn.dtw.distances import dtw_distances
from glovelearn.features.dtw_features import DTWFeatures
from glovelearn.features.eigenvectors import Eigenvectors
from glovelearn.features.emg import EMGFeatures
from glovelearn.features.pca import PCA
from glovelearn.features.statistics import Statistics

RANDOM = np.random.default_rng(0)
FRAMES = RANDOM.gamma(2, size=(90, 6)) @ RANDOM.normal(size=(6, 6))
PEERS = {
    "mean": np.mean,
    "median": np.median,
    "rms": lambda column: np.linalg.norm(column) / np.sqrt(len(column)),
    "std": np.std,
    "min": min,
    "max": max,
    "range": np.ptp,
    "iqr": stats.iqr,
    "skewness": stats.skew,
    "kurtosis": stats.kurtosis,
    "change": lambda column: np.diff(column).sum(),
    "travel": lambda column: np.linalg.norm(np.diff(column), 1),
}


def test_statistics_match_numpy_and_scipy():
    step = Statistics().fit([FRAMES])
    found = dict(zip(step.get_feature_names_out(), step.transform([FRAMES])[0], strict=True))
    assert found == pytest.approx(
        {f"ch{at}_{name}": PEERS[name](FRAMES[:, at]) for name in PEERS for at in range(6)}
    )


@pytest.mark.parametrize("frames", [1, 30])
def test_a_still_take_has_no_spread_and_no_direction(frames):
    still = [np.full((frames, 5), 0.1)]
    assert np.allclose(Statistics(["std", "iqr", "skewness", "kurtosis"]).fit_transform(still), 0)
    assert Eigenvectors().fit_transform(still).tolist() == [[0] * 20]


@pytest.mark.parametrize("rows", [5, 90])
@pytest.mark.parametrize("n_components", [3, 0.9])
def test_pca_matches_scikit_learn_with_its_signs(rows, n_components):
    expected = decomposition.PCA(n_components).fit(FRAMES[:rows]).transform(FRAMES)
    assert np.allclose(PCA(n_components).fit(FRAMES[:rows]).transform(FRAMES), expected)
    as_series = PCA(n_components).fit([FRAMES[:2], FRAMES[2:rows]])
    assert np.allclose(as_series.transform([FRAMES])[0], expected)


def test_all_components_rebuild_the_take():
    pca = PCA(6).fit([FRAMES])
    assert np.allclose(pca.inverse_transform(pca.transform([FRAMES]))[0], FRAMES)


def test_eigenvectors_have_one_sign_whichever_way_the_motion_runs():
    forwards, mirrored = Eigenvectors().fit_transform([FRAMES, -FRAMES[::-1]])
    assert np.allclose(forwards, decomposition.PCA(4).fit(FRAMES).components_.ravel())
    assert np.allclose(forwards, mirrored)


def test_emg_features_of_a_signal_counted_on_paper():
    values = np.c_[[3, -1, 0, 4, 4, -2, 1], [1, 1, 1, 1, 1, 1, 8]]
    take = Recording.from_array(values, [Channel("emg", quantity="emg"), Channel("flex", quantity="flex")])
    assert np.allclose(EMGFeatures().fit_transform([take]), [15 / 7, (47 / 7) ** 0.5, 18, 4, 2, 2, 6**0.5])
    counts = EMGFeatures(["zero_crossings", "slope_changes"], threshold=4.5).fit_transform([take])
    assert counts[0, :2].tolist() == [2, 1]


def test_emg_with_an_offset_is_pointed_out():
    with pytest.warns(GloveWarning, match="never cross zero"):
        EMGFeatures().fit([FRAMES + 512])


def test_dtw_references_cover_each_way_of_making_a_gesture():
    levels = [0, 0.1, 0.2, 5, 5.1, 5.2, 20, 20.1, 30]
    series = [np.full((5 + index % 2, 1), level) for index, level in enumerate(levels)]
    step = DTWFeatures(per_class=2).fit(series, list("aaaaaabbb"))
    assert sorted(round(item[0, 0]) for item in step.references_) == [0, 5, 20, 30]
    assert np.allclose(step.transform(series), dtw_distances(series, step.references_))


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (Statistics(["meen"]), "Did you mean 'mean'"),
        (Statistics([]), "must be a list"),
        (PCA(0), "n_components"),
        (Eigenvectors(7), "from 1 to 6"),
        (DTWFeatures(per_class=0), "per_class"),
    ],
)
def test_bad_settings_are_named(step, message):
    with pytest.raises(GloveError, match=message):
        step.fit([FRAMES])
