"""Choosing the views' shares, gamma and C by cross-validation inside the training set.

The closed form of `ridge` would not do here: with few samples, a learned metric has seen the held-out labels.
"""

from collections.abc import Iterable
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from glovelearn.models.auto.metrics import embedded
from glovelearn.models.auto.views import Comparison, View, kernel_of, usual_distance
from glovelearn.models.confidence import calibrated_losses
from glovelearn.models.folds import InnerFolds
from glovelearn.models.ridge import Method
from glovelearn.models.search import descend, held_out_loss

_FOLDS = 5
_GAMMA_LADDER = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0]
_C_LADDER = list(10.0 ** np.arange(-1, 4.1, 0.5))
_DEFAULT_GAMMA_AND_C = {"rows": (0.5, 100.0), "ordinary": (2.0, 1.0)}
# Shares fitted freely follow the noise of small sets. So a view loses share only as surely as it is worse
# than the best: at this many standard errors behind, it keeps 1/e.
_TOLERATED_ERRORS = 3.0
# Likewise, gamma and C keep their defaults unless others are this many standard errors ahead.
_CONVINCING_ERRORS = 2.0
# A view with a smaller share changes next to nothing, and would still cost its time and space.
_LEAST_SHARE = 0.03


class Choice(NamedTuple):
    shares: dict[str, float]
    gamma: float
    C: float
    scores: np.ndarray  # (samples, classes), held out


def method_for(views: Iterable[View]) -> Method:
    """Kernels of movements can have negative eigenvalues, which only the ridge on rows is safe from."""
    return "rows" if any(view.distance == "dtw" for view in views) else "ordinary"


