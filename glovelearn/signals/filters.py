"""Zero-phase filters. They need a whole take, so in live use they run on each closed segment."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording
from glovelearn.core.rotations import continuous, normalized
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_count, check_positive
from glovelearn.signals.clock import stretches
from glovelearn.signals.continuity import quaternion_columns, wrapped_like, wrapping_columns
from glovelearn.signals.select import Patterns, chosen_columns, with_columns

HAND_MOTION_HZ = 6.0  # deliberate motion is slower than this


class _Filter(Step):
    """Filters each stretch between gaps by itself, at the take's own rate."""

    title: ClassVar[str]
    columns_: np.ndarray

    def _filtered(self, values: np.ndarray, rate_hz: float) -> np.ndarray:
        raise NotImplementedError

    def _highest_hz(self) -> float:
        """The highest frequency that the take has to hold for the settings to make sense."""
        raise NotImplementedError

    def apply(self, recording: Recording) -> Recording:
        if len(recording) == 1:
            return recording
        # Rounded, so that takes from one device share a filter design.
        rate = float(f"{recording.required_rate(f'`{self.title}`'):.4g}")
        if self._highest_hz() >= rate / 2:
            raise GloveError(
                f"`{self.title}` is set to {self._highest_hz():g} Hz, but a recording at {rate:g} Hz holds"
                f" only frequencies below {rate / 2:g} Hz.",
                recording.source,
                "Lower the frequency, or remove the step.",
            )
        values = recording.values[:, self.columns_].astype(float, copy=False)
        filtered = [self._filtered(values[part], rate) for part in stretches(recording)]
        return with_columns(recording, self.columns_, np.concatenate(filtered))


class Butterworth(_Filter):
    """Keep what lies below `lowpass_hz` and above `highpass_hz`; with neither, what lies below 6 Hz.

    A low-pass keeps orientations valid. A high-pass leaves them out unless `channels` names them.

    It runs forwards and backwards, and so adds no delay. The recording needs a clock.

    Parameters
    ----------
    lowpass_hz, highpass_hz : float, optional
        The edges of the band in Hz. Both must be below half the sampling rate.
    order : int, default 4
        The order of each pass. A higher one cuts more sharply.
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, all that it suits.
    """

    learns = False
    title = "butterworth"

    def __init__(
        self,
        lowpass_hz: float | None = None,
        highpass_hz: float | None = None,
        order: int = 4,
        channels: Patterns = None,
    ) -> None:
        self.lowpass_hz = lowpass_hz
        self.highpass_hz = highpass_hz
        self.order = order
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_count(self.title, "order", self.order, 16)
        for name in ("lowpass_hz", "highpass_hz"):
            if getattr(self, name) is not None:
                check_positive(self.title, name, getattr(self, name))
        if self.lowpass_hz and self.highpass_hz and self.highpass_hz >= self.lowpass_hz:
            raise GloveError("highpass_hz is not below lowpass_hz, so nothing would pass.", self.title)
        if self.highpass_hz:
            self.columns_ = _without_orientations(self.channels_, self.channels, self.title)
        else:
            self.columns_ = chosen_columns(self.channels_, self.channels, self.title)
        smoothed = [] if self.highpass_hz else [self.channels_[column] for column in self.columns_]
        self.quaternion_columns_ = quaternion_columns(smoothed)
        self.wrapping_columns_ = wrapping_columns(smoothed)

    def _highest_hz(self) -> float:
        return self.lowpass_hz or self.highpass_hz or HAND_MOTION_HZ

    def _filtered(self, values: np.ndarray, rate_hz: float) -> np.ndarray:
        quaternions, angles = self.quaternion_columns_, self.wrapping_columns_
        smooth = values.copy()
        smooth[:, quaternions] = continuous(values[:, quaternions])
        smooth[:, angles] = np.unwrap(values[:, angles], axis=0)
        lowpass = self.lowpass_hz if self.highpass_hz else self._highest_hz()
        smooth = _both_ways(butterworth_sections(self.order, self.highpass_hz, lowpass, rate_hz), smooth)
        smooth[:, quaternions] = normalized(smooth[:, quaternions])
        smooth[:, angles] = wrapped_like(smooth[:, angles], values[:, angles])
        return smooth


