"""A UDP port that is listened on, for text and for OSC."""

import socket
import time
from collections.abc import Iterator, Sequence

from glovelearn.core.errors import warn
from glovelearn.core.recording import Channel
from glovelearn.live.addresses import Address, listen, silence_fix
from glovelearn.live.sources.base import TICK_SECONDS
from glovelearn.live.sources.text import TextSource
from glovelearn.readers.options import ReadOptions

_LARGEST_DATAGRAM = 65_535
_GONE_SECONDS = 2.0  # UDP has no connection, so a silence this long stands for a lost one


class DatagramSource(TextSource):
    """Hears one host at a time, as the frames of two gloves would mix. `port` is the one that it got."""

    in_packets = True

    def __init__(self, address: Address, options: ReadOptions, expected: Sequence[Channel]) -> None:
        self._socket, bound = listen(address, socket.SOCK_DGRAM)
        self._socket.settimeout(TICK_SECONDS)
        super().__init__(str(bound), options, expected)
        self.port, self.silence_fix = bound.port, silence_fix(bound)

    def close(self) -> None:
        self._socket.close()

    def _blocks(self) -> Iterator[bytes | float]:
        glove, heard, has_warned = None, time.monotonic(), False
        idle_seconds = 0.0  # counted in timeouts, so that a pause of this process is no lost link
        with self._socket:
            while not self._over:
                try:
                    datagram, (host, *_) = self._socket.recvfrom(_LARGEST_DATAGRAM)
                except TimeoutError:
                    idle_seconds += TICK_SECONDS
                    continue
                silence = time.monotonic() - heard
                if glove not in (None, host) and silence < _GONE_SECONDS:
                    if not has_warned:
                        warn(f"{self.name}: {host} sends here too, and is ignored. Give it its own port.")
                    has_warned = True
                    continue
                if self.frames and (host != glove or idle_seconds >= _GONE_SECONDS):
                    yield silence
                glove, heard, idle_seconds = host, time.monotonic(), 0.0
                yield datagram
