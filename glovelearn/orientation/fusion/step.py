"""The step `fuse`: raw readings in, an orientation for each sensor out."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Recording, sensor_channels, sensor_columns
from glovelearn.core.step import Step
from glovelearn.core.units import SI_UNITS
from glovelearn.hand.layout import load_layout
from glovelearn.orientation.fusion.tracker import FILTERS, OrientationTracker, check_method
from glovelearn.orientation.fusion.unit_checks import check_units, field_doubt
from glovelearn.signals.arguments import check_flag

_RAW = ("gyr", "acc", "mag")
# The frames from which a stream's units and rate are judged.
_OPENING = 64
# At VQF's own 2°/s, the sway of a hand held still passes for gyro bias, and headings drift by degrees.
_FOR_HANDS = {"vqf": {"rest_deg_s": 1.0}}


class Fuse(Step):
    """Adds `<sensor>_quat_w..z` for each sensor that has a gyro and an accelerometer. Causal.

    Parameters
    ----------
    method : {"vqf", "ekf", "madgwick"}, default "vqf"
        The vqf library's filter, the extended Kalman filter of Fang et al. (2017), or Madgwick's filter.
    layout : str, optional
        The name or file of a glove layout. With it, the heading of sensors without a magnetometer is
        tied to their neighbours'.
    magnetometer : bool, default True
        Whether to use the magnetometers that there are.
    keep_raw : bool, default True
        Keep the raw channels too, with each hole filled by the reading before it.
    tau_acc, tau_mag : float, optional
        For "vqf" and "ekf": the seconds over which the accelerometer corrects the tilt, and the
        magnetometer the heading.
    rest_deg_s : float, optional
        For "vqf": slower turning than this, in degrees a second, counts as the bias of the gyro.
    gated : bool, optional
        For "ekf": trust a reading less while the hand accelerates or the field is disturbed.
    beta : float, optional
        For "madgwick": the gain of the correction, in rad/s.
    """

    learns = False
    accepts_missing = True

    def __init__(
        self,
        method: str = "vqf",
        *,
        layout: str | None = None,
        magnetometer: bool = True,
        keep_raw: bool = True,
        tau_acc: float | None = None,
        tau_mag: float | None = None,
        rest_deg_s: float | None = None,
        gated: bool | None = None,
        beta: float | None = None,
    ) -> None:
        self.method = method
        self.layout = layout
        self.magnetometer = magnetometer
        self.keep_raw = keep_raw
        self.tau_acc = tau_acc
        self.tau_mag = tau_mag
        self.rest_deg_s = rest_deg_s
        self.gated = gated
        self.beta = beta

    @property
    def options(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in ("tau_acc", "tau_mag", "rest_deg_s", "gated", "beta")}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def filter_options(self) -> dict[str, Any]:
        """Every option of the filter, with the defaults filled in."""
        return FILTERS[self.method].__init__.__kwdefaults__ | _FOR_HANDS.get(self.method, {}) | self.options

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_method(self.method, self.options)
        for name in ("magnetometer", "keep_raw"):
            check_flag("fuse", name, getattr(self, name))
        where, channels = recordings[0].source, self.channels_
        gyr, acc, mag = (sensor_columns(channels, quantity) for quantity in _RAW)
        self.sensors_ = [sensor for sensor in gyr if sensor in acc]
        if not self.sensors_:
            raise GloveError(
                "fusion needs a sensor with three gyro and three accelerometer axes, but the channels are"
                f" {listing(recordings[0].names)}.",
                where,
                "Name them like palm_gyr_x and palm_acc_x, in the file or with the reading option `columns`.",
            )
        if partial := sorted(gyr.keys() ^ acc.keys()):
            warn(f"not fused, for lack of a gyro or an accelerometer: {listing(partial)}.")
        mag = mag if self.magnetometer else {}
        # (sensors, 9); -1 where there is no magnetometer.
        self.columns_ = np.array([gyr[name] + acc[name] + mag.get(name, [-1] * 3) for name in self.sensors_])
        for channel in (channels[column] for column in self.columns_[:, :6].flat):
            if channel.unit not in ("", SI_UNITS[channel.quantity]):
                raise GloveError(
                    f"channel {channel.name!r} is in {channel.unit}, not in {SI_UNITS[channel.quantity]}.",
                    where,
                    f"Calibrate first, or give the size of a count with the option scale.{channel.quantity}.",
                )
        self.field_doubt_ = field_doubt(recordings, self.columns_[self.columns_[:, -1] >= 0, 6:])
        if self.field_doubt_:
            warn(self.field_doubt_)
        self.rate_hz_ = _usual_rate(recordings)
        self.layout_ = None if self.layout is None else self._checked_layout(where)
        replaced = ("quat", "euler") if self.keep_raw else ("quat", "euler", *_RAW)
        stays = [item.sensor not in self.sensors_ or item.quantity not in replaced for item in channels]
        self.kept_columns_ = np.flatnonzero(stays)
        made = (channel for sensor in self.sensors_ for channel in sensor_channels(sensor, "quat"))
        self.output_channels_ = (*(channels[column] for column in self.kept_columns_), *made)

    def _checked_layout(self, where: str) -> dict[str, Any]:
        layout = load_layout(str(self.layout))
        if not layout.sensors.keys() & self.sensors_:
            raise GloveError(
                f"none of the sensors ({listing(self.sensors_)}) is in the layout {self.layout!r}.",
                where,
                f"Its sensors are: {listing(layout.sensors, 20)}.",
            )
        return layout.model_dump()

    def apply(self, recording: Recording) -> Recording:
        stream = _FuseStream(self)
        stream.check_units(recording.values, recording.rate_hz or self.rate_hz_, recording.source)
        fused = stream.push(recording)
        stream.tracker.finish(recording.source)
        return fused

    def stream(self) -> "_FuseStream":
        return _FuseStream(self)


def _usual_rate(recordings: list[Recording]) -> float:
    longest = sorted(recordings, key=len)[-25:]
    if len(longest[-1]) == 1:
        return 100.0  # a single frame is oriented by gravity and the field alone, whatever the rate
    rate = float(np.median([item.required_rate("fusion") for item in longest if len(item) > 1]))
    if not 1 <= rate <= 20_000:
        raise GloveError(
            f"the timestamps give {rate:.3g} frames per second, which cannot be an IMU's rate.",
            longest[-1].source,
            "State their unit with the reading option time_unit, or the rate with rate_hz.",
        )
    return rate


class _FuseStream:
    def __init__(self, step: Fuse) -> None:
        self._step = step
        self._present = step.columns_ >= 0
        self._magnetic = self._present[:, -1]
        # The output's columns in a frame's values, filled readings and orientations, laid side by side.
        width = len(step.channels_)
        sources = np.arange(width)
        sources[step.columns_[self._present]] = width + np.flatnonzero(self._present)
        made = width + self._present.size + np.arange(4 * len(step.sensors_))
        self._output = np.concatenate([sources[step.kept_columns_], made])
        self._rate_hz = step.rate_hz_
        self.tracker = self._new_tracker()
        self._opening: list[tuple[np.ndarray, np.ndarray]] = []
        self._frames = 0
        self._units_checked = False
        self._heading = None
        if step.layout_ is not None and not self._magnetic.all():
            from glovelearn.orientation.finger_heading import FingerHeading

            drifting = [name for name, has in zip(step.sensors_, self._magnetic, strict=True) if not has]
            self._heading = FingerHeading(load_layout(step.layout_), step.sensors_, drifting)

    def push(self, chunk: Recording) -> Recording:
        step, count = self._step, len(chunk)
        times = chunk.times if chunk.timed else (self._frames + np.arange(count)) / step.rate_hz_
        readings = self._readings(chunk.values)
        head = min(count, _OPENING - self._frames)
        self._frames += count
        if head > 0:
            self._opening.append((times[:head].copy(), chunk.values[:head].copy()))
            orientations = self.tracker.push(times[:head], readings[:head], chunk.source)
            if self._frames >= _OPENING:
                self._review_opening(chunk.source)
                rest = self.tracker.push(times[head:], readings[head:], chunk.source)
                orientations = np.concatenate([orientations, rest])
        else:
            orientations = self.tracker.push(times, readings, chunk.source)
        if self._heading is not None:
            orientations = self._heading.push(times, orientations)
        sensors = len(step.sensors_)
        parts = chunk.values, readings.reshape(count, 9 * sensors), orientations.reshape(count, 4 * sensors)
        return chunk.with_values(
            np.concatenate(parts, axis=1).take(self._output, axis=1), step.output_channels_
        )

    def check_units(self, values: np.ndarray, rate_hz: float, where: str) -> None:
        step = self._step
        units = {step.channels_[column].unit for column in step.columns_[self._magnetic, -1]}
        check_units(self._readings(values), rate_hz, step.sensors_, where, microtesla=units <= {"", "uT"})
        self._units_checked = True

    def _readings(self, values: np.ndarray) -> np.ndarray:
        return np.where(self._present, values.take(self._step.columns_, axis=1), np.float64(0))

    def _new_tracker(self) -> OrientationTracker:
        step = self._step
        options = step.filter_options
        return OrientationTracker(step.sensors_, self._magnetic, self._rate_hz, step.method, **options)

    def _review_opening(self, where: str) -> None:
        """Time constants are set in frames, so a stream at another rate than the training data's starts over.

        This happens at a fixed frame, so that it does not depend on the chunks.
        """
        times, values = (np.concatenate(parts) for parts in zip(*self._opening, strict=True))
        rate = Recording(times, values, self._step.channels_).rate_hz or self._rate_hz
        if not self._units_checked:
            self.check_units(values, rate, where)
        if not 0.8 < rate / self._rate_hz < 1.25 and rate >= 1:
            self._rate_hz = rate
            self.tracker = self._new_tracker()
            self.tracker.push(times, self._readings(values), where)
