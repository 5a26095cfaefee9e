"""The step `calibrate`: raw readings or counts in, corrected SI readings out."""

from dataclasses import replace
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.rotations import IDENTITY, normalized, rotate
from glovelearn.core.settings import validated
from glovelearn.core.step import Step
from glovelearn.core.units import SI_UNITS
from glovelearn.orientation.calibration.model import QUANTITIES, Calibration, Triad, load_calibration


class Calibrate(Step):
    """Apply the calibration in `file`, which `glovelearn calibrate` wrote. The fitted step keeps a copy.

    Parameters
    ----------
    file : str, optional
        The path of the calibration.
    simulation : dict, optional
        For a simulated glove, which has no file: its options, as in `data.simulation`. The step then
        simulates a calibration session with that glove, and fits it as the command would.
    random_state : int, default 0
        The seed of that simulated glove.
    """

    learns = False
    accepts_missing = True

    def __init__(
        self, file: str | None = None, *, simulation: dict[str, Any] | None = None, random_state: int = 0
    ) -> None:
        self.file = file
        self.simulation = simulation
        self.random_state = random_state

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        self._adopt(self._calibration(recordings[0]), recordings[0].source)

    @classmethod
    def applying(cls, calibration: Calibration, recording: Recording) -> "Calibrate":
        """A fitted step from a calibration that is not in a file."""
        step = cls()
        step.channels_ = recording.channels
        step._adopt(calibration, recording.source)
        return step

    def _calibration(self, recording: Recording) -> Calibration:
        if self.file is not None:
            calibration = load_calibration(self.file)
            if calibration.simulated and not recording.simulated:
                warn(f"{self.file} is the calibration of a simulated glove, but the recordings are real.")
            return calibration
        if self.simulation is None or not recording.simulated:
            raise GloveError(
                "the step needs your glove's calibration file.",
                "calibrate",
                "Make it with `glovelearn calibrate SESSION --out glove.json`, then write"
                " `- calibrate: {file: glove.json}`.",
            )
        from glovelearn.orientation.calibration.fit import fit_calibration
        from glovelearn.simulator.datasets import SimulationOptions
        from glovelearn.simulator.sessions import calibration_session

        options = validated(SimulationOptions, self.simulation)
        return fit_calibration([calibration_session(options, self.random_state)])

    def _adopt(self, calibration: Calibration, where: str) -> None:
        channels = list(self.channels_)
        rows, offsets, matrices, unknown = [], [], [], set()
        for quantity in QUANTITIES:
            for name, columns in sensor_columns(self.channels_, quantity).items():
                sensor = calibration.sensors.get(name)
                if sensor is None:
                    unknown.add(name or "(unnamed)")
                    continue
                triad: Triad | None = getattr(sensor, quantity)
                turn = rotate(normalized(np.array(sensor.alignment or IDENTITY)), np.eye(3)).T
                rows.append(columns)
                offsets.append(triad.offset if triad else [0.0] * 3)
                matrices.append(turn @ triad.correction if triad else turn)
                for column in columns if triad else ():
                    channels[column] = _corrected_channel(channels[column], triad, where)
        if not rows:
            raise GloveError(
                f"none of the channels ({listing(item.name for item in channels)}) is in the calibration.",
                where,
                f"It is for the sensors {listing(name or '(unnamed)' for name in calibration.sensors)}.",
            )
        if unknown:
            warn(f"not in the calibration, and so left as they are: {listing(sorted(unknown))}.")
        # One row for each triad: corrected = matrix @ (raw - offset).
        self.columns_, self.offsets_, self.matrices_ = np.array(rows), np.array(offsets), np.array(matrices)
        self.output_channels_ = tuple(channels)

    def push(self, chunk: Recording) -> Recording:
        values = chunk.values.astype(float)
        raw = values[:, self.columns_]
        terms = self.matrices_ * (raw - self.offsets_)[:, :, None]
        corrected = terms[..., 0] + terms[..., 1] + terms[..., 2]
        # Three zeros are how a sensor says "no reading", and must not turn into minus the offset.
        corrected[~raw.any(axis=-1)] = 0
        values[:, self.columns_] = corrected
        return chunk.with_values(values, self.output_channels_)

    def apply(self, recording: Recording) -> Recording:
        return self.push(recording)

    def stream(self) -> "Calibrate":
        return self


def _corrected_channel(channel: Channel, triad: Any, where: str) -> Channel:
    """An unstated unit is taken to be the stated one only where the scale shows that it must be."""
    units = {channel.unit, triad.raw_unit}
    is_si = abs(np.log(np.abs(triad.scale)).mean()) < 0.25 and triad.unit == SI_UNITS[channel.quantity]
    if len(units) > 1 and ("" not in units or (SI_UNITS[channel.quantity] in units and not is_si)):
        raise GloveError(
            f"channel {channel.name!r} is in {channel.unit or 'no stated unit'}, but the calibration"
            f" session was in {triad.raw_unit or 'no stated unit'}.",
            where,
            "Read both with the same units and scale options, and do not calibrate a file twice.",
        )
    return replace(channel, unit=triad.unit)
