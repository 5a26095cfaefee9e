"""Lines over TCP, from a glove that waits for a connection or from one that makes it."""

import contextlib
import select
import socket
from collections.abc import Iterator, Sequence
from typing import Self

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.live.addresses import Address, listen, parse_address, silence_fix
from glovelearn.live.sources.base import TICK_SECONDS
from glovelearn.live.sources.reconnecting import ReconnectingSource
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.readers.options import ReadOptions

_CONNECT_SECONDS = 3.0
# A glove that loses power says no goodbye. These probes notice that within five seconds.
_KEEP_ALIVE = {"TCP_KEEPIDLE": 2, "TCP_KEEPALIVE": 2, "TCP_KEEPINTVL": 1, "TCP_KEEPCNT": 3}


class _TcpSource(ReconnectingSource):
    _connection: socket.socket

    def _read(self) -> Iterator[bytes]:
        with self._connection as connection:
            connection.settimeout(TICK_SECONDS)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for option, value in _KEEP_ALIVE.items():
                with contextlib.suppress(AttributeError, OSError):  # each system has only some
                    connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
            while not self._over:
                try:
                    block = connection.recv(1 << 14)
                except TimeoutError as error:
                    if error.errno is not None:  # the probes failed, as opposed to our own short wait
                        raise
                    continue
                if not block:
                    return
                yield block


class TcpClient(_TcpSource):
    def __init__(self, address: Address, options: ReadOptions, expected: Sequence[Channel]) -> None:
        super().__init__(str(address), options, expected)
        self._address = address
        try:
            self._reconnect()
        except (OSError, UnicodeError) as error:
            raise GloveError(
                f"could not be reached ({getattr(error, 'strerror', None) or error}).",
                address,
                "Switch the glove on, and check its address. If it is the glove that connects, write"
                f" tcp-listen:0.0.0.0:{address.port}.",
            ) from error

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        return cls(parse_address("tcp", address), settings.options, settings.expected)

    def close(self) -> None:
        self._connection.close()

    def _reconnect(self) -> bool:
        self._connection = socket.create_connection(
            (self._address.host, self._address.port), _CONNECT_SECONDS
        )
        return True


class TcpServer(_TcpSource):
    """Serves one glove at a time. `port` is the one that it got."""

    def __init__(self, address: Address, options: ReadOptions, expected: Sequence[Channel]) -> None:
        self._server, bound = listen(address, socket.SOCK_STREAM)
        super().__init__(str(bound), options, expected)
        self.port, self.silence_fix = bound.port, silence_fix(bound)

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        return cls(parse_address("tcp-listen", address, listens=True), settings.options, settings.expected)

    def close(self) -> None:
        self._server.close()

    def _blocks(self) -> Iterator[bytes | float]:
        with self._server:
            while not self._over:
                if self._reconnect():
                    yield from super()._blocks()

    def _reconnect(self) -> bool:
        is_calling = bool(select.select([self._server], [], [], TICK_SECONDS)[0])
        if is_calling:
            self._connection, _ = self._server.accept()
        return is_calling
