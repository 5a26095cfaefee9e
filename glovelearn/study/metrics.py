"""Scores of held-out predictions, and how sure they are."""

from typing import Any

import numpy as np
from scipy.stats import binomtest
from sklearn.metrics import confusion_matrix, f1_score, precision_recall_fscore_support

RESAMPLES = 2000
# With fewer subjects than this, resampling them says too little about the next one.
FEWEST_GROUPS_TO_RESAMPLE = 5
_MOST_BLOCKS = 1000
_CONFIDENCE_EDGES = (0.0, 0.5, 0.7, 0.9, 0.99, 1.0)


def scores(true: np.ndarray, predicted: np.ndarray) -> dict[str, Any]:
    return {
        "accuracy": float(np.mean(true == predicted)),
        "macro_f1": float(f1_score(true, predicted, average="macro", zero_division=0)),
        "n_samples": len(true),
    }


def class_breakdown(
    true: np.ndarray, predicted: np.ndarray, kept: np.ndarray | None = None
) -> dict[str, Any]:
    """`confusion` has a row per true class and a column per predicted one, in the order of `classes`."""
    classes = sorted(np.union1d(true, predicted).tolist(), key=natural_order)
    columns = precision_recall_fscore_support(true, predicted, labels=classes, zero_division=0)
    return {
        "classes": classes,
        "per_class": {
            label: {
                "precision": float(precision),
                "recall": float(recall),
                "f1": float(f1),
                "n_samples": int(count),
                **_right_and_kept(true == predicted, kept, true == label),
            }
            for label, precision, recall, f1, count in zip(classes, *columns, strict=True)
        },
        "confusion": confusion_matrix(true, predicted, labels=classes).tolist(),
    }


def natural_order(label: str) -> tuple[bool, int, str]:
    """Numbers by value, so that 10 follows 9."""
    return (False, len(label), label) if label.isdecimal() else (True, 0, label.casefold())


def group_breakdown(
    true: np.ndarray, predicted: np.ndarray, groups: np.ndarray, kept: np.ndarray | None = None
) -> dict[str, Any]:
    """Each group's `scores`. With `kept`, a mask of what passed rejection, also `right_and_kept`."""
    names = sorted(np.unique(groups).tolist(), key=natural_order)
    return {
        name: scores(true[groups == name], predicted[groups == name])
        | _right_and_kept(true == predicted, kept, groups == name)
        for name in names
    }


def worst_group(per_group: dict[str, Any]) -> dict[str, Any]:
    """The `name` and scores of the group, usually a wearer, who gets the right label least often."""
    name = min(per_group, key=lambda name: per_group[name]["right_and_kept"])
    return {"name": name, **per_group[name]}


def _right_and_kept(right: np.ndarray, kept: np.ndarray | None, members: np.ndarray) -> dict[str, float]:
    if kept is None:
        return {}
    return {"right_and_kept": float((right & kept)[members].sum() / max(members.sum(), 1))}


def intervals(
    true: np.ndarray, predicted: np.ndarray, units: np.ndarray, seed: int
) -> dict[str, list[float]]:
    """95% intervals from resampling whole `units` (subjects, takes or samples)."""
    generator = np.random.default_rng(seed)
    names, unit_of = np.unique(units, return_inverse=True)
    blocks = min(len(names), _MOST_BLOCKS)
    block_of = (generator.permutation(len(names)) % blocks)[unit_of]
    classes = np.union1d(true, predicted)
    weights = generator.multinomial(blocks, np.full(blocks, 1 / blocks), RESAMPLES)

    def resampled_counts(labels: np.ndarray, counted: Any = 1) -> np.ndarray:
        counts = np.zeros((blocks, len(classes)))
        np.add.at(counts, (block_of, np.searchsorted(classes, labels)), counted)
        return weights @ counts

    hits, actual, claimed = (
        resampled_counts(true, true == predicted),
        resampled_counts(true),
        resampled_counts(predicted),
    )
    involved = actual + claimed
    macro_f1 = (2 * hits / np.maximum(involved, 1)).sum(axis=1) / (involved > 0).sum(axis=1)
    # Resampling a perfect score gives no width at all, so Wilson's interval is the least that is reported.
    accuracy = np.mean(true == predicted)
    wilson = binomtest(int(np.sum(true == predicted)), len(true)).proportion_ci(method="wilson")

    def interval(resampled: np.ndarray, centre: float) -> list[float]:
        low, high = np.percentile(resampled, [2.5, 97.5])
        least_low, least_high = centre + wilson.low - accuracy, centre + wilson.high - accuracy
        return np.clip([min(low, least_low), max(high, least_high)], 0, 1).tolist()

    return {
        "accuracy_interval": interval(hits.sum(axis=1) / actual.sum(axis=1), accuracy),
        "macro_f1_interval": interval(macro_f1, scores(true, predicted)["macro_f1"]),
    }


def reliability(correct: np.ndarray, confidence: np.ndarray) -> list[dict[str, Any]]:
    """For bands of confidence, how often the label was right."""
    band_of = np.digitize(confidence, _CONFIDENCE_EDGES[1:-1])
    return [
        {
            "band": list(_CONFIDENCE_EDGES[band : band + 2]),
            "confidence": float(confidence[band_of == band].mean()),
            "accuracy": float(correct[band_of == band].mean()),
            "n_samples": int(np.sum(band_of == band)),
        }
        for band in np.unique(band_of)
    ]


def most_confused(metrics: dict[str, Any], count: int) -> list[tuple[str, str, int, float]]:
    """True class, the class it was taken for, how often, and that as a share of the true class."""
    matrix, classes = np.array(metrics["confusion"]), metrics["classes"]
    errors = matrix - np.diag(np.diag(matrix))
    rows, columns = np.unravel_index(np.argsort(-errors, axis=None, kind="stable")[:count], errors.shape)
    return [
        (
            classes[row],
            classes[column],
            int(errors[row, column]),
            float(errors[row, column] / matrix[row].sum()),
        )
        for row, column in zip(rows, columns, strict=True)
        if errors[row, column]
    ]
