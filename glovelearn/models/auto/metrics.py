"""Metric learning: a space in which the classes lie far apart and each class is tight."""

import numpy as np

# The `columns` used and their `centre`, then `scales` for each column or a `projection` of them all.
Metric = dict[str, np.ndarray]

# The share of the covariance within classes that is taken to be the same in all directions.
_SHRINKAGE = 0.1
# A feature or direction that separates nothing keeps this share, so that odd values in it still show.
_LEAST_SHARE = 0.02


def fisher_weights(features: np.ndarray, labels: np.ndarray, most: int) -> Metric:
    """The `most` features with the best Fisher ratio (variance between to within classes), weighted by it."""
    centre = features.mean(axis=0)
    total = features.var(axis=0)
    within = np.square(_class_residuals(features, labels)).sum(axis=0) / _degrees_of_freedom(labels)
    # What is left of a constant feature is rounding, which must not be magnified.
    varies = total > 1e-10 * np.square(centre) + 1e-14
    total = np.where(varies, total, 1)
    between = np.maximum(total - within, _LEAST_SHARE * total)
    ratios = varies * between / (within + _SHRINKAGE * total)
    columns = np.sort(np.argsort(-ratios, kind="stable")[:most])
    scales = np.sqrt(ratios / total / (2 * ratios[columns].sum() or 1))
    return {"columns": columns, "centre": centre[columns], "scales": scales[columns]}


def discriminant_projection(
    features: np.ndarray, labels: np.ndarray, most: int, shrinkage: float = _SHRINKAGE
) -> Metric:
    """Linear discriminant analysis, with each direction weighted by its share of variance between classes."""
    selected = fisher_weights(features, labels, most)
    centred = (features[:, selected["columns"]] - selected["centre"]).astype(float)
    residuals = _class_residuals(centred, labels)

    within, axes = np.linalg.eigh(residuals.T @ residuals / _degrees_of_freedom(labels))
    shrunk = (1 - shrinkage) * within + shrinkage * within.mean() + (1e-6 * centred.var() or 1)
    whitening = axes / np.sqrt(shrunk)

    class_means = (centred - residuals) @ whitening
    between, directions = np.linalg.eigh(class_means.T @ class_means / len(class_means))
    projection = whitening @ directions * np.sqrt(np.maximum(between / (1 + between), _LEAST_SHARE))
    projection /= np.sqrt(2 * (centred @ projection).var(axis=0).sum()) or 1
    return {
        "columns": selected["columns"],
        "centre": selected["centre"],
        "projection": projection.astype(np.float32),
    }


def embedded(features: np.ndarray, metric: Metric) -> np.ndarray:
    """`features` in the metric's space, where the mean squared distance of two training samples is one."""
    centred = features.take(metric["columns"], axis=1) - metric["centre"]
    return centred * metric["scales"] if "scales" in metric else centred @ metric["projection"]


def _class_residuals(features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each sample less the mean of its class."""
    members = np.eye(labels.max() + 1, dtype=features.dtype)[labels]
    class_means = (members / members.sum(axis=0)).T @ features
    return features - class_means[labels]


def _degrees_of_freedom(labels: np.ndarray) -> int:
    return max(len(labels) - int(labels.max()) - 1, 1)
