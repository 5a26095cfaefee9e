"""Scores to probabilities: a softmax whose temperature is fitted on held-out scores."""

import numpy as np

# The temperature stays within this factor of the scores' spread, e^9 either way.
_LOG_RANGE = 9.0


def probabilities(scores: np.ndarray, temperature: float) -> np.ndarray:
    """Rows that sum to one, in the order of `scores` `(samples, classes)`."""
    weights = np.exp((scores - scores.max(axis=1, keepdims=True)) / temperature)
    return weights / weights.sum(axis=1, keepdims=True)


def fit_temperature(scores: np.ndarray, labels: np.ndarray, evidence: int | None = None) -> float:
    """The temperature of greatest likelihood.

    As in Platt's scaling, n samples support a confidence of (n + 1) / (n + 2) at most, so scores without
    a single error do not give certainty. `evidence` stands in for n when the scores were not held out.
    """
    from scipy.optimize import brentq

    count, classes = scores.shape
    spread = float(scores.std(axis=1).mean()) or 1.0
    doubt = 1 / ((evidence or count) + 2)
    own = scores[np.arange(count), labels]
    observed = np.mean((1 - doubt) * own + doubt * (scores.sum(axis=1) - own) / (classes - 1))

    def excess(log_ratio: float) -> float:
        """The likelihood's slope: the expected score less the observed. It falls as the temperature rises."""
        return float((probabilities(scores, spread * np.exp(log_ratio)) * scores).sum() / count - observed)

    if excess(_LOG_RANGE) >= 0:  # no better than chance
        return spread * float(np.exp(_LOG_RANGE))
    if excess(-_LOG_RANGE) <= 0:
        return spread * float(np.exp(-_LOG_RANGE))
    return spread * float(np.exp(brentq(excess, -_LOG_RANGE, _LOG_RANGE, xtol=1e-3)))


def calibrated_loss(scores: np.ndarray, labels: np.ndarray) -> float:
    """The Brier score after calibration, by which settings are compared.

    Unlike accuracy it has no plateaus, and unlike the log loss one mislabelled take cannot dominate it.
    """
    if not np.isfinite(scores).all():
        return np.inf
    errors = probabilities(scores, fit_temperature(scores, labels))
    errors[np.arange(len(labels)), labels] -= 1
    return float((errors**2).sum(axis=1).mean())
