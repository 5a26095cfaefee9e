"""The segments as a CSV file, and a plot of how they came about."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.files import atomic_file, refuse_existing, write_csv
from glovelearn.streams.scoring import Interval
from glovelearn.streams.segmentation.offline import Segmentation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS, _MOST_LINES, _MOST_LABELS = 6000, 6, 60


def result_paths(out: Path, overwrite: bool) -> tuple[Path, Path]:
    """The table and the plot. Refuses names that are taken, so call it before the work."""
    if out.suffix.lower() not in (".csv", ".png"):
        raise GloveError("the results are a table and a plot, so the name ends in .csv or .png.", out)
    paths = out.with_suffix(".csv"), out.with_suffix(".png")
    for path in paths:
        refuse_existing(path, overwrite)
    return paths


def write_segments(
    result: Segmentation, out: Path, true: Sequence[Interval] = (), *, overwrite: bool = False
) -> None:
    table, plot = result_paths(out, overwrite)
    with atomic_file(plot, overwrite=overwrite) as draft:
        segments_figure(result, true).savefig(draft, dpi=110)
        rows = [list(item.values()) for item in result.as_list()]
        write_csv(table, ["start", "end"], rows, overwrite=overwrite)


def segments_figure(result: Segmentation, true: Sequence[Interval] = ()) -> "Figure":
    """For each file, its liveliest signals and its features over their thresholds."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 1 + 4.5 * len(result.tracks)), layout="constrained")
    panels = figure.subplots(2 * len(result.tracks), sharex=True)
    for track, signals, features in zip(result.tracks, panels[::2], panels[1::2], strict=True):
        recording, watch = track.recording, track.segmenter.watch
        starts = np.arange(0, len(recording), 1 + len(recording) // _MOST_POINTS)
        times, ratios = recording.times[starts], np.maximum.reduceat(track.ratios, starts)
        busiest = np.sort(np.argsort(-(ratios > 1).sum(axis=0), kind="stable")[:_MOST_LINES])
        columns = [watch.columns[at, 0] for at in busiest if at < len(watch.kinds)]
        columns = [*columns, *watch.emg_columns[: max(2, 8 - len(columns))]]
        for row, column in enumerate(columns):
            values = np.ma.masked_invalid(recording.values[starts, column])
            scaled = (values - values.min()) / (np.ma.ptp(values) or 1)
            signals.plot(times, scaled - 0.5 - row, linewidth=0.6, color="#334155")
        names = [recording.names[column] for column in columns]
        signals.set_yticks(-np.arange(len(columns)), names, fontsize=8, parse_math=False)
        title = Path(recording.source).name + " (simulated)" * recording.simulated
        signals.set_title(f"{title}: {len(result.segments)} {result.what}, shaded", parse_math=False)
        lines = features.semilogy(times, np.maximum(ratios[:, busiest], 0.05), linewidth=0.8)
        features.axhline(1, color="black", linestyle="--", linewidth=1)
        features.set_ylabel("feature / threshold")
        legend = features.legend(lines, [watch.names[at] for at in busiest], fontsize=8, loc="upper right")
        for text in legend.get_texts():
            text.set_parse_math(False)
    for panel in panels:
        bars = [(item.start, item.end - item.start) for item in result.segments]
        panel.broken_barh(bars, (0, 1), transform=panel.get_xaxis_transform(), color="#2b6cb0", alpha=0.15)
        panel.margins(x=0)
    across = panels[-1].get_xaxis_transform()
    panels[-1].broken_barh(
        [(item.start, item.end - item.start) for item in true], (0, 0.025), transform=across, color="#15803d"
    )
    for item in true if len(true) <= _MOST_LABELS else ():
        panels[-1].text(item.start, 0.035, item.label, transform=across, fontsize=7, parse_math=False)
    panels[-1].set_xlabel("time (s)" + "; green bars are the file's labels" * bool(true))
    return figure
