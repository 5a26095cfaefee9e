"""Joint angles, their velocities and their ranges."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from glovelearn.core.errors import GloveError, check_choice, listing, warn
from glovelearn.core.recording import Recording
from glovelearn.features.joint_angles import JointAngles
from glovelearn.hand.angles import METHODS
from glovelearn.hand.layout import Layout, load_layout
from glovelearn.motion.orientations import layout_orientations
from glovelearn.orientation.calibration.model import load_calibration
from glovelearn.signals.clock import rising_times, stretches

# One corrupt frame must not set a joint's range, and nothing a joint does is over this quickly.
_SMOOTHING_SECONDS = 0.1


@dataclass(frozen=True)
class JointRange:
    """Degrees and degrees per second; NaN if the joint was never measured."""

    joint: str
    motion: str
    min_deg: float
    max_deg: float
    range_deg: float
    mean_deg: float
    peak_velocity_deg_s: float


@dataclass(frozen=True)
class HandMotion:
    layout: Layout
    method: str
    aligned: bool  # whether a flat hand set the zeros
    orientations: Recording  # quaternions
    angles: Recording  # radians, as measured
    smoothed: np.ndarray  # (frames, angles) radians after a running median
    velocities: np.ndarray  # (frames, angles) rad/s; NaN without a clock

    def ranges(self) -> list[JointRange]:
        angles, speeds = (pd.DataFrame(np.degrees(part)) for part in (self.smoothed, np.abs(self.velocities)))
        low, high = angles.min(), angles.max()
        rows = np.column_stack([low, high, high - low, angles.mean(), speeds.max()]).round(1) + 0.0
        return [
            JointRange(channel.sensor, channel.axis, *row)
            for channel, row in zip(self.angles.channels, rows.tolist(), strict=True)
        ]

    def in_degrees(self) -> Recording:
        """Each angle, then each angle's velocity."""
        angles = [replace(channel, unit="deg") for channel in self.angles.channels]
        speeds = [replace(item, name=f"{item.name}_velocity", quantity="", unit="deg/s") for item in angles]
        values = np.degrees(np.hstack([self.angles.values, self.velocities])).round(3)
        return self.angles.with_values(values, angles + speeds)


def measure_motion(
    recording: Recording,
    layout: str = "fang18",
    *,
    method: str = "relative",
    calibration: str | Path | None = None,
    flat: Recording | None = None,
    magnetometer: bool = True,
) -> HandMotion:
    """The joint angles in a recording of orientations or raw readings.

    `calibration` is a file from `glovelearn calibrate`; `flat` is a recording of the flat hand, which sets
    every angle's zero. Without `magnetometer`, headings are tied together through the joints.
    """
    check_choice("method", method, METHODS)
    orientations = layout_orientations(recording, layout, calibration, flat, magnetometer)
    angles = JointAngles(layout, method).fit_transform([orientations])[0]
    missing = np.isnan(angles.values)
    if missing.all():
        raise GloveError("no frame has the orientations on both sides of a joint.", recording.source)
    if missing.any():
        joints = dict.fromkeys(
            angles.channels[column].sensor for column in np.flatnonzero(missing.any(axis=0))
        )
        warn(f"{recording.source}: {missing.any(axis=1).sum()} frames lack a sensor at {listing(joints)}.")
    if not recording.timed and len(recording) > 1:
        warn(f"{recording.source}: without timestamps there are no velocities. Pass --rate.")
    zeroed = flat is not None or (
        calibration is not None
        and any(item.alignment for item in load_calibration(calibration).sensors.values())
    )
    return HandMotion(
        load_layout(layout), method, zeroed, orientations, angles, *_smoothed_with_velocities(angles)
    )


def _smoothed_with_velocities(angles: Recording) -> tuple[np.ndarray, np.ndarray]:
    width = max(3, round(_SMOOTHING_SECONDS * (angles.rate_hz or 0)) | 1)
    smoothed, velocities = angles.values.copy(), np.full_like(angles.values, np.nan)
    for frames in stretches(angles):
        values = pd.DataFrame(angles.values[frames])
        # A window that is cut short at either end would let a spike through, so take its neighbour's.
        median = values.rolling(width, center=True, min_periods=min(3, len(values))).median()
        smoothed[frames] = median.ffill(limit=1).bfill(limit=1).where(values.notna())
        if angles.timed and len(values) > 1:
            slopes = pd.DataFrame(np.gradient(smoothed[frames], rising_times(angles.times[frames]), axis=0))
            velocities[frames] = (
                slopes.rolling(width, center=True, min_periods=1).mean().where(slopes.notna())
            )
    return smoothed, velocities
