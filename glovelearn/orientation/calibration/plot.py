"""Before and after a calibration, as one picture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.core.units import GRAVITY, SI_UNITS
from glovelearn.orientation.calibration.fit import SensorSession
from glovelearn.orientation.calibration.model import QUANTITIES, Calibration, Triad

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = ("tab:red", "tab:green", "tab:blue")
_MOST_POINTS = 4000


def calibration_figure(calibration: Calibration, recordings: Sequence[Recording]) -> "Figure":
    """A row for each quantity that was fitted, with all sensors drawn together."""
    from matplotlib.figure import Figure

    sessions = {name: SensorSession(name, recordings) for name in calibration.sensors}
    rows = {
        quantity: fitted
        for quantity in QUANTITIES
        if (
            fitted := [
                (sessions[name], triad)
                for name, sensor in calibration.sensors.items()
                if (triad := getattr(sensor, quantity))
            ]
        )
    }
    figure = Figure(figsize=(10, 0.4 + 3.4 * len(rows)), layout="constrained")
    figure.suptitle("Calibration of a simulated glove" if calibration.simulated else "Calibration")
    drawers = {"acc": _draw_gravity, "gyr": _draw_rest, "mag": _draw_sweep}
    for (quantity, fitted), axes in zip(
        rows.items(), figure.subplots(len(rows), 2, squeeze=False), strict=True
    ):
        title = drawers[quantity](axes[0], axes[1], fitted)
        for panel, when in zip(axes, ("before", "after"), strict=True):
            panel.set_title(f"{title}, {when}")
            panel.grid(alpha=0.3)
    return figure


def _draw_gravity(before: Any, after: Any, fitted: list[tuple[SensorSession, Triad]]) -> str:
    after.sharey(before)
    for session, triad in fitted:
        raw = session.still_means(session.acc)
        # In a unit other than m/s², the fairest "before" has the right mean scale.
        scale = np.mean(triad.scale)
        uncorrected = raw if 0.8 < scale < 1.25 else raw / scale
        for panel, values in ((before, uncorrected), (after, triad.corrected(raw))):
            errors = 100 * (np.linalg.norm(values, axis=1) / GRAVITY - 1)
            panel.plot(np.arange(len(errors)) + 1, errors, "o", markersize=4)
    for panel in (before, after):
        panel.axhspan(-0.5, 0.5, color="tab:green", alpha=0.15, label="within 0.5%")
        panel.set(xlabel="still period", ylabel="error of gravity's size (%)")
        panel.locator_params(axis="x", integer=True)
    after.legend()
    return "Accelerometer"


def _draw_rest(before: Any, after: Any, fitted: list[tuple[SensorSession, Triad]]) -> str:
    after.sharey(before)
    for session, triad in fitted:
        raw = session.still_means(session.gyr)
        factor = np.degrees(1.0) if triad.unit == SI_UNITS["gyr"] else 1.0
        for panel, values in ((before, raw / np.mean(triad.scale)), (after, triad.corrected(raw))):
            panel.set_prop_cycle(color=_COLOURS)
            lines = panel.plot(np.arange(len(raw)) + 1, factor * values, "o", markersize=4)
    unit = "°/s" if triad.unit == SI_UNITS["gyr"] else triad.unit or "raw"
    for panel in (before, after):
        panel.set_xlabel("still period")
        panel.set_ylabel(f"mean rate ({unit})", parse_math=False)
        panel.locator_params(axis="x", integer=True)
    after.legend(lines, "xyz")
    return "Gyro at rest"


def _draw_sweep(before: Any, after: Any, fitted: list[tuple[SensorSession, Triad]]) -> str:
    for session, triad in fitted:
        raw = session.mag[np.isfinite(session.mag[:, 0])]
        raw = raw[:: 1 + len(raw) * len(fitted) // _MOST_POINTS]
        for panel, values in ((before, raw), (after, triad.corrected(raw))):
            panel.set_prop_cycle(color=_COLOURS)
            lines = panel.plot(values, np.roll(values, -1, axis=1), ".", markersize=2)
    for panel, unit in ((before, triad.raw_unit or "raw"), (after, triad.unit)):
        panel.plot(0, 0, "k+")
        panel.set_aspect("equal", adjustable="datalim")
        panel.set_xlabel(unit.replace("uT", "µT"), parse_math=False)
    after.legend(lines, ["x, y", "y, z", "z, x"], markerscale=5)
    return "Magnetometer"
