"""A glove's timestamps, one by one, as times that run forwards."""

from typing import Generic, TypeVar

from glovelearn.readers.clock import counter_moduli

Frame = TypeVar("Frame")

_ODD_STEP, _CUT_STEP = 5, 100  # in periods
_MOST_SHARING = 2000  # frames with one stamp, before the clock counts as stopped


class StreamClock(Generic[Frame]):
    """Frames come out at once, except after a jump or where stamps repeat: then the next stamp decides.

    A stamp that jumps while the next one goes on as before has lost or gained a digit, and its frame is
    counted in `dropped`. A counter that wraps is unwrapped, and one that starts again is continued.
    """

    def __init__(self, seconds_per_tick: float, period: float, *, from_zero: bool, repeats: bool) -> None:
        self.dropped = 0
        self._tick, self._step, self._repeats = seconds_per_tick, period / seconds_per_tick, repeats
        self._origin = None if from_zero else 0.0
        self._offset, self._pause = 0.0, 0.0
        self._last: float | None = None
        self._doubtful: tuple[float, Frame] | None = None
        self._sharing: list[Frame] = []  # the frames stamped `_last` that wait to be spaced out

    def interrupt(self, seconds: float) -> None:
        """The link was down for so long, which a counter that has started again cannot tell."""
        self._pause = seconds / self._tick

    def push(self, stamp: float, frame: Frame) -> list[tuple[float, Frame]]:
        settled = []
        if self._doubtful is not None:
            doubtful, self._doubtful = self._doubtful, None
            # A port that opens in mid-line cuts the first stamp short.
            is_cut = self._last is None and stamp - doubtful[0] > _CUT_STEP * self._step
            if is_cut or stamp < doubtful[0] or self._is_usual(stamp):
                self.dropped += 1
            else:
                settled = self._accept(*doubtful)
        if self._is_usual(stamp):
            return settled + self._accept(stamp, frame)
        self._doubtful = stamp, frame
        return settled

    def flush(self) -> list[tuple[float, Frame]]:
        doubtful, self._doubtful = self._doubtful, None
        return (self._accept(*doubtful) if doubtful else []) + self._spaced(self._step)

    def _is_usual(self, stamp: float) -> bool:
        odd = _ODD_STEP * self._step
        return self._last is not None and -odd <= stamp - self._last <= odd * max(1, len(self._sharing))

    def _accept(self, stamp: float, frame: Frame) -> list[tuple[float, Frame]]:
        last, settled = self._last, []
        if last is not None and (stamp != last or len(self._sharing) >= _MOST_SHARING):
            step = stamp - last
            if step < -_ODD_STEP * self._step or step == 0:
                unwrapped = (step + modulus for modulus in counter_moduli(-step) if step)
                wraps = [forward for forward in unwrapped if 0 < forward <= _ODD_STEP * self._step]
                step = wraps[0] if wraps else self._step * max(1, len(self._sharing)) + self._pause
            spacing = step / max(1, len(self._sharing))
            settled = self._spaced(spacing if 0 < spacing <= 3 * self._step else self._step)
            self._offset += round(step - (stamp - last), 9)
            self._pause = 0.0
        elif last is not None:
            self._repeats = True
        self._last = stamp
        self._sharing.append(frame)
        return settled if self._repeats else settled + self._spaced(0.0)

    def _spaced(self, spacing: float) -> list[tuple[float, Frame]]:
        frames, self._sharing = self._sharing, []
        if self._last is None:
            return []
        first = self._last + self._offset
        if self._origin is None:
            self._origin = first * self._tick
        return [
            ((first + place * spacing) * self._tick - self._origin, frame)
            for place, frame in enumerate(frames)
        ]
