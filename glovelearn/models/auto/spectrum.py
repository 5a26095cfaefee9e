"""The power of each channel in bands of frequency, from a bank of band-pass filters."""

from collections.abc import Sequence

import numpy as np

# The bands' centres in cycles a frame, half an octave apart: 35 Hz down to 0.4 Hz at 100 frames a second.
CENTRES = 0.35 * 2 ** (-np.arange(14) / 2)
# A centre over its band's width. At 3, neighbouring bands meet at about half their power.
_QUALITY = 3.0
# Added before the logarithm, so that noise in a quiet band does not count. The channels' variance is about 1.
POWER_FLOOR = 1e-3


def band_pass_filters() -> np.ndarray:
    """`(bands, 3)`: g, a and b of the resonators y[t] = g (x[t] - x[t-2]) + a y[t-1] + b y[t-2]."""
    angles = 2 * np.pi * CENTRES
    damping = 1 / (1 + np.tan(angles / _QUALITY / 2))
    return np.column_stack([1 - damping, 2 * damping * np.cos(angles), 1 - 2 * damping])


def log_band_powers(takes: Sequence[np.ndarray]) -> np.ndarray:
    """`(samples, bands * channels)`, band after band, from `(frames, channels)` takes of any length."""
    from scipy.signal import lfilter

    filters = band_pass_filters()
    powers = np.empty((len(takes), len(filters), takes[0].shape[1]))
    for row, take in enumerate(takes):
        # From the first frame, as a jump from zero to a sensor's level would ring in every band.
        changes = np.ascontiguousarray((take - take[0]).T)
        for band, (gain, first, second) in enumerate(filters):
            passed = lfilter([gain, 0, -gain], [1, -first, -second], changes)
            powers[row, band] = np.einsum("cf,cf->c", passed, passed) / len(take)
    return np.log(powers + POWER_FLOOR).reshape(len(takes), -1).astype(np.float32)
