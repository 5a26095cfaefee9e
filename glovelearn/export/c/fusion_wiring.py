"""The settings of the C orientation filters."""

import math
from typing import Any

import numpy as np
from scipy.signal import butter

from glovelearn.export.c.definitions import Scratch, Struct, columns
from glovelearn.export.c.sections import cascade

# VQF's time constants, in seconds: of its test for rest, of the field that it sees, and of its reference.
_REST_TAU, _FIELD_TAU, _REFERENCE_TAU = 0.5, 0.05, 20.0


def fuse_settings(
    sensors: np.ndarray, kept: np.ndarray, rate_hz: float, method: str, options: dict[str, Any]
) -> dict[str, Any]:
    """A `gl_fuse` for the `(sensors, 9)` columns of the readings. `options` holds all those of `method`."""
    own = _vqf(rate_hz, **options) if method == "vqf" else options
    states = Scratch(len(sensors), f"gl_{method}_state")
    functions = {name: f"gl_{method}_{name}" for name in ("reset", "start", "update")}
    return {
        "sensors": columns(sensors),
        "kept": columns(kept),
        "period": 1 / rate_hz,
        "method": functions
        | {"filter": Struct(f"gl_{method}", own | {"states": states}), "skips_repeats": method != "madgwick"},
        "states": Scratch(len(sensors), "gl_fused_sensor"),
    }


def _vqf(rate_hz: float, tau_acc: float, tau_mag: float, rest_deg_s: float) -> dict[str, Any]:
    period = 1 / rate_hz
    return {
        "period": period,
        "tau_mag": float(tau_mag),
        "rest_rate": math.radians(rest_deg_s),
        "heading_gain": -math.expm1(-period / tau_mag),
        "reference_gain": -math.expm1(-period / _REFERENCE_TAU),
        "gravity": _low_pass(tau_acc, period),
        "rest": _low_pass(_REST_TAU, period),
        "field": _low_pass(_FIELD_TAU, period),
    }


def _low_pass(tau: float, period: float) -> dict[str, Any]:
    opening = math.ceil(tau / period)
    opening -= (opening - 1) * period >= tau  # as VQF's own comparison rounds
    if tau < period / 2:  # too fast to filter at this rate
        return {"opening_frames": opening}
    biquads = butter(2, math.sqrt(2) / (2 * math.pi * tau), fs=1 / period, output="sos")
    return {"cascade": cascade(biquads), "opening_frames": opening}
