"""Recordings as the page draws them: one group of channels, in the units of displays."""

from typing import Any

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.core.units import SI_UNITS
from glovelearn.live.view.panel import trace_groups

_LEVELS = 1000  # finer than any plot's pixels


def plot_of(recording: Recording, signal: str, most_frames: int) -> dict[str, Any]:
    """The group of channels named `signal`, or else the palm's or the first.

    `lines` holds a list for each channel, of whole numbers from 0 at `low` to 1000 at `high`; -1 is missing.
    """
    groups = trace_groups(recording.channels)
    if signal not in groups:
        signal = next((name for name in groups if name.startswith("palm")), next(iter(groups)))
    shown = recording.columns(groups[signal])
    if len(shown) > most_frames:
        shown = shown.cut(np.linspace(0, len(shown) - 1, most_frames).round().astype(int))
    values, unit = shown.values, shown.channels[0].unit
    if shown.channels[0].quantity == "euler" and np.isfinite(values).all():
        values = np.unwrap(values, axis=0)  # a jump at 180 degrees would flatten all else
    if "rad" in unit and unit == SI_UNITS.get(shown.channels[0].quantity):
        values, unit = np.degrees(values), unit.replace("rad", "°")
    is_known = np.isfinite(values)
    low, high = (float(values[is_known].min()), float(values[is_known].max())) if is_known.any() else (0, 1)
    levels = np.where(is_known, _LEVELS * (values - low) / (high - low or 1), -1)
    return {
        "signal": signal,
        "signals": list(groups),
        "names": shown.names,
        "unit": unit,
        "timed": shown.timed,
        "low": low,
        "high": high,
        "times": np.nan_to_num(shown.times).round(4).tolist(),
        "lines": levels.round().astype(int).T.tolist(),
    }
