"""A picture of what `inspect` found: the signals by quantity, and how the takes are shared out."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.files import atomic_file
from glovelearn.core.recording import Recording
from glovelearn.inspection.summary import Inspection, shown_unit
from glovelearn.signals.clock import stretches

_MOST_PANELS, _MOST_LINES, _MOST_NAMES, _MOST_POINTS = 8, 72, 40, 4000


def check_picture_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise GloveError("a plot's name must end in .png, .svg or .pdf.", path)


def save_plot(inspection: Inspection, path: str | Path, *, overwrite: bool = False) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    check_picture_name(Path(path))
    example, summary = inspection.example, inspection.summary
    if example is None:
        raise GloveError("a model file has no signals to plot.", fix="Leave --plot out.")
    groups: dict[tuple[str, str], list[int]] = {}
    for column, channel in enumerate(example.channels):
        groups.setdefault((channel.quantity, channel.unit), []).append(column)
    panels = list(groups.values())[:_MOST_PANELS]
    heights = [1.7] * len(panels) + [3.2] * (len(summary["classes"]) > 1)
    with rc_context({"text.parse_math": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(11, sum(heights) + 0.9), layout="constrained")
        grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
        axes = [figure.add_subplot(grid[0])]
        axes += [figure.add_subplot(grid[row], sharex=axes[0]) for row in range(1, len(panels))]
        for panel, columns in zip(axes, panels, strict=True):
            _draw_signals(panel, example.columns(columns[:_MOST_LINES]))
            panel.tick_params(labelbottom=panel is axes[-1])
        axes[-1].set_xlabel("time (s)" if _on_one_clock(example) else "frame")
        _mark_labels(axes, example)
        title = (example.source or summary["source"])[-100:]
        figure.suptitle(title + (" (simulated)" if summary["simulated"] else ""))
        if len(heights) > len(panels):
            bottom = grid[-1].subgridspec(1, 2, width_ratios=[3, 1])
            _draw_counts(figure.add_subplot(bottom[0]), summary)
            lengths = figure.add_subplot(bottom[1])
            lengths.hist([len(take.recording) for take in inspection.takes], bins=25)
            lengths.set(xlabel="frames in a take", ylabel="takes")
        with atomic_file(path, overwrite=overwrite) as draft:
            figure.savefig(draft, dpi=100)


def _on_one_clock(recording: Recording) -> bool:
    return recording.rate_hz is not None and bool((np.diff(recording.times) >= 0).all())


def _places(recording: Recording) -> np.ndarray:
    return recording.times if _on_one_clock(recording) else np.arange(len(recording))


def _draw_signals(panel: Any, recording: Recording) -> None:
    unit, factor = shown_unit(recording.channels[0].unit)
    places, values = _places(recording).astype(float), recording.values * factor
    # NaN breaks the lines, so that a gap looks like one.
    gaps = [part.start for part in stretches(recording)[1:]] if _on_one_clock(recording) else []
    places, values = np.insert(places, gaps, places[gaps]), np.insert(values, gaps, np.nan, axis=0)
    if len(values) > _MOST_POINTS:
        # The extremes of each bin keep spikes visible.
        starts = np.arange(0, len(values), 2 * len(values) // _MOST_POINTS)
        extremes = [np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
        places, values = np.repeat(places[starts], 2), np.stack(extremes, 1).reshape(-1, values.shape[1])
    lines = panel.plot(places, values, linewidth=0.8, marker="." if len(values) < 3 else "")
    panel.set_ylabel((recording.channels[0].quantity or "other") + (f" ({unit})" if unit else ""))
    if len(lines) <= 10:
        names = [name[:24] for name in recording.names]
        style = {"fontsize": 7, "frameon": False, "ncols": 1 + (len(lines) > 6)}
        panel.legend(lines, names, loc="center left", bbox_to_anchor=(1, 0.5), **style)


def _mark_labels(axes: list[Any], recording: Recording) -> None:
    labels, places = recording.labels, _places(recording)
    starts = [] if labels is None else [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1)]
    if labels is None or len(starts) > _MOST_NAMES:
        return
    for start in starts:
        for panel in axes:
            panel.axvline(places[start], color="0.6", linewidth=0.6)
        above = axes[0].get_xaxis_transform()
        axes[0].text(places[start], 1.03, str(labels[start])[:14], transform=above, fontsize=7, rotation=30)


def _draw_counts(panel: Any, summary: dict[str, Any]) -> None:
    classes = list(summary["classes"])
    subjects = summary["classes_by_subject"] or {"all": summary["classes"]}
    counts = np.array([[own.get(label, 0) for label in classes] for own in subjects.values()])
    image = panel.imshow(counts, aspect="auto", cmap="Blues", vmin=0, interpolation="nearest")
    panel.figure.colorbar(image, ax=panel, label="takes")
    for axis, names in ((panel.xaxis, classes), (panel.yaxis, list(subjects))):
        every = len(names) // (_MOST_NAMES if axis is panel.xaxis else _MOST_NAMES // 2) + 1
        axis.set_ticks(range(0, len(names), every), [name[:16] for name in names[::every]], fontsize=7)
    panel.tick_params("x", rotation=90)
    panel.set(xlabel="class", ylabel="subject")
