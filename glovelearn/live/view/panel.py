"""The side panel: the source, the gestures, the traces and the joint angles."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from glovelearn.core.recording import Channel, Recording
from glovelearn.core.units import SI_UNITS

TRACE_SECONDS = 8.0
_WIDTH, _HEIGHT = 320, 110
_MOST_TRACES, _MOST_EVENTS = 8, 5
_COLOURS = ("#d1495b", "#2a9d5c", "#2f6fd0", "#e09f1f", "#8a5cc2", "#17a2b8", "#8c6d4f", "#666666")


class Panel:
    """Users' names and labels reach the page through an escaping template, or as a dropdown's plain text."""

    def __init__(self, gui: Any, first: Recording, recognising: bool) -> None:
        environment = Environment(
            loader=PackageLoader("glovelearn.live.view"), autoescape=True, undefined=StrictUndefined
        )
        self._parts: Any = environment.get_template("panel.html").module
        self._groups, self._recent, self._recognising = (
            trace_groups(first.channels),
            first.cut(slice(0)),
            recognising,
        )
        self._events: deque[dict[str, Any]] = deque(maxlen=_MOST_EVENTS)
        self._head = gui.add_html("")
        palm = next((name for name in self._groups if name.startswith("palm")), None)
        self._choice = gui.add_dropdown("Signal", list(self._groups), initial_value=palm)
        self._body = gui.add_html("")

    def push(self, chunk: Recording) -> None:
        times = np.concatenate([self._recent.times, chunk.times])
        values = np.concatenate([self._recent.values, chunk.values])
        kept = np.abs(times[-1] - times) <= TRACE_SECONDS
        self._recent = chunk.with_frames(times[kept], values[kept])

    def add_events(self, events: Sequence[dict[str, Any]]) -> None:
        self._events.extendleft(events)

    def show(self, status: str, notes: Sequence[str], angles: dict[str, dict[str, float]]) -> None:
        head = self._parts.head(status, self._recent.simulated, notes, self._recognising, self._events)
        self._head.content = str(head)
        self._body.content = str(self._parts.traces(**self._traces()) + self._parts.angles(_by_digit(angles)))

    def _traces(self) -> dict[str, Any]:
        shown = self._recent.columns(self._groups[self._choice.value])
        values, unit = shown.values, shown.channels[0].unit
        if "rad" in unit and unit == SI_UNITS.get(shown.channels[0].quantity):
            values, unit = np.degrees(values), unit.replace("rad", "°")
        finite = values[np.isfinite(values)]
        low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)

        def across(times: Any) -> Any:
            return np.round(_WIDTH * (1 + (times - shown.times[-1]) / TRACE_SECONDS), 1)

        heights = np.round(_HEIGHT - 4 - (_HEIGHT - 8) * (values - low) / (high - low or 1), 1)
        thinned = slice(None, None, 1 + len(shown) // (2 * _WIDTH))
        lines = [
            (name, colour, " ".join(f"{x},{y}" for x, y in points[thinned].tolist() if np.isfinite(y)))
            for name, colour, points in zip(
                shown.names,
                _COLOURS,
                (np.c_[across(shown.times), column] for column in heights.T),
                strict=False,
            )
        ]
        spans = [(across(item["start"]), across(item["end"]), item["label"]) for item in self._events]
        scale = f"{low:.4g} to {high:.4g} {unit}, last {TRACE_SECONDS:g} s"
        return {"width": _WIDTH, "height": _HEIGHT, "lines": lines, "spans": spans, "scale": scale}


def trace_groups(channels: Sequence[Channel]) -> dict[str, list[int]]:
    """Columns that share a scale, a few at a time."""
    alike: dict[str, list[int]] = {}
    for column, channel in enumerate(channels):
        sensor = "" if channel.quantity in ("flex", "emg", "angle", "") else channel.sensor
        alike.setdefault(f"{sensor} {channel.quantity or 'channels'}".strip(), []).append(column)
    return {
        f"{name} from {channels[columns[start]].name}" if start else name: columns[
            start : start + _MOST_TRACES
        ]
        for name, columns in alike.items()
        for start in range(0, len(columns), _MOST_TRACES)
    }


def _by_digit(angles: dict[str, dict[str, float]]) -> dict[str, list[tuple[str, float]]]:
    """`index_mcp` and `index_pip` share a row, which ends with the spread."""
    rows: dict[str, list[tuple[str, float]]] = {}
    for motion in ("flexion", "spread"):
        for joint, measured in angles.items():
            digit, _, part = joint.partition("_")
            if motion in measured:
                name = part if part and motion == "flexion" else motion
                rows.setdefault(digit, []).append((name, measured[motion]))
    return rows
