"""Calibrate a glove from files to a file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.files import atomic_file, refuse_existing
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import IDENTITY, angle_between
from glovelearn.hand.layout import load_layout
from glovelearn.orientation.calibration.alignment import aligned
from glovelearn.orientation.calibration.fit import fit_calibration
from glovelearn.orientation.calibration.model import (
    QUANTITIES,
    Calibration,
    load_calibration,
    save_calibration,
)
from glovelearn.orientation.calibration.plot import calibration_figure
from glovelearn.readers.loading import read
from glovelearn.readers.meaning import unit_notes

_RESIDUAL_WORDS = {
    "positions": "positions: {:.0f}",
    "worst_norm_percent": "gravity within {:.2f}%",
    "median_tilt_degrees": "tilts within {:.2f}°",
    "noise_degrees_per_s": "noise {:.2f}°/s",
    "coverage_percent": "{:.0f}% of directions",
    "rms_norm_percent": "field within {:.1f}%",
}


def read_noting(path: Path, reading: dict[str, Any] | None, *, calibrating: bool = False) -> Recording:
    """Read a file, and pass on what the reader assumed or skipped. A calibration needs no units."""
    recording = read(path, **reading or {})
    if calibrating:
        needless = unit_notes(recording.channels)
        recording = replace(recording, warnings=tuple(n for n in recording.warnings if n not in needless))
    for note in recording.warnings:
        warn(f"{path}: {note}")
    return recording


def calibrate_files(
    files: Sequence[Path],
    out: Path,
    *,
    mag: str = "ellipsoid",
    level: bool = False,
    flat: Path | None = None,
    layout: str | None = None,
    overwrite: bool = False,
    reading: dict[str, Any] | None = None,
) -> tuple[Calibration, Path | None]:
    """Write the calibration to `out`, and beside it a before-and-after plot, whose path is returned.

    `files` are the session's recordings, or one earlier calibration to align afresh with `flat`.
    """
    if (flat is None) != (layout is None):
        raise GloveError(
            "--flat and --layout go together.", fix="The layout says what a flat hand should read."
        )
    if out.suffix.lower() != ".json":
        raise GloveError("a calibration file's name ends in .json.", out)
    realigning = len(files) == 1 and files[0].suffix.lower() == ".json"
    if realigning and flat is None:
        raise GloveError(
            "is a calibration already.", files[0], "To align it afresh, add --flat and --layout."
        )
    plot = None if realigning else out.with_suffix(".png")
    for path in filter(None, (out, plot)):
        refuse_existing(path, overwrite)
    recordings = [] if realigning else [read_noting(file, reading, calibrating=True) for file in files]
    calibration = (
        load_calibration(files[0]) if realigning else fit_calibration(recordings, mag=mag, level=level)
    )
    if plot:
        figure = calibration_figure(calibration, recordings)
    if flat and layout:
        calibration = aligned(calibration, read_noting(flat, reading, calibrating=True), load_layout(layout))
    save_calibration(calibration, out, overwrite=overwrite)
    if plot:
        with atomic_file(plot, overwrite=overwrite) as draft:
            figure.savefig(draft, dpi=110)
    return calibration, plot


def summary_rows(calibration: Calibration) -> list[list[str]]:
    """Sensor, quantity, method, scale, offset and fit, for a table."""
    rows = []
    for name, sensor in calibration.sensors.items():
        for quantity in QUANTITIES:
            if triad := getattr(sensor, quantity):
                scale, offset = (" ".join(f"{x:.4g}" for x in part) for part in (triad.scale, triad.offset))
                found = triad.residuals
                fit = ", ".join(
                    words.format(found[key]) for key, words in _RESIDUAL_WORDS.items() if key in found
                )
                rows.append([name, quantity, triad.method, scale, f"{offset} {triad.raw_unit}", fit])
        if sensor.alignment:
            angle = np.degrees(angle_between(IDENTITY, np.array(sensor.alignment)))
            rows.append([name, "alignment", "flat hand", "", f"{angle:.1f}°", ""])
    return rows
