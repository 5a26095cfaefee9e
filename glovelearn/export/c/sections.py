"""Digital filters as the state-variable sections of `runtime/sections.h`."""

from typing import Any

import numpy as np

from glovelearn.export.c.definitions import Struct


def cascade(biquads: np.ndarray) -> dict[str, Any]:
    """A `gl_cascade` with the response of scipy's second-order sections, `(sections, 6)`."""
    return {"count": len(biquads), "sections": Struct("gl_section", [_section(*row) for row in biquads])}


def _section(b0: float, b1: float, b2: float, _: float, a1: float, a2: float) -> dict[str, float]:
    """The bilinear transform, undone: the analogue section that gives these coefficients."""
    at_zero, at_nyquist = 1 + a1 + a2, 1 - a1 + a2
    between = np.sqrt(at_zero * at_nyquist)
    return {
        "frequency": np.sqrt(at_zero / at_nyquist),
        "damping": 2 * (1 - a2) / between,
        "high": (b0 - b1 + b2) / at_nyquist,
        "band": 2 * (b0 - b2) / between,
        "low": (b0 + b1 + b2) / at_zero,
    }
