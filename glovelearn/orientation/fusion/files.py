"""Fuse one recording, from a file to a file with a plot."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.files import atomic_file, refuse_existing
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import sensor_orientations, to_euler
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.readers.writing import write_recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS, _MOST_PANELS = 4000, 36


def fused(recording: Recording, calibration: str | Path | None = None, **settings: Any) -> Recording:
    """`recording`, calibrated if a file is given, with orientations added. `settings` are those of `Fuse`."""
    if calibration is not None:
        recording = Calibrate(str(calibration)).fit_transform([recording])[0]
    return Fuse(**settings).fit_transform([recording])[0]


def plot_beside(out: Path, overwrite: bool) -> Path:
    """Where the plot of `out` goes. Refuses names that are taken, so call it before the work."""
    if out.suffix.lower() != ".csv":
        raise GloveError("the result is a CSV file, so its name ends in .csv.", out)
    for path in (out, out.with_suffix(".png")):
        refuse_existing(path, overwrite)
    return out.with_suffix(".png")


def write_fused(recording: Recording, out: Path, *, overwrite: bool = False) -> None:
    with atomic_file(plot_beside(out, overwrite), overwrite=overwrite) as draft:
        orientation_figure(recording).savefig(draft, dpi=110)
        write_recording(recording, out, overwrite=overwrite)


def orientation_figure(recording: Recording) -> "Figure":
    """Roll, pitch and yaw of each sensor over time."""
    from matplotlib.figure import Figure

    shown = recording.cut(slice(None, None, 1 + len(recording) // _MOST_POINTS))
    orientations = list(sensor_orientations(shown).items())[:_MOST_PANELS]
    columns = 1 if len(orientations) <= 3 else 3
    rows = math.ceil(len(orientations) / columns)
    figure = Figure(figsize=(12, 2 + 1.6 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for panel, (sensor, quaternions) in zip(panels, orientations, strict=False):
        angles = np.degrees(to_euler(quaternions))
        angles[1:][np.abs(np.diff(angles, axis=0)) > 180] = np.nan  # no stroke across the wrap
        lines = panel.plot(shown.times, angles, linewidth=1)
        panel.set_title(sensor, fontsize=10, parse_math=False)
        panel.set(ylim=(-185, 185), yticks=range(-180, 181, 90))
        panel.grid(alpha=0.3)
    for panel in panels[len(orientations) :]:
        panel.set_axis_off()
    figure.suptitle(Path(recording.source).name + " (simulated)" * recording.simulated, parse_math=False)
    figure.supxlabel("time (s)", fontsize=10)
    figure.supylabel("degrees", fontsize=10)
    figure.legend(lines, ["roll", "pitch", "yaw"], loc="outside upper right", ncols=3)
    return figure
