"""How much each training sample counts, from `class_weight` and `sample_weight`."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, suggestion
from glovelearn.models.settings import is_number

ClassWeight = str | dict[Any, float] | None

# Under "auto", classes whose sizes are within this factor of the median class's are left as they are.
TOLERATED_IMBALANCE = 2.0


def checked_sample_weights(sample_weight: Any, n_samples: int) -> np.ndarray:
    """`(samples,)` finite weights of which none is negative; ones for None."""
    if sample_weight is None:
        return np.ones(n_samples)
    fix = "Give one number for each sample: zero leaves it out, and larger ones count more."
    try:
        weights = np.array(sample_weight, dtype=float)
    except (TypeError, ValueError):
        raise GloveError("sample_weight is not a list of numbers.", fix=fix) from None
    if weights.shape != (n_samples,):
        raise GloveError(f"sample_weight has the shape {weights.shape}, for {n_samples} samples.", fix=fix)
    bad = np.flatnonzero(~np.isfinite(weights) | (weights < 0))
    if len(bad):
        raise GloveError(f"sample_weight is {weights[bad[0]]}.", f"sample {bad[0]}", fix)
    if not weights.any():
        raise GloveError("every sample_weight is zero.", fix=fix)
    return weights


def class_weights(class_weight: ClassWeight, classes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """`(classes,)` factors, for classes of these `sizes`."""
    if class_weight is None:
        return np.ones(len(classes))
    if isinstance(class_weight, dict):
        return _given_weights(class_weight, classes)
    if class_weight == "balanced":
        return sizes.mean() / sizes
    if class_weight == "auto":
        ratios = np.median(sizes) / sizes
        return np.where(np.maximum(ratios, 1 / ratios) > TOLERATED_IMBALANCE, ratios, 1.0)
    raise GloveError(
        f"class_weight is {class_weight!r}.", fix="Give auto, balanced, null, or weights such as {wave: 2}."
    )


def _given_weights(given: dict[Any, float], classes: np.ndarray) -> np.ndarray:
    # As text, since a config's `{1: 2}` means the label "1".
    names = [str(label) for label in classes.tolist()]
    weights = np.ones(len(classes))
    for label, weight in given.items():
        if not is_number(weight) or weight <= 0:
            raise GloveError(f"the class_weight of {label!r} is {weight!r}.", fix="Give a number above zero.")
        matches = [own == label or str(own) == str(label) for own in classes.tolist()]
        # A fold may lack a class. A name is surely misspelt only if some class is left without a weight.
        if not any(matches) and not set(names) <= set(map(str, given)):
            raise GloveError(
                f"class_weight names {label!r}, which is no class.", fix=suggestion(label, names)
            )
        weights[matches] = weight
    return weights
