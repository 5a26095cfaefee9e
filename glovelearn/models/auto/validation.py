"""Choosing the views' shares, gamma and C on samples that neither the metrics nor the ridge have seen."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from glovelearn.models.auto.metrics import placed
from glovelearn.models.auto.views import VIEWS, Comparison, kernel_of, usual_distance
from glovelearn.models.folds import InnerFolds
from glovelearn.models.ridge import Method
from glovelearn.models.search import descend, held_out_loss

_FOLDS = 5
_GAMMAS = [0.5, 1.0, 2.0, 4.0, 8.0, 16.0]
_C_LADDER = list(10.0 ** np.arange(-1, 4.1, 0.5))
_USUAL = {"rows": (1.0, 100.0), "ordinary": (2.0, 3.0)}  # gamma and C
# A view's share falls with this power of its loss. Shares fitted freely follow the noise of small sets.
_POWER = 2.0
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

        gamma = descend(lambda gamma: best_C(gamma)[1], [gamma] if gamma else _GAMMAS, usual_gamma)[0]
        C = best_C(gamma)[0]
        return Choice(shares, gamma, C, solver(gamma)(C))

    def _shares(self, gamma: float, C: float) -> dict[str, float]:
        losses = [self._loss(self._solver({name: 1.0}, gamma)(C)) for name in self._distances]
        merits = np.power(losses, -_POWER)
        merits[merits < _LEAST_SHARE * merits.sum()] = 0
        shares = (merits / merits.sum()).tolist()
        return {name: share for name, share in zip(self._distances, shares, strict=True) if share}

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
                shifted.flat[:: len(own) + 1] += max(1 / C, 1e-13 * np.trace(own))
                scores[test] = kernel @ np.linalg.solve(shifted, wanted)
            return scores

        return scores_at
