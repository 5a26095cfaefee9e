"""A random forest that predicts from plain arrays."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.models.base import Classifier, scores_by_refitting
from glovelearn.models.folds import InnerFolds
from glovelearn.models.settings import check_count, check_seed
from glovelearn.models.weighting import ClassWeight

LEAF = -1
# Enough for shares that calibrate like the full forest's, at a fraction of the cost.
_MOST_CALIBRATION_TREES = 60


class ForestClassifier(Classifier):
    """scikit-learn's random forest; a score is the class's mean share in the leaves that a sample reaches.

    The nodes of all trees lie end to end, each tree's first at `roots_`. A sample whose value at
    `features_[node]` is at most `thresholds_[node]` goes to `children_[node, 0]`, any other to column 1.
    A leaf has the feature -1, and its class shares are `shares_[share_rows_[node]]`.

    Parameters
    ----------
    n_estimators : int, default 200
        The number of trees.
    max_depth : int, optional
        The most decisions from a tree's root to a leaf. By default there is no limit.
    random_state : int or None, default 0
        The seed of the trees.
    class_weight : "auto", "balanced", dict or None, default "auto"
        How much each class counts. "auto" evens out classes that are much rarer or commoner than the
        rest, "balanced" makes all equal, None counts each sample once, and a dict gives a factor for
        some labels.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, in the order of the columns of `predict_proba`.
    """

    def __init__(
        self,
        n_estimators: int = 200,
        max_depth: int | None = None,
        random_state: int | None = 0,
        class_weight: ClassWeight = "auto",
    ) -> None:
        self.n_estimators = n_estimators
        self.max_depth = max_depth
        self.random_state = random_state
        self.class_weight = class_weight

    def _check_settings(self) -> None:
        check_seed(self.random_state)
        check_count("n_estimators", self.n_estimators)
        if self.max_depth is not None:
            check_count("max_depth", self.max_depth)

    def _learn(self, inputs: np.ndarray, folds: InnerFolds) -> np.ndarray:
        trees = self._grown(inputs, folds.labels, folds.weights_for_peer(), self.n_estimators)
        self._keep_trees([tree.tree_ for tree in trees])

        def score(train: np.ndarray, test: np.ndarray) -> np.ndarray:
            count = min(self.n_estimators, _MOST_CALIBRATION_TREES)
            trees = self._grown(inputs[train], folds.labels[train], folds.weights_for_peer(train), count)
            return np.mean([tree.predict_proba(inputs[test]) for tree in trees], axis=0)

        return scores_by_refitting(score, folds)

    def _grown(
        self, inputs: np.ndarray, labels: np.ndarray, weights: np.ndarray | None, count: int
    ) -> list[Any]:
        from sklearn.ensemble import RandomForestClassifier

        # Threads cost more than they save on small sets.
        jobs = -1 if inputs.size > 20_000 else None
        forest = RandomForestClassifier(
            count, max_depth=self.max_depth, random_state=self.random_state, n_jobs=jobs
        )
        return forest.fit(inputs, labels, weights).estimators_

    def _keep_trees(self, trees: list[Any]) -> None:
        sizes = [tree.node_count for tree in trees]
        self.roots_ = np.cumsum([0, *sizes[:-1]])
        children = np.concatenate([np.c_[tree.children_left, tree.children_right] for tree in trees])
        leaves = children[:, 0] < 0
        self.children_ = np.where(leaves[:, None], 0, children + np.repeat(self.roots_, sizes)[:, None])
        self.children_ = self.children_.astype(np.int32)
        self.features_ = np.where(leaves, LEAF, np.concatenate([tree.feature for tree in trees]))
        self.features_ = self.features_.astype(np.int32)
        self.thresholds_ = np.concatenate([tree.threshold for tree in trees])
        # Most leaves are pure, so a table of distinct shares is far smaller than a row for each.
        row_of: dict[bytes, int] = {}
        self.share_rows_ = np.zeros(len(leaves), dtype=np.int32)
        self.share_rows_[leaves] = [
            row_of.setdefault(shares.tobytes(), len(row_of))
            for tree in trees
            for shares in tree.value[tree.children_left < 0, 0]
        ]
        self.shares_ = np.stack([np.frombuffer(shares) for shares in row_of])

    def _scores(self, inputs: np.ndarray) -> np.ndarray:
        values = inputs.astype(np.float32)  # the precision in which the thresholds were learned
        nodes = np.tile(self.roots_, (len(values), 1))
        samples, trees = np.nonzero(self.features_[nodes] != LEAF)
        while len(samples):
            at = nodes[samples, trees]
            side = values[samples, self.features_[at]] > self.thresholds_[at]
            nodes[samples, trees] = reached = self.children_[at, side.astype(int)]
            if (reached <= at).any():  # or a damaged file would keep this loop going for ever
                raise GloveError("the forest's trees are damaged.", fix="Train the model again.")
            inner = self.features_[reached] != LEAF
            samples, trees = samples[inner], trees[inner]
        shares = sum(self.shares_[rows] for rows in self.share_rows_[nodes.T])
        return np.divide(shares, len(self.roots_))
