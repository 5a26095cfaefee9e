"""Serving the studio on this computer alone."""

import secrets
import socket
from pathlib import Path
from typing import Any

from glovelearn.core.errors import GloveError, import_extra
from glovelearn.project.folder import Project

LOOPBACK = "127.0.0.1"
_PORTS_TRIED = 20
_SHUTDOWN_SECONDS = 2  # for requests that are under way


class Studio:
    """The studio for `folder`, at `url` while `run` lasts.

    It takes `port`, or the next free one; 0 is any. `options` are those of `Session`.
    """

    def __init__(self, folder: str | Path, port: int = 8765, **options: Any) -> None:
        import_extra("fastapi", "studio")
        uvicorn = import_extra("uvicorn", "studio")
        from glovelearn.studio.app import studio_app
        from glovelearn.studio.session import Session

        self.session = Session(Project(folder), **options)
        self._socket = _listening(port)
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://{LOOPBACK}:{port}/{token}/"
        config = uvicorn.Config(
            studio_app(self.session, token, port),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until `stop`. A long recording that is under way is then saved, and training is cancelled."""
        try:
            self._server.run([self._socket])
        finally:
            self.session.close()

    def stop(self) -> None:
        """Any thread or a signal handler may call it."""
        self._server.should_exit = True


def _listening(port: int) -> socket.socket:
    for candidate in range(port, port + _PORTS_TRIED):
        try:
            listener = socket.create_server((LOOPBACK, candidate))
        except OSError:
            continue
        # Its connections inherit this. Without it, each small answer would wait 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener
    raise GloveError(f"no port from {port} to {candidate} is free.", fix="Choose another with --port.")
