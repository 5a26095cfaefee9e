"""Choosing the views' shares, gamma and C on samples that neither the metrics nor the ridge have seen."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from glovelearn.models.auto.metrics import placed
from glovelearn.models.auto.views import VIEWS, Comparison, kernel_of, usual_distance
from glovelearn.models.confidence import calibrated_losses
from glovelearn.models.folds import InnerFolds
from glovelearn.models.ridge import Method
from glovelearn.models.search import descend, held_out_loss

_FOLDS = 5
_GAMMAS = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0]
_C_LADDER = list(10.0 ** np.arange(-1, 4.1, 0.5))
_USUAL = {"rows": (0.5, 100.0), "ordinary": (2.0, 1.0)}  # gamma and C
# Shares fitted freely follow the noise of small sets. So a view loses share only as surely as it is worse
# than the best: at this many standard errors behind, it keeps 1/e.
_TOLERATED_ERRORS = 3.0
_CONVINCING_ERRORS = 2.0  # likewise, gamma and C stay as usual unless others are this far ahead
# A view with a smaller share changes next to nothing, and would still cost its time and space.
_LEAST_SHARE = 0.03


class Choice(NamedTuple):
    shares: dict[str, float]
    gamma: float
    C: float
    scores: np.ndarray  # (samples, classes), held out


def method_for(views: Iterable[str]) -> Method:
    """Kernels of DTW have negative eigenvalues, which only the ridge on rows is safe from."""
    return "rows" if any(VIEWS[name].distance == "dtw" for name in views) else "ordinary"


class Validation:
    """Each view's distances in each fold, from a metric learned without that fold.

    The closed form of `ridge` would not do: with few samples, a learned metric has seen the held-out labels.
    """

    def __init__(self, measured: dict[str, np.ndarray], folds: InnerFolds) -> None:
        self.folds = InnerFolds.of(folds.labels, folds.fold, _FOLDS)
        self._groups = folds.fold
        self.method = method_for(measured)
        self._distances = {name: self._by_fold(name, values) for name, values in measured.items()}

    def choose(self, gamma: float | None, C: float | None) -> Choice:
        """The best shares, and the best of the settings that are None."""
        usual_gamma, usual_C = _USUAL[self.method]
        shares = self._shares(usual_gamma, usual_C)
        solver = cache(lambda gamma: cache(self._solver(shares, gamma)))

        @cache
        def best_C(gamma: float) -> tuple[float, float]:
            ladder = [C] if C else _C_LADDER
            return descend(lambda C: self._loss(solver(gamma)(C)), ladder, usual_C)

        best_gamma = descend(lambda gamma: best_C(gamma)[1], [gamma] if gamma else _GAMMAS, usual_gamma)[0]
        settings = [(gamma or usual_gamma, C or usual_C), (best_gamma, best_C(best_gamma)[0])]
        usual_behind = self._behind([solver(gamma)(C) for gamma, C in settings])[0]
        gamma, C = settings[int(usual_behind > _CONVINCING_ERRORS)]
        return Choice(shares, gamma, C, solver(gamma)(C))

    def _shares(self, gamma: float, C: float) -> dict[str, float]:
        alone = [self._solver({name: 1.0}, gamma)(C) for name in self._distances]
        behind, usual = self._behind(alone), np.array([not VIEWS[name].reserve for name in self._distances])
        if (behind[usual] <= _CONVINCING_ERRORS).any():
            behind[~usual] = np.inf
            behind[usual] = self._behind(list(compress(alone, usual)))
        merits = np.exp(-np.square(behind / _TOLERATED_ERRORS))
        merits[merits < _LEAST_SHARE * merits.sum()] = 0
        shares = (merits / merits.sum()).tolist()
        return {name: share for name, share in zip(self._distances, shares, strict=True) if share}

    def _behind(self, rivals: list[np.ndarray]) -> np.ndarray:
        """How far each one's held-out scores are behind the best, in standard errors over the wearers."""
        rows = self.folds.held_out
        if not rows.any():
            return np.zeros(len(rivals))
        losses = np.array([calibrated_losses(scores[rows], self.folds.labels[rows]) for scores in rivals])
        gaps, groups = losses - losses[losses.mean(axis=1).argmin()], self._groups[rows]
        deviations = (gaps - gaps.mean(axis=1, keepdims=True)) @ (groups[:, None] == np.unique(groups))
        return gaps.sum(axis=1) / (np.linalg.norm(deviations, axis=1) + 1)

    def _loss(self, scores: np.ndarray) -> float:
        """With one more error's worth, so that differences of less than an error decide little."""
        return held_out_loss(scores, self.folds) + 1 / len(scores)

    def _by_fold(self, name: str, measured: np.ndarray) -> list[np.ndarray]:
        """For each fold, the distances of all samples to those that train, in units of the usual one."""
        view, matrices = VIEWS[name], []
        fixed = cache(lambda: Comparison(view, measured).distances())
        for train, _ in self.folds:
            if view.learn is None:
                distances = fixed()[:, train]
            else:
                points = placed(
                    measured, view.learn(measured[train], self.folds.labels[train], view.most_features)
                )
                distances = Comparison(view, points[train]).distances(points)
            matrices.append(distances / usual_distance(view, distances[train]))
        return matrices

    def _solver(self, shares: dict[str, float], gamma: float) -> Callable[[float], np.ndarray]:
        """A function from C to held-out scores."""
        from scipy.linalg.lapack import dposv

        targets, systems = self.folds.targets, []
        for at, (train, test) in enumerate(self.folds):
            kernel: Any = sum(
                share * kernel_of(self._distances[name][at], gamma) for name, share in shares.items()
            )
            own, wanted = kernel[train].astype(float), targets[train]
            if self.method == "rows":
                own, wanted = own.T @ own, own.T @ wanted
            systems.append((test, kernel[test], own, wanted))

        def scores_at(C: float) -> np.ndarray:
            scores = np.zeros_like(targets)
            for test, kernel, own, wanted in systems:
                shifted = own.copy()
                # A ridge below the matrix's rounding error would leave duplicates singular.
                ridge = max(1 / C, 1e-13 * np.trace(own))
                shifted.flat[:: len(own) + 1] += ridge
                _, solution, failed = dposv(shifted.T, wanted, overwrite_a=True)
                if failed:  # single-precision distances can leave a slightly negative eigenvalue
                    solution = np.linalg.solve(own + ridge * np.eye(len(own)), wanted)
                scores[test] = kernel @ solution
            return scores

        return scores_at