class Notch(_Filter):
    """Remove mains hum at `hz`, in a band `hz / quality` wide.

    Parameters
    ----------
    hz : float, default 50
        The frequency of the mains in Hz: 50, or 60 in most of the Americas.
    quality : float, default 30
        The quality factor. A higher one removes a narrower band.
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, all but
        orientations.
    """

    learns = False
    title = "notch"

    def __init__(self, hz: float = 50.0, quality: float = 30.0, channels: Patterns = None) -> None:
        self.hz = hz
        self.quality = quality
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_positive(self.title, "hz", self.hz)
        check_positive(self.title, "quality", self.quality)
        if self.quality < 1:
            raise GloveError(f"quality must be at least 1, but is {self.quality}.", self.title)
        self.columns_ = _without_orientations(self.channels_, self.channels, self.title)

    def _highest_hz(self) -> float:
        return self.hz

    def _filtered(self, values: np.ndarray, rate_hz: float) -> np.ndarray:
        from scipy.signal import iirnotch

        return _both_ways(np.concatenate(iirnotch(self.hz, self.quality, fs=rate_hz))[None], values)


class EMGEnvelope(_Filter):
    """How hard a muscle works: band-pass, rectify, and a 4th-order low-pass at `envelope_hz`.

    The band's upper edge is left out where the sampling rate has already removed what lies above it.

    Parameters
    ----------
    highpass_hz, lowpass_hz : float, default 20 and 450
        The band of the raw electromyogram (EMG) to keep, in Hz.
    envelope_hz : float, default 3
        How fast the envelope may change, in Hz.
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, the EMG channels,
        or else those of unknown meaning.
    """

    learns = False
    title = "emg_envelope"

    def __init__(
        self,
        highpass_hz: float = 20.0,
        lowpass_hz: float = 450.0,
        envelope_hz: float = 3.0,
        channels: Patterns = None,
    ) -> None:
        self.highpass_hz = highpass_hz
        self.lowpass_hz = lowpass_hz
        self.envelope_hz = envelope_hz
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        for name in ("highpass_hz", "lowpass_hz", "envelope_hz"):
            check_positive(self.title, name, getattr(self, name))
        if self.highpass_hz >= self.lowpass_hz:
            raise GloveError("highpass_hz is not below lowpass_hz, so nothing would pass.", self.title)
        self.columns_ = emg_columns(self.channels_, self.channels, self.title)

    def _highest_hz(self) -> float:
        return max(self.highpass_hz, self.envelope_hz)

    def sections(self, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
        """The second-order sections of the band-pass, and those of the envelope's low-pass."""
        upper = self.lowpass_hz if self.lowpass_hz < 0.49 * rate_hz else None
        band = butterworth_sections(4, self.highpass_hz, upper, rate_hz)
        return band, butterworth_sections(4, None, self.envelope_hz, rate_hz)

    def _filtered(self, values: np.ndarray, rate_hz: float) -> np.ndarray:
        band, smoothing = self.sections(rate_hz)
        rectified = np.abs(_both_ways(band, values))
        # A rectified signal is mirrored as it is: turned about its last value, it would end on that noise.
        envelope = _both_ways(smoothing, rectified, "even")
        return np.maximum(envelope, 0)


def emg_columns(channels: Sequence[Channel], patterns: Patterns, step: str) -> np.ndarray:
    """The columns that `patterns` names; else those known to be EMG; else those of unknown meaning."""
    if patterns is not None:
        return chosen_columns(channels, patterns, step)
    for quantity in ("emg", ""):
        columns = np.flatnonzero([channel.quantity == quantity for channel in channels])
        if len(columns):
            return columns
    names = listing(channel.name for channel in channels)
    raise GloveError(
        f"there is no EMG among the channels {names}.", step, "Name it in the step's `channels`."
    )


def _without_orientations(channels: Sequence[Channel], patterns: Patterns, step: str) -> np.ndarray:
    if patterns is not None:
        return chosen_columns(channels, patterns, step)
    columns = np.flatnonzero([channel.quantity not in ("quat", "euler") for channel in channels])
    if not len(columns):
        raise GloveError("all channels are orientations, which this filter would spoil.", step, "Remove it.")
    return columns


@lru_cache(maxsize=256)
def butterworth_sections(
    order: int, above_hz: float | None, below_hz: float | None, rate_hz: float
) -> np.ndarray:
    from scipy.signal import butter

    if above_hz and below_hz:
        return butter(order, [above_hz, below_hz], "bandpass", fs=rate_hz, output="sos")
    return butter(
        order, above_hz or below_hz, "highpass" if above_hz else "lowpass", fs=rate_hz, output="sos"
    )


def _both_ways(sections: np.ndarray, values: np.ndarray, mirror: str = "odd") -> np.ndarray:
    """Filter forwards and backwards, on a take extended at both ends so that the filter has settled."""
    from scipy.signal import sosfiltfilt

    return sosfiltfilt(sections, values, axis=0, padtype=mirror, padlen=min(len(values) - 1, 2000))
