"""Lines in UDP datagrams."""

from collections.abc import Sequence
from typing import Self

from glovelearn.core.recording import Channel
from glovelearn.live.addresses import Address, parse_address
from glovelearn.live.lines.framing import PacketFraming
from glovelearn.live.sources.datagrams import DatagramSource
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.options import ReadOptions


class UdpSource(DatagramSource):
    def __init__(self, address: Address, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__(address, options, expected)
        self._framing = PacketFraming()

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        return cls(parse_address("udp", address, listens=True), settings.options, settings.expected)

    def _as_text(self, block: bytes) -> bytes:
        text = self._framing.push(block)
        self._decoder.split_lines = self._framing.splits_lines
        return text
