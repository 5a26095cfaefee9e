"""Several sources as one, for two gloves or a glove and an armband."""

import queue
import threading
import time
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording
from glovelearn.live.counts import Counts
from glovelearn.live.lines.units import check_unstated_units
from glovelearn.live.sources.base import TICK_SECONDS, Source
from glovelearn.live.sources.merged_part import LEAST_FRAMES, Part
from glovelearn.live.sources.rate import with_clock
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.signals.clock import GAP_SECONDS

_SETTLING_SECONDS = 0.3  # the first chunk of a source is late, as its format had to be found
_CLEARLY_FASTER = 1.2  # so that of two like gloves the first always sets the pace
_CLOSING_SECONDS = 3.0

Arrival = tuple[Part, Recording | None, float]  # a chunk, or None at the end, and when it came


def settings_of_part(settings: SourceSettings, name: str) -> SourceSettings:
    """The model's channels and settings as the source called `name` knows them, without its prefix."""
    prefix = f"{name}_"
    expected = tuple(
        replace(channel, name=channel.name.removeprefix(prefix))
        for channel in settings.expected
        if name and channel.name.startswith(prefix)
    )

    def own(reading: dict) -> dict:
        return {
            key: {pattern.removeprefix(prefix): item for pattern, item in value.items()}
            if isinstance(value, dict)
            else value
            for key, value in reading.items()
        }

    # These describe the merged frames that the model was trained on.
    trained = {
        key: value for key, value in settings.trained.items() if key not in ("columns", "channels", "parts")
    }
    stated = {key: value for key, value in settings.stated.items() if key != "channels"}
    return replace(settings, expected=expected, trained=own(trained), stated=own(stated))


