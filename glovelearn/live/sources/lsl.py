"""A stream of the Lab Streaming Layer (LSL)."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Channel, unnamed_channels
from glovelearn.live.lines.writing import for_written_lines, line_of
from glovelearn.live.lsl_library import import_pylsl
from glovelearn.live.sources.base import TICK_SECONDS
from glovelearn.live.sources.reconnecting import ReconnectingSource
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.column_names import split_unit
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.roles import find_roles
from glovelearn.readers.unit_names import known_unit

_SEARCH_SECONDS = (1.0, 4.0)  # a second, longer search is made if the first finds nothing
_CONNECT_SECONDS = 5.0


class LslSource(ReconnectingSource):
    """`wanted` is a stream's name or type; with none, the only stream of numbers is taken."""

    silence_fix = "Check that the stream's program has started sending."

    def __init__(self, wanted: str, options: ReadOptions, expected: Sequence[Channel]) -> None:
        self._lsl = import_pylsl()
        self.link_errors = (self._lsl.util.LostError, self._lsl.util.TimeoutError)
        stream = self._only_stream(wanted)
        self._stream_name, name = stream.name(), f"lsl:{stream.name()}"
        try:
            self._labels = self._connect(stream)
        except self.link_errors as error:
            raise GloveError("was found, but does not answer.", name, "Check the firewall.") from error
        self._header = _names(self._labels, name, options, expected)
        options = for_written_lines(options).model_copy(update={"columns": None})
        # A channel with the glove's own clock is better than the times at which its frames were passed on.
        self._adds_clock = "time" not in find_roles(self._header, options)[0]
        if self._adds_clock:
            self._header.insert(0, "time (s)")
            options = options.model_copy(update={"time_column": None, "time_unit": None})
        super().__init__(name, options, expected)

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        return cls(address, settings.options, settings.expected)

    def close(self) -> None:
        self._inlet.close_stream()

    def _read(self) -> Iterator[bytes]:
        yield line_of(self._header)
        try:
            while not self._over:
                frames, stamps = self._inlet.pull_chunk(TICK_SECONDS, min_samples=1)
                if self._adds_clock:
                    frames = [[stamp, *frame] for stamp, frame in zip(stamps, frames, strict=True)]
                yield b"".join(map(line_of, frames))
        finally:
            self.close()

    def _reconnect(self) -> bool:
        found = self._numeric_streams(_SEARCH_SECONDS[0])
        same = [stream for stream in found if stream.name() == self._stream_name]
        if same and self._connect(same[0]) != self._labels:
            raise GloveError("has come back with other channels.", self.name, "Start again.")
        return bool(same)

    def _numeric_streams(self, seconds: float) -> list[Any]:
        return [
            item
            for item in self._lsl.resolve_streams(seconds)
            if item.channel_format() != self._lsl.cf_string
        ]

    def _only_stream(self, wanted: str) -> Any:
        for seconds in _SEARCH_SECONDS:
            found = self._numeric_streams(seconds)
            named = [stream for stream in found if wanted in ("", stream.name())]
            fitting = named or [stream for stream in found if stream.type() == wanted]
            if fitting:
                break
        if len(fitting) == 1:
            return fitting[0]
        names = listing(sorted(stream.name() for stream in found)) or "none"
        raise GloveError(
            "several streams fit." if fitting else "no such stream of numbers was found.",
            f"lsl:{wanted}".rstrip(":"),
            f"Write lsl:NAME. The streams are: {names}. For other computers, write an lsl_api.cfg.",
        )

    def _connect(self, stream: Any) -> list[str]:
        """Subscribe, and give each channel's label with its unit, or "" where it has none."""
        # liblsl's own recovery would hide a reconnection from the count.
        self._inlet = self._lsl.StreamInlet(stream, recover=False)
        description = self._inlet.info(_CONNECT_SECONDS)
        self._inlet.open_stream(_CONNECT_SECONDS)
        labels, channel = [], description.desc().child("channels").child("channel")
        for _ in range(stream.channel_count()):
            label, unit = channel.child_value("label"), channel.child_value("unit")
            has_unit = label and known_unit(unit) and not split_unit(label)[1]
            labels.append(f"{label} ({unit})" if has_unit else label)
            channel = channel.next_sibling("channel")
        return labels


def _names(labels: list[str], source: str, options: ReadOptions, expected: Sequence[Channel]) -> list[str]:
    if options.columns:
        # The training files had a time column, which LSL carries beside the values.
        clock = find_roles(options.columns, options)[0].get("time")
        without_clock = [name for column, name in enumerate(options.columns) if column != clock]
        for names in (list(options.columns), without_clock):
            if len(names) == len(labels):
                return names
    if all(labels):
        return list(labels)
    if len(expected) == len(labels):
        names = [channel.name for channel in expected]
        warn(f"{source}: the channels have no labels, so they were read as {listing(names, 6)}.")
        return names
    return [channel.name for channel in unnamed_channels(len(labels))]
