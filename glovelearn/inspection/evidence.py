"""Measures of how well recordings support a reading. Most run from 0, for no support, to 1."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from glovelearn.core.recording import Recording

Item = TypeVar("Item")

_POINTS_IN_TIME = 6  # of a take's course; more would only add the noise of timing
_TINY = 1e-12


def some_of(items: Sequence[Item], most: int) -> list[Item]:
    """At most `most` items, in their order. Drawn at random, as every nth might always be the same class."""
    if len(items) <= most:
        return list(items)
    return [items[at] for at in np.sort(np.random.default_rng(0).choice(len(items), most, replace=False))]


@dataclass(frozen=True)
class TakeFeatures:
    """A rough description of each take, by which takes of one gesture are alike."""

    levels: np.ndarray  # (takes, channels): the means, which a posture decides, and so does the wearer
    courses: np.ndarray  # (takes, features): how the channels move about their means, and how much

    @classmethod
    def of(cls, takes: Sequence[Recording]) -> "TakeFeatures":
        """`takes` have the same channels."""
        values = [without_holes(take.values) for take in takes]
        levels = np.array([take.mean(axis=0) for take in values])
        spreads = np.array([take.std(axis=0) for take in values])
        courses = np.array([_course(take) for take in values]) - levels[:, None]
        scale = np.sqrt(levels.var(axis=0) + np.mean(spreads**2, axis=0)) + _TINY
        movement = np.concatenate([courses, spreads[:, None]], axis=1) / scale
        return cls(levels / scale, movement.reshape(len(takes), -1))

    def mean_by(self, groups: Sequence[int]) -> "TakeFeatures":
        """A row for each group, in the order of their numbers."""
        _, codes, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        weights = (codes == np.arange(len(sizes))[:, None]) / sizes[:, None]
        return TakeFeatures(weights @ self.levels, weights @ self.courses)


def without_holes(values: np.ndarray) -> np.ndarray:
    """`(frames, channels)` with each channel's mean in place of its missing, infinite and absurd values."""
    is_known = np.abs(values) < 1e100
    if is_known.all():
        return values
    means = np.where(is_known, values, 0).sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    return np.where(is_known, values, means)


def _course(values: np.ndarray) -> np.ndarray:
    if len(values) < _POINTS_IN_TIME:
        return values[np.linspace(0, len(values) - 1, _POINTS_IN_TIME).round().astype(int)]
    starts = np.arange(_POINTS_IN_TIME) * len(values) // _POINTS_IN_TIME
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))[:, None]


def explained_share(features: np.ndarray, groups: Sequence[Hashable]) -> float:
    """The share of the features' variance that lies between groups (epsilon squared, of Kelley, 1935).

    It is corrected for the number of groups, so chance gives 0. A group of one row explains nothing.

    Parameters
    ----------
    features : ndarray, shape (rows, features)
    groups : sequence, length rows
    """
    numbers: dict[Hashable, int] = {}
    codes = np.array([numbers.setdefault(group, len(numbers)) for group in groups])
    sizes = np.bincount(codes)
    total = features.var(axis=0).sum() * len(codes) / max(len(codes) - 1, 1)
    if len(sizes) == len(codes) or total < _TINY:
        return 0.0
    means = np.zeros((len(sizes), features.shape[1]))
    np.add.at(means, codes, features / sizes[codes, None])
    within = np.sum((features - means[codes]) ** 2) / (len(codes) - len(sizes))
    return float(max(0, 1 - within / total) * np.mean(sizes[codes] > 1))


def evenness(groups: Sequence[Hashable]) -> float:
    """1 if the groups are equally large, and less the more a few of them dominate."""
    shares = np.array(list(Counter(groups).values())) / len(groups)
    return float(np.exp(-np.sum(shares * np.log(shares))) / len(shares))


def vary_within(groups: Sequence[str], labels: Sequence[frozenset[str]]) -> bool:
    """Whether each group has several labels and shares most with other groups, as subjects do."""
    seen: dict[str, set[str]] = {}
    for group, own in zip(groups, labels, strict=True):
        seen.setdefault(group, set()).update(own)
    groups_of_label = Counter(label for own in seen.values() for label in own)
    are_shared = sum(count > 1 for count in groups_of_label.values()) > len(groups_of_label) / 2
    labels_in_a_group = sum(map(len, seen.values())) / len(seen)
    return are_shared and labels_in_a_group >= max(1.5, len(groups_of_label) / 3)


def motion_shares(takes: Sequence[Recording]) -> tuple[np.ndarray, np.ndarray]:
    """For each channel, the shares of its variance that are motion in takes, and that lie between takes."""
    values = [without_holes(take.values) for take in takes if len(take) > 1]
    centred = [take - take.mean(axis=0) for take in values]
    between = np.var([take.mean(axis=0) for take in values], axis=0)
    total = between + np.mean([np.mean(take**2, axis=0) for take in centred], axis=0) + _TINY
    # Noise is unrelated from frame to frame, so only motion is left in this product.
    motion = np.mean([np.mean(take[1:] * take[:-1], axis=0) for take in centred], axis=0)
    return motion.clip(0) / total, between / total


def frame_accuracy(takes: Sequence[Recording], labels: Sequence[str], most_frames: int = 4000) -> float:
    """How well a single frame tells its class: 0 at chance, and 1 if always.

    A linear discriminant learns from one half of each class's frames and is tested on the other half, as
    neighbouring frames are near copies.
    """
    by_class: dict[str, list[np.ndarray]] = {}
    for take, label in zip(takes, labels, strict=True):
        by_class.setdefault(label, []).append(without_holes(take.values))
    classes = [np.concatenate(parts) for parts in by_class.values()]
    classes = [rows[:: len(rows) * len(classes) // most_frames + 1] for rows in classes]
    classes = [rows for rows in classes if len(rows) > 1]
    if len(classes) < 2:
        return 0.0
    scale = np.concatenate(classes).std(axis=0) + _TINY
    first, second = zip(*(np.array_split(rows / scale, 2) for rows in classes), strict=True)
    accuracy = (_discriminant_accuracy(first, second) + _discriminant_accuracy(second, first)) / 2
    chance = 1 / len(classes)
    return max(0.0, (accuracy - chance) / (1 - chance))


def _discriminant_accuracy(train: Sequence[np.ndarray], test: Sequence[np.ndarray]) -> float:
    """The mean over classes. Each item holds one class's rows, in units of the overall spread."""
    means = np.array([rows.mean(axis=0) for rows in train])
    centred = np.concatenate([rows - mean for rows, mean in zip(train, means, strict=True)])
    ridge = 0.05  # keeps the covariance invertible, and a slow drift from deciding
    covariance = centred.T @ centred / len(centred) + ridge * np.eye(centred.shape[1])
    weights = np.linalg.solve(covariance, means.T)
    offsets = np.sum(means.T * weights, axis=0) / 2
    hits = [np.mean((rows @ weights - offsets).argmax(axis=1) == own) for own, rows in enumerate(test)]
    return float(np.mean(hits))