class Merged(Source):
    """The fastest source sets the times, and the others are interpolated. It ends when one of them does."""

    def __init__(self, parts: Sequence[tuple[str, Source]], settings: SourceSettings) -> None:
        sources = [source for _, source in parts]
        super().__init__(" + ".join(source.name for source in sources))
        if len({source.is_live for source in sources}) > 1 or any(item.acts_on_cues for item in sources):
            raise GloveError("cannot be merged.", self.name, "Merge gloves with gloves, or files with files.")
        self.is_live = sources[0].is_live
        self.uses_standard_input = any(source.uses_standard_input for source in sources)
        self._parts = [Part(name, source) for name, source in parts]
        self._settings = settings

    @property
    def sources(self) -> list[Source]:
        return [part.source for part in self._parts]

    def close(self) -> None:
        for source in self.sources:
            source.close()

    def summary(self) -> str:
        return "\n".join(source.summary() for source in self.sources)

    def _chunks(self) -> Iterator[Recording]:
        with closing(self._as_they_come() if self.is_live else self._in_step()) as arrivals:
            yield from self._merged(self._updates(arrivals))

    def _as_they_come(self) -> Generator[Arrival, None, None]:
        waiting: queue.SimpleQueue[Arrival | Exception] = queue.SimpleQueue()

        def receive(part: Part) -> None:
            try:
                for chunk in with_clock(part.source):
                    waiting.put((part, chunk, time.monotonic()))
                waiting.put((part, None, 0.0))
            except Exception as error:  # raised again in the consumer's thread
                waiting.put(error)

        threads = [threading.Thread(target=receive, args=(part,), daemon=True) for part in self._parts]
        for thread in threads:
            thread.start()
        try:
            while not self.stopped and not all(part.has_ended for part in self._parts):
                try:
                    arrival = waiting.get(timeout=TICK_SECONDS)
                except queue.Empty:
                    continue
                if isinstance(arrival, Exception):
                    raise arrival
                yield arrival
        finally:
            for source in self.sources:
                source.stop()
            for thread in threads:
                thread.join(_CLOSING_SECONDS)

    def _in_step(self) -> Generator[Arrival, None, None]:
        """Files are read in turn, always the one that is furthest behind."""
        chunks = {part: with_clock(part.source) for part in self._parts}
        while not self.stopped and (going := [part for part in self._parts if not part.has_ended]):
            part = min(going, key=lambda part: part.span[1] if part.frames else -np.inf)
            yield part, next(chunks[part], None), 0.0

    def _updates(self, arrivals: Iterator[Arrival]) -> Iterator[None]:
        """Hands each chunk to its part, and yields when that is done."""
        for part, chunk, arrival in arrivals:
            if chunk is None:
                part.has_ended = True
            else:
                part.add(chunk, arrival)
            self.reconnections = sum(source.reconnections for source in self.sources)
            self.counts = sum((source.counts for source in self.sources), Counts())
            yield

    def _merged(self, updates: Iterator[None]) -> Iterator[Recording]:
        if not self._wait_for_all(updates):
            return
        base, channels = self._fastest(), self._channels()
        others = [part for part in self._parts if part is not base]
        assert base.frames is not None
        # Half a frame of leeway, so that two gloves that start together keep their first frame.
        start = max(part.span[0] for part in self._parts) - base.offset - 0.5 / (base.frames.rate_hz or 1)
        done, is_first = start, True
        while True:
            frames = base.frames
            reached = [part.span[1] - base.offset + 1e-9 for part in others]
            until = min(reached, default=np.inf)
            if self.is_live:  # a silent source holds the others back only so long, and is then missing
                until = max(until, frames.times[-1] - GAP_SECONDS)
            is_due = (frames.times > done) & (frames.times <= until)
            if is_due.any():
                chunk = self._joined(base, frames.cut(is_due), channels)
                if is_first and not all(part.name for part in self._parts):
                    check_unstated_units(chunk, self._settings.expected)
                done, is_first = chunk.times[-1], False
                base.frames = frames.cut(frames.times >= done)
                patterns = self._settings.stated.get("channels")
                yield chunk.select(patterns) if patterns else chunk
            ends = [end for part, end in zip(others, reached, strict=True) if part.has_ended]
            is_used_up = base.has_ended and done >= frames.times[-1]
            if is_used_up or min(ends, default=np.inf) <= min(until, frames.times[-1]):
                return
            if next(updates, self) is self:
                return

    def _wait_for_all(self, updates: Iterator[None]) -> bool:
        heard = None
        for _ in updates:
            if all(part.has_ended or len(part.frames or ()) >= LEAST_FRAMES for part in self._parts):
                heard = heard or time.monotonic()
                if not self.is_live or time.monotonic() - heard > _SETTLING_SECONDS:
                    break
        return all(part.frames is not None for part in self._parts)

    def _fastest(self) -> Part:
        rates = [(part.frames and part.frames.rate_hz) or 0.0 for part in self._parts]
        fast = (
            part
            for part, rate in zip(self._parts, rates, strict=True)
            if _CLEARLY_FASTER * rate >= max(rates)
        )
        return next(fast)

    def _channels(self) -> tuple[Channel, ...]:
        channels = [
            replace(item, name=f"{part.name}_{item.name}", sensor=f"{part.name}_{item.sensor}".strip("_"))
            if part.name
            else item
            for part in self._parts
            for item in (part.frames.channels if part.frames else ())
        ]
        if shared := [name for name, count in Counter(item.name for item in channels).items() if count > 1]:
            raise GloveError(
                f"several sources have the channels {listing(shared, 4)}.",
                self.name,
                "Give each source a name of its own: --source left=SOURCE --source right=SOURCE.",
            )
        return tuple(channels)

    def _joined(self, base: Part, frames: Recording, channels: tuple[Channel, ...]) -> Recording:
        values = [
            frames.values if part is base else part.values(frames.times + (base.offset - part.offset))
            for part in self._parts
        ]
        simulated = any(part.frames and part.frames.simulated for part in self._parts)
        return Recording(frames.times, np.hstack(values), channels, self.name, simulated=simulated)