class Validation:
    """Each view's distances in each fold, from a metric that was learned without that fold.

    Parameters
    ----------
    views, features : dict
        By name, each view and what it compares of each sample.
    folds : InnerFolds
        Labels, weights and groups. The groups are merged into five folds.
    landmarks : ndarray
        The rows that samples are compared with; all rows give the full kernel.
    """

    def __init__(
        self,
        views: dict[str, View],
        features: dict[str, np.ndarray],
        folds: InnerFolds,
        landmarks: np.ndarray,
    ) -> None:
        self.folds = folds.merged(_FOLDS)
        self._views = views
        self._groups = folds.fold
        self._method = method_for(views.values())
        # A held-out fold gives no landmarks either.
        self._splits = [(train, test, np.intersect1d(train, landmarks)) for train, test in self.folds]
        self._distances = {
            name: self._distances_by_fold(view, features[name], landmarks) for name, view in views.items()
        }

    def choose(self, gamma: float | None, C: float | None) -> Choice:
        """The best shares, and the best of the settings that are None."""
        default_gamma, default_C = _DEFAULT_GAMMA_AND_C[self._method]
        shares = self._choose_shares(default_gamma, default_C)
        ridges_at = cache(lambda gamma: self._ridges(shares, gamma))
        scores_at = cache(lambda gamma, C: self._held_out_scores(ridges_at(gamma), C))

        @cache
        def best_C_and_loss(gamma: float) -> tuple[float, float]:
            return descend(lambda C: self._loss(scores_at(gamma, C)), [C] if C else _C_LADDER, default_C)

        gammas = [gamma] if gamma else _GAMMA_LADDER
        best_gamma, _ = descend(lambda gamma: best_C_and_loss(gamma)[1], gammas, default_gamma)
        default = (gamma or default_gamma, C or default_C)
        searched = (best_gamma, best_C_and_loss(best_gamma)[0])
        default_behind, _ = self._errors_behind_best([scores_at(*default), scores_at(*searched)])
        chosen = searched if default_behind > _CONVINCING_ERRORS else default
        return Choice(shares, *chosen, scores_at(*chosen))

    def _choose_shares(self, gamma: float, C: float) -> dict[str, float]:
        alone = [self._held_out_scores(self._ridges({name: 1.0}, gamma), C) for name in self._views]
        behind = self._errors_behind_best(alone)
        regular = np.array([not view.reserve for view in self._views.values()])
        if (behind[regular] <= _CONVINCING_ERRORS).any():
            behind[~regular] = np.inf
            behind[regular] = self._errors_behind_best(list(compress(alone, regular)))
        merits = np.exp(-np.square(behind / _TOLERATED_ERRORS))
        merits[merits < _LEAST_SHARE * merits.sum()] = 0
        shares = (merits / merits.sum()).tolist()
        return {name: share for name, share in zip(self._views, shares, strict=True) if share}

    def _errors_behind_best(self, rivals: list[np.ndarray]) -> np.ndarray:
        """How far each one's held-out loss is above the least, in standard errors clustered by wearer."""
        rows = self.folds.held_out
        if not rows.any():
            return np.zeros(len(rivals))
        losses = np.array([calibrated_losses(scores[rows], self.folds.labels[rows]) for scores in rivals])
        gaps = losses - losses[losses.mean(axis=1).argmin()]
        in_group = self._groups[rows, None] == np.unique(self._groups[rows])
        deviations = (gaps - gaps.mean(axis=1, keepdims=True)) @ in_group
        # One more error's worth, so that a difference of less than an error decides little.
        return gaps.sum(axis=1) / (np.linalg.norm(deviations, axis=1) + 1)

    def _loss(self, scores: np.ndarray) -> float:
        """With one more error's worth, as above."""
        return held_out_loss(scores, self.folds) + 1 / len(scores)

    def _distances_by_fold(self, view: View, features: np.ndarray, landmarks: np.ndarray) -> list[np.ndarray]:
        """For each fold, from all samples to its landmarks, in units of the usual distance."""
        if view.learn_metric is None and self._splits:
            every_row = len(landmarks) == len(features)
            to_all_landmarks = Comparison(view, features[landmarks]).distances(
                None if every_row else features
            )
        matrices = []
        for train, _, own_landmarks in self._splits:
            if view.learn_metric is None:
                distances = to_all_landmarks.take(np.searchsorted(landmarks, own_landmarks), axis=1)
            else:
                metric = view.learn_metric(features[train], self.folds.labels[train], view.most_features)
                points = embedded(features, metric)
                distances = Comparison(view, points[own_landmarks]).distances(points)
            distances /= usual_distance(view, distances[own_landmarks])
            matrices.append(distances)
        return matrices

    def _ridges(self, shares: dict[str, float], gamma: float) -> list["_FoldRidge"]:
        ridges = []
        for fold, split in enumerate(self._splits):
            parts = (share * kernel_of(self._distances[name][fold], gamma) for name, share in shares.items())
            ridges.append(_FoldRidge(np.asarray(sum(parts)), self.folds, self._method, *split))
        return ridges

    def _held_out_scores(self, ridges: list["_FoldRidge"], C: float) -> np.ndarray:
        scores = np.zeros_like(self.folds.targets)
        for ridge in ridges:
            scores[ridge.test] = ridge.test_scores(C)
        return scores


class _FoldRidge:
    """One fold's equations, (matrix + penalty / C) weights = right side, ready to be solved for any C."""

    def __init__(
        self,
        kernel: np.ndarray,
        folds: InnerFolds,
        method: Method,
        train: np.ndarray,
        test: np.ndarray,
        landmarks: np.ndarray,
    ) -> None:
        self.test = test
        self._test_kernel = kernel[test]
        weights = folds.weights[train]
        if method == "ordinary" and len(landmarks) == len(train):
            self._matrix = kernel[train].astype(float)
            self._right_side = folds.targets[train]
            self._penalty = np.diag(1 / weights)
            return
        roots = np.sqrt(weights)[:, None]
        rows = roots * kernel[train]
        self._matrix = rows.T @ rows
        self._right_side = rows.T @ (roots * folds.targets[train])
        self._penalty = np.diag(1 / folds.weights[landmarks]) if method == "rows" else kernel[landmarks]

    def test_scores(self, C: float) -> np.ndarray:
        from scipy.linalg.lapack import dposv

        system = self._matrix + self._penalty / C
        # A ridge below the matrix's rounding error would leave duplicates singular.
        system.flat[:: len(system) + 1] += 1e-13 * np.trace(self._matrix)
        _, weights, failed = dposv(system.T, self._right_side)
        if failed:  # single-precision distances can leave a slightly negative eigenvalue
            weights = np.linalg.solve(system, self._right_side)
        return self._test_kernel @ weights
