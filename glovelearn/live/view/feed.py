"""The recogniser's side of the page: it hands updates to another process, and never waits for it."""

import contextlib
import pickle
import socket
import subprocess
import sys
import threading
from collections import deque
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

from glovelearn.core.errors import GloveError, import_extra, warn
from glovelearn.core.recording import Recording
from glovelearn.hand.layout import load_layout
from glovelearn.live.addresses import LOOPBACK

_MOST_WAITING = 256


@dataclass(frozen=True)
class ViewSettings:
    host: str
    port: int
    layout: str | None
    calibration: Any  # a `Calibration`, a fitted `Calibrate` step, or None
    recognising: bool
    rate_hz: float  # of frames without a clock


@dataclass(frozen=True)
class Update:
    chunk: Recording
    events: list[dict[str, Any]]
    status: str


class View:
    """A page at `url`, for the length of a `with` block. When it falls behind, its oldest frames are dropped.

    Raw readings are corrected with the file `calibration`, or else with the calibration in `model`.
    """

    def __init__(
        self,
        model: Any = None,
        *,
        layout: str | None = None,
        calibration: str | Path | None = None,
        host: str = LOOPBACK,
        port: int = 8080,
    ) -> None:
        from glovelearn.live.view.pose import calibration_for

        if find_spec("viser") is None:
            import_extra("viser", "live")
        if layout is not None:
            load_layout(layout)
        _check_address(host)
        corrections = calibration_for(model, calibration)
        rate_hz = (model and model.rate_hz_) or 50.0
        self._settings = ViewSettings(host, port, layout, corrections, model is not None, rate_hz)
        self._waiting: deque[Update] = deque(maxlen=_MOST_WAITING)
        self._news = threading.Event()
        self._closing = False

    def __enter__(self) -> Self:
        # In a session of its own, Ctrl-C does not reach it; it ends when its input does.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "glovelearn.live.view.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        assert self.process.stdout is not None
        self._sender = threading.Thread(target=self._send, daemon=True)
        self._sender.start()
        with self.process.stdout as reply:
            port = reply.readline().strip()
        if not port.isdigit():
            self.__exit__()
            raise GloveError("the page could not be started.", fix='Reinstall with: pip install ".[live]"')
        host = self._settings.host
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{int(port)}"
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._news.set()
        self.process.kill()
        self.process.wait()
        self._sender.join()

    def show(self, chunk: Recording, events: list[dict[str, Any]], status: str) -> None:
        self._waiting.append(Update(replace(chunk, labels=None, warnings=()), events, status))
        self._news.set()

    def _send(self) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(OSError), self.process.stdin as pipe:
            pickle.dump(self._settings, pipe)
            while not self._closing:
                pipe.flush()
                self._news.wait()
                self._news.clear()
                while self._waiting:
                    pickle.dump(self._waiting.popleft(), pipe)
        if not self._closing:
            warn("the page has stopped; recognition goes on.")


def _check_address(host: str) -> None:
    """viser would wait for ever on an address that it cannot have."""
    try:
        socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError, ValueError) as error:
        raise GloveError("is not an address of this computer.", host, f"Leave it at {LOOPBACK}.") from error
    if host not in (LOOPBACK, "localhost", "::1"):
        warn(f"anyone who can reach {host or 'this computer'} can watch the page; it has no password.")
