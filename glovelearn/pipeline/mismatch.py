"""Saying why most gestures are rejected: which raw channels differ from training, and by how much."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glovelearn.core.errors import warn
from glovelearn.core.recording import Channel
from glovelearn.pipeline.recogniser import Recogniser

# A warning needs more than half of at least this many gestures to be rejected; a stream has its last few.
_FEWEST_DECISIONS, _RECENT_EVENTS = 3, 8
# A level differs once it is this many spreads outside the levels of the training takes, and a swing once it
# is this factor outside their swings.
_LEAST_SHIFT, _LEAST_GAIN = 0.15, 2.0
_MOST_NAMED = 4
_SILENT_SECONDS = 20.0  # a decoder gives no event at all for what it does not know, so silence is watched too
_ADVICE = (
    "To fit the model to this wearer, record a few takes of each gesture and run"
    " `glovelearn adapt MODEL FOLDER --out MINE.glove`."
)
_KEPT_FRAMES = 4096  # of a stream: many gestures' worth at any usual rate
# These change with the way that the wearer faces, which is no fault.
_FOLLOW_HEADING = ("quat", "euler", "mag")


class Difference(NamedTuple):
    """How one channel differs from training."""

    channel: Channel
    level: float  # its median now, in the channel's unit
    usual_level: float  # in training
    shift: float  # the difference of the two, in standard deviations of the training frames
    gain: float  # its standard deviation now, over the usual one
    is_shifted: bool
    is_rescaled: bool

    def __str__(self) -> str:
        unit, parts = f" {self.channel.unit}".rstrip(), []
        if self.is_shifted:
            parts.append(
                f"is around {self.level:.3g}{unit} against {self.usual_level:.3g} in training"
                + (f" ({self.shift:+.2g} standard deviations)" if np.isfinite(self.shift) else "")
            )
        if self.is_rescaled:
            parts.append(f"moves {self.gain:.2g} times as much" if self.gain else "does not move")
        return f"{self.channel.name} {' and '.join(parts)}"


def channel_differences(recogniser: Recogniser, takes: Sequence[np.ndarray]) -> list[Difference]:
    """The channels whose level or movement is outside that of the training takes, the furthest first.

    Parameters
    ----------
    recogniser : Recogniser
        It keeps a few raw training takes, which are what is compared with.
    takes : list of ndarray of shape (frames, channels)
        Raw frames of some gestures, in the model's channel order and units. NaN is ignored.
    """
    examples = getattr(recogniser, "examples_", [])
    differences = []
    for column, channel in enumerate(recogniser.channels_):
        known, new = _finite_columns(examples, column), _finite_columns(takes, column)
        if known and new and channel.quantity not in _FOLLOW_HEADING:
            differences.append(_difference(channel, known, new))
    found = [item for item in differences if item.is_shifted or item.is_rescaled]
    return sorted(found, key=_size, reverse=True)


def warn_if_mostly_rejected(
    recogniser: Recogniser, takes: Sequence[np.ndarray], rejected: Sequence[bool]
) -> bool:
    """Explain it if most of the `takes` were `rejected`. Returns whether they were."""
    if len(rejected) < _FEWEST_DECISIONS or 2 * sum(rejected) <= len(rejected):
        return False
    differences = channel_differences(recogniser, takes)
    if differences:
        cause = _named(differences)
    else:
        cause = "No channel is far from training, so these may be other gestures, or made in another way."
    warn(f"{sum(rejected)} of {len(rejected)} gestures were rejected. {cause} {_ADVICE}")
    return True


def _named(differences: Sequence[Difference]) -> str:
    more = len(differences) - _MOST_NAMED
    named = "; ".join(map(str, differences[:_MOST_NAMED])) + f"; and {more} more differ" * (more > 0)
    return f"Channels differ from training: {named}. Check those sensors and their units."


class RejectionWatch:
    """Follows a stream, and warns when most recent events are rejected; again only after a recovery."""

    def __init__(self, recogniser: Recogniser) -> None:
        self._recogniser = recogniser
        self._times = np.full(_KEPT_FRAMES, np.nan)
        self._values = np.zeros((_KEPT_FRAMES, len(recogniser.channels_)))
        self._n_frames = 0
        self._takes: deque[np.ndarray] = deque(maxlen=_RECENT_EVENTS)
        self._rejected: deque[bool] = deque(maxlen=_RECENT_EVENTS)
        self._has_warned = False
        self._silent_since: float | None = None
        self._has_explained_silence = False

    def add_frames(self, times: np.ndarray, values: np.ndarray) -> None:
        """Raw frames, at most `_KEPT_FRAMES` at a time."""
        first = self._n_frames % _KEPT_FRAMES
        stop = first + len(times)
        places = slice(first, stop) if stop <= _KEPT_FRAMES else np.arange(first, stop) % _KEPT_FRAMES
        self._times[places], self._values[places] = times, values
        self._n_frames += len(times)

    def check_silence(self) -> None:
        """Warn, once, if the hand has moved for a while with no event, and its channels look different."""
        now = self._times[(self._n_frames - 1) % _KEPT_FRAMES]
        if self._silent_since is None or now < self._silent_since:
            self._silent_since = float(self._times[0]) if self._silent_since is None else now
        if self._has_explained_silence or now - self._silent_since < _SILENT_SECONDS:
            return
        frames, self._silent_since = self._values[self._times >= self._silent_since], now
        pieces = np.array_split(frames, max(len(frames) // max(self._recogniser.usual_frames_, 2), 1))
        differences = channel_differences(self._recogniser, pieces)
        n_still = sum(item.is_rescaled and item.gain < 1 for item in differences)
        odd = [item for item in differences if item.is_shifted or item.gain > 1]
        # A hand at rest may lie in any way.
        if odd and 2 * n_still < sum(
            item.quantity not in _FOLLOW_HEADING for item in self._recogniser.channels_
        ):
            self._has_explained_silence = True
            warn(f"no gesture was found for {_SILENT_SECONDS:g} s of movement. {_named(odd)} {_ADVICE}")

    def add_event(self, start: float, end: float, *, rejected: bool) -> None:
        self._silent_since = end
        self._takes.append(self._values[(self._times >= start) & (self._times <= end)])
        self._rejected.append(rejected)
        if self._has_warned:
            self._has_warned = any(self._rejected)
        elif len(self._rejected) > _RECENT_EVENTS // 2:
            self._has_warned = warn_if_mostly_rejected(self._recogniser, self._takes, self._rejected)


def _finite_columns(takes: Sequence[np.ndarray], column: int) -> list[np.ndarray]:
    columns = (take[:, column].astype(float).clip(-1e30, 1e30) for take in takes)
    return [values[np.isfinite(values)] for values in columns if np.isfinite(values).any()]


def _difference(channel: Channel, known: list[np.ndarray], new: list[np.ndarray]) -> Difference:
    """Against the range of the training takes, as the new ones may hold only some of the gestures."""
    levels, swings = np.array([[np.median(take), take.std()] for take in known]).T
    level, swing = np.median([[np.median(take), take.std()] for take in new], axis=0)
    spread = np.concatenate(known).std()
    usual_level, usual_swing = np.median(levels), np.median(swings)
    excess = max(level - levels.max(), levels.min() - level)
    shift = (level - usual_level) / spread if spread else np.inf
    has_frames = usual_swing > 0 and all(len(take) > 1 for take in new)
    return Difference(
        channel,
        float(level),
        float(usual_level),
        float(shift),
        float(swing / usual_swing) if has_frames else 1.0,
        is_shifted=bool(excess > _LEAST_SHIFT * spread + 1e-6 * abs(usual_level)),
        is_rescaled=bool(
            has_frames and not swings.min() / _LEAST_GAIN <= swing <= swings.max() * _LEAST_GAIN
        ),
    )


def _size(difference: Difference) -> float:
    """A factor of two counts as one standard deviation."""
    doublings = abs(np.log2(max(difference.gain, 1e-3)))
    return max(abs(difference.shift) if difference.is_shifted else 0, doublings * difference.is_rescaled)
