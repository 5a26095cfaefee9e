"""A clock for lines that bring none."""

import time
from collections.abc import Generator, Iterator
from dataclasses import replace

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.live.sources.base import Source

_BACKLOG_SECONDS, _MEASURED_SECONDS = 0.5, 2.0
_HIGHEST_RATE_HZ = 5000.0  # above this, a file is being poured in
_TOLERANCE = 0.2


class _Arrival:
    """The rate at which frames arrive, counted once the backlog of the opening has passed."""

    def __init__(self) -> None:
        self._first: float | None = None
        self._start = self._frames = 0.0

    def rate_after(self, chunk: Recording) -> float | None:
        """None until the frames have been counted for long enough."""
        now = time.monotonic()
        self._first = self._first or now
        if not self._start or self._start < self._first + _BACKLOG_SECONDS:
            self._start = now
            return None
        self._frames += len(chunk)
        return self._frames / (now - self._start) if now - self._start >= _MEASURED_SECONDS else None


def with_clock(source: Source) -> Generator[Recording, None, None]:
    """The source's chunks. Without a clock, the first seconds go to measure the rate at which they arrive."""
    arrival, rate = _Arrival(), None
    unmeasured = GloveError(
        "has no timestamps, and its rate cannot be measured.", source.name, "Pass --rate."
    )
    chunk = None
    for chunk in source:
        if chunk.timed:
            yield chunk
        elif rate:
            yield replace(chunk, times=chunk.times / rate, timed=True)
        elif not source.is_live or (rate := arrival.rate_after(chunk) or 0) > _HIGHEST_RATE_HZ:
            raise unmeasured
        elif rate := float(f"{rate:.3g}"):
            warn(f"{source.name}: the lines have no clock. Took {rate:g} Hz from their arrival; see --rate.")
    if chunk is not None and not (chunk.timed or rate or source.stopped):
        raise unmeasured


def at_training_rate(source: Source, rate_hz: float) -> Iterator[Recording]:
    """The source's chunks, with a warning if those without a clock do not arrive at `rate_hz`."""
    arrival, rate = _Arrival(), None
    for chunk in source:
        if rate is None and source.is_live and not chunk.timed:
            rate = arrival.rate_after(chunk)
            if rate and rate <= _HIGHEST_RATE_HZ and abs(rate / rate_hz - 1) > _TOLERANCE:
                warn(
                    f"{source.name}: the lines have no clock and arrive at about {rate:.3g} Hz, but are taken"
                    f" to be at the model's {rate_hz:.3g} Hz. If the glove's rate has changed, pass --rate."
                )
        yield chunk
