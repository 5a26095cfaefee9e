"""Scores to probabilities: a softmax whose temperature is fitted on held-out scores."""

from functools import cache

import numpy as np

# The temperature stays within this factor of the scores' spread, e^9 either way.
_LOG_RANGE = 9.0
_LEAST_EXPONENT = -60.0  # lower ones add nothing to a sum of one or more, and `exp` is slow on them


def probabilities(scores: np.ndarray, temperature: float) -> np.ndarray:
    """Rows that sum to one, in the order of `scores` `(samples, classes)`."""
    weights = np.exp((scores - scores.max(axis=1, keepdims=True)) / temperature)
    return weights / weights.sum(axis=1, keepdims=True)


def fit_temperature(scores: np.ndarray, labels: np.ndarray, evidence: int | None = None) -> float:
    """The temperature at which the mean confidence equals the accuracy.

    Maximum likelihood would let a few mislabelled takes lower every confidence. Accuracy is counted with one
    more right and one more wrong answer, so scores without an error do not give certainty. `evidence`
    stands in for the number of samples when the scores were not held out.
    """
    from scipy.optimize import brentq

    count = evidence or len(labels)
    accuracy = (count * np.mean(scores.argmax(axis=1) == labels) + 1) / (count + 2)
    spread = float(scores.std(axis=1).mean()) or 1.0
    # With a row for each class, NumPy sums over the classes many times as fast.
    behind_winner = np.ascontiguousarray((scores - scores.max(axis=1, keepdims=True)).T, dtype=float)

    @cache
    def excess(log_ratio: float) -> float:
        weights = np.exp(np.maximum(behind_winner / (spread * np.exp(log_ratio)), _LEAST_EXPONENT))
        return float(np.mean(1 / weights.sum(axis=0)) - accuracy)

    if excess(_LOG_RANGE) >= 0:  # no better than chance
        return spread * float(np.exp(_LOG_RANGE))
    if excess(-_LOG_RANGE) <= 0:  # ties
        return spread * float(np.exp(-_LOG_RANGE))
    return spread * float(np.exp(brentq(excess, -_LOG_RANGE, _LOG_RANGE, xtol=1e-3)))


def calibrated_loss(scores: np.ndarray, labels: np.ndarray) -> float:
    """The mean of `calibrated_losses`, by which settings are compared."""
    return float(calibrated_losses(scores, labels).mean()) if np.isfinite(scores).all() else np.inf


def calibrated_losses(scores: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each sample's Brier score after calibration.

    Unlike accuracy it has no plateaus, and unlike the log loss one mislabelled take cannot dominate it.
    """
    errors = probabilities(scores, fit_temperature(scores, labels))
    errors[np.arange(len(labels)), labels] -= 1
    return (errors**2).sum(axis=1)
