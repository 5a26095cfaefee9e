"""Learning a space in which the classes lie far apart and each class is tight."""

import numpy as np

# `columns` and `centre`, then `scales` for each column or a `projection` of them all.
Metric = dict[str, np.ndarray]

# The share of the spread within classes that is taken to be the same in all directions.
_SHRINKAGE = 0.1
# A feature or direction that separates nothing keeps this share, so that odd values in it still show.
_LEAST_SHARE = 0.02


def weighted(features: np.ndarray, labels: np.ndarray, most: int) -> Metric:
    """The `most` features with the best ratio of variance between to within classes, each weighted by it."""
    centre, total = features.mean(axis=0), features.var(axis=0)
    within = np.square(_residuals(features, labels)).sum(axis=0) / _freedom(labels)
    # What is left of a constant feature is rounding, which must not be magnified.
    varies = total > 1e-10 * np.square(centre) + 1e-14
    total = np.where(varies, total, 1)
    ratios = varies * np.maximum(total - within, _LEAST_SHARE * total) / (within + _SHRINKAGE * total)
    columns = np.sort(np.argsort(-ratios, kind="stable")[:most])
    scales = np.sqrt(ratios / total / (2 * ratios[columns].sum() or 1))
    return {"columns": columns, "centre": centre[columns], "scales": scales[columns]}


def discriminant(
    features: np.ndarray, labels: np.ndarray, most: int, shrinkage: float = _SHRINKAGE
) -> Metric:
    """Whitens the spread within classes, then weights each direction by the share that lies between them."""
    metric = weighted(features, labels, most)
    centred = (features[:, metric["columns"]] - metric["centre"]).astype(float)
    residuals = _residuals(centred, labels)
    values, axes = np.linalg.eigh(residuals.T @ residuals / _freedom(labels))
    shrunk = (1 - shrinkage) * values + shrinkage * values.mean() + (1e-6 * centred.var() or 1)
    whitening = axes / np.sqrt(shrunk)
    means = (centred - residuals) @ whitening
    between, directions = np.linalg.eigh(means.T @ means / len(means))
    projection = whitening @ directions * np.sqrt(np.maximum(between / (1 + between), _LEAST_SHARE))
    projection /= np.sqrt(2 * (centred @ projection).var(axis=0).sum()) or 1
    del metric["scales"]
    return metric | {"projection": projection.astype(np.float32)}


def placed(features: np.ndarray, metric: Metric) -> np.ndarray:
    """`features` in the metric's space, where the mean squared distance of two training samples is one."""
    centred = features[:, metric["columns"]] - metric["centre"]
    return centred * metric["scales"] if "scales" in metric else centred @ metric["projection"]


def _residuals(features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    members = np.eye(labels.max() + 1, dtype=features.dtype)[labels]
    return features - ((members / members.sum(axis=0)).T @ features)[labels]


def _freedom(labels: np.ndarray) -> int:
    return max(len(labels) - int(labels.max()) - 1, 1)
