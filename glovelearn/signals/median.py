"""The running median, which removes spikes and keeps edges."""

from typing import Any

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.step import Step
from glovelearn.signals.arguments import check_count
from glovelearn.signals.select import Patterns, chosen_columns, with_columns


class MedianFilter(Step):
    """The median of `width` frames around each frame.

    The take is mirrored about its first and last frame, so a spike there goes too. An odd width always picks
    a measured value, which is why angles that wrap and quaternions that change sign need no special care.
    """

    def __init__(self, width: int = 5, channels: Patterns = None) -> None:
        self.width = width
        self.channels = channels

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_count("median_filter", "width", self.width, 1001)
        if self.width % 2 == 0:
            raise GloveError(f"width must be odd, but is {self.width}.", "median_filter")
        self.columns_ = chosen_columns(self.channels_, self.channels, "median_filter")

    def apply(self, recording: Recording) -> Recording:
        from scipy.ndimage import median_filter

        # Mirrored, two frames would only swap places.
        if len(recording) < 3:
            return recording
        filtered = median_filter(recording.values[:, self.columns_], size=(self.width, 1), mode="mirror")
        return with_columns(recording, self.columns_, filtered)
