"""k-means as a classifier."""

import warnings

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.samples import pick
from glovelearn.models.base import Inputs, scores_by_refitting
from glovelearn.models.folds import InnerFolds
from glovelearn.models.nearest import NearestClassifier
from glovelearn.models.settings import check_count, check_seed
from glovelearn.models.weighting import ClassWeight

_MOST_ROUNDS = 100
# Each barycentre pass aligns every member in tslearn, which costs far more than assigning them.
_MOST_DTW_ROUNDS = 8
_BARYCENTRE_PASSES = 2


class KMeansClassifier(NearestClassifier):
    """Clusters the samples without their labels, then names each cluster after its commonest training label.

    Parameters
    ----------
    n_clusters : int or "auto", default "auto"
        "auto" is one for each class.
    metric : {"euclidean", "cityblock", "dtw"}, default "euclidean"
        The centres are then means, medians, or DTW barycentres. Only "dtw" takes series of unequal
        length.
    window : int, optional
        How many frames dynamic time warping (DTW) may shift a series by. By default there is no limit.
    n_init : int, default 10
        How many random starts are tried.
    random_state : int or None, default 0
        The seed of those starts.
    class_weight : "auto", "balanced", dict or None, default "auto"
        How much each class counts. "auto" evens out classes that are much rarer or commoner than the
        rest, "balanced" makes all equal, None counts each sample once, and a dict gives a factor for
        some labels.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, in the order of the columns of `predict_proba`.
    """

    _inner_folds = 25

    def __init__(
        self,
        n_clusters: int | str = "auto",
        metric: str = "euclidean",
        window: int | None = None,
        n_init: int = 10,
        random_state: int | None = 0,
        class_weight: ClassWeight = "auto",
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.window = window
        self.n_init = n_init
        self.random_state = random_state
        self.class_weight = class_weight

    def _check_settings(self) -> None:
        check_seed(self.random_state)
        super()._check_settings()
        check_count("n_init", self.n_init)
        if self.n_clusters != "auto":
            check_count("n_clusters", self.n_clusters)

    def _learn(self, inputs: Inputs, folds: InnerFolds) -> np.ndarray:
        count = len(self.classes_) if self.n_clusters == "auto" else int(self.n_clusters)
        if count > len(inputs):
            raise GloveError(
                f"n_clusters is {count}, but there are only {len(inputs)} training samples.", fix="Lower it."
            )
        centres = self._centres(inputs, count)
        distances = self._pairwise(inputs, centres)
        self._learn_scale(distances.min(axis=1))
        cluster = distances.argmin(axis=1)
        used, names = _named_clusters(cluster, folds.labels, folds.weights)
        self._keep_references(pick(centres, used), names)
        unnamed = np.delete(self.classes_, self.reference_labels_)
        if len(unnamed):
            warn(f"no cluster is mostly {listing(unnamed, 6)}: never predicted. More n_clusters may help.")

        # Without a member, the mean of n would lie n / (n - 1) times as far from it, as from a new sample.
        members = np.bincount(cluster)[cluster]
        distances[np.arange(len(cluster)), cluster] *= members / np.maximum(members - 1, 1)

        def score(train: np.ndarray, test: np.ndarray) -> np.ndarray:
            # Only the names depend on labels, so only they are learned again.
            used, names = _named_clusters(cluster[train], folds.labels[train], folds.weights[train])
            return self._closeness(distances[np.ix_(test, used)], names)

        return scores_by_refitting(score, folds)

    def _scores(self, inputs: Inputs) -> np.ndarray:
        return self._closeness(self._to_references(inputs), self.reference_labels_)

    def _centres(self, inputs: Inputs, count: int) -> Inputs:
        if self.metric == "euclidean":
            from sklearn.cluster import KMeans
            from sklearn.exceptions import ConvergenceWarning

            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # duplicates leave clusters empty
                clusters = KMeans(count, n_init=self.n_init, random_state=self.random_state)
                return clusters.fit(inputs).cluster_centers_
        random = np.random.default_rng(self.random_state)
        starts = [self._spread_centres(inputs, count, random) for _ in range(self.n_init)]
        if self.metric == "dtw":  # barycentres are too slow to refine every start
            return self._refined(inputs, min(starts, key=lambda centres: self._inertia(inputs, centres)))
        refined = (self._refined(inputs, centres) for centres in starts)
        return min(refined, key=lambda centres: self._inertia(inputs, centres))

    def _costs(self, inputs: Inputs, centres: Inputs) -> np.ndarray:
        """What the centres minimise: medians the distance, barycentres its square."""
        distances = self._pairwise(inputs, centres).astype(float)
        return distances**2 if self.metric == "dtw" else distances

    def _inertia(self, inputs: Inputs, centres: Inputs) -> float:
        return float(self._costs(inputs, centres).min(axis=1).sum())

    def _spread_centres(self, inputs: Inputs, count: int, random: np.random.Generator) -> Inputs:
        """Greedy k-means++: of a few samples drawn far from the centres so far, the best becomes the next."""
        chosen = [random.integers(len(inputs))]
        costs = self._costs(pick(inputs, np.array(chosen)), inputs)[0]
        while len(chosen) < count and costs.any():
            drawn = random.choice(len(inputs), 2 + int(np.log(count)), p=costs / costs.sum())
            outcomes = np.minimum(costs, self._costs(pick(inputs, drawn), inputs))
            best = outcomes.sum(axis=1).argmin()
            chosen.append(drawn[best])
            costs = outcomes[best]
        return pick(inputs, np.array(chosen))

    def _refined(self, inputs: Inputs, centres: Inputs) -> Inputs:
        """Lloyd's rounds, moving only the centres whose members changed."""
        cluster = np.full(len(inputs), -1)
        for _ in range(_MOST_DTW_ROUNDS if self.metric == "dtw" else _MOST_ROUNDS):
            before, cluster = cluster, self._pairwise(inputs, centres).argmin(axis=1)
            moved = before != cluster
            if not moved.any():
                break
            for index in np.intersect1d(cluster, np.union1d(before[moved], cluster[moved])):
                centres[index] = self._centre(pick(inputs, np.flatnonzero(cluster == index)), centres[index])
        return centres

    def _centre(self, members: Inputs, previous: np.ndarray) -> np.ndarray:
        if self.metric == "cityblock":
            return np.median(members, axis=0)
        from tslearn.barycenters import dtw_barycenter_averaging

        band = None if self.window is None else {"sakoe_chiba_radius": self.window}
        return dtw_barycenter_averaging(
            members, init_barycenter=previous, max_iter=_BARYCENTRE_PASSES, metric_params=band
        )


def _named_clusters(
    cluster: np.ndarray, labels: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The clusters that have members, and the label of most weight in each."""
    used = np.unique(cluster)
    members = [cluster == index for index in used]
    return used, np.array([np.bincount(labels[own], weights[own]).argmax() for own in members])
