"""Open Sound Control (OSC) messages over UDP."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from glovelearn.core.errors import import_extra
from glovelearn.core.recording import Channel
from glovelearn.live.addresses import Address, parse_address
from glovelearn.live.lines.osc_frames import Message, OscFrames
from glovelearn.live.lines.writing import for_written_lines
from glovelearn.live.sources.datagrams import DatagramSource
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.options import ReadOptions


class OscSource(DatagramSource):
    """With a path in `address`, only the messages at or below it are heard."""

    def __init__(self, address: Address, options: ReadOptions, expected: Sequence[Channel]) -> None:
        import_extra("pythonosc", "live")
        super().__init__(address, for_written_lines(options), expected)
        self._path, self._frames = address.path, OscFrames(options)

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        parsed = parse_address("osc", address, has_path=True, listens=True)
        return cls(parsed, settings.options, settings.expected)

    def _as_text(self, block: bytes) -> bytes:
        from pythonosc import osc_bundle, osc_message

        if not block:
            return self._frames.push([])
        is_bundle = osc_bundle.OscBundle.dgram_is_bundle(block)
        try:
            packet = osc_bundle.OscBundle(block) if is_bundle else osc_message.OscMessage(block)
            messages = list(_messages(packet, None))
        except (osc_bundle.ParseError, osc_message.ParseError, ValueError, IndexError, RecursionError):
            return b"\xff\n"  # which the decoder skips and counts
        below = f"{self._path}/"
        return self._frames.push([item for item in messages if f"{item.address}/".startswith(below)])


def _messages(packet: Any, seconds: float | None) -> Iterator[Message]:
    if hasattr(packet, "address"):
        values = [item for value in packet.params for item in (value if isinstance(value, list) else [value])]
        yield Message(packet.address, values, seconds)
    else:
        for content in packet:
            yield from _messages(content, packet.timestamp or seconds)  # a tag of 0 means "at once"
