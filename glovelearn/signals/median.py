"""The running median, which removes spikes and keeps edges."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_count
from glovelearn.signals.select import Patterns, chosen_columns, with_columns


class MedianFilter(Step):
    """The median of `width` frames around each frame.

    The take is mirrored about its first and last frame, so a spike there goes too. An odd width always picks
    a measured value, which is why angles that wrap and quaternions that change sign need no special care.

    Parameters
    ----------
    width : int, default 5
        The number of frames, which must be odd.
    channels : str or list of str, optional
        Shell-style patterns of the channels to work on, such as "flex*". By default, all.
    """

    learns = False

    def __init__(self, width: int = 5, channels: Patterns = None) -> None:
        self.width = width
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_count("median_filter", "width", self.width, 1001)
        if self.width % 2 == 0:
            raise GloveError(f"width must be odd, but is {self.width}.", "median_filter")
        self.columns_ = chosen_columns(self.channels_, self.channels, "median_filter")

    def apply(self, recording: Recording) -> Recording:
        # Mirrored, two frames would only swap places.
        if len(recording) < 3:
            return recording
        values = recording.values[:, self.columns_]
        filtered = _median_of_five(values) if self.width == 5 else _median(values, self.width)
        return with_columns(recording, self.columns_, filtered)


def _median(values: np.ndarray, width: int) -> np.ndarray:
    from scipy.ndimage import median_filter

    return median_filter(values, size=(width, 1), mode="mirror")


def _median_of_five(values: np.ndarray) -> np.ndarray:
    """The usual width by comparisons of whole arrays, several times faster than scipy's selection."""
    padded = np.concatenate([values[2:0:-1], values, values[-2:-4:-1]])
    low, high = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    # Neither the least nor the greatest of the four neighbours can be the median.
    first, second = np.maximum(low[:-3], low[3:]), np.minimum(high[:-3], high[3:])
    return np.maximum(np.minimum(first, second), np.minimum(np.maximum(first, second), values))
