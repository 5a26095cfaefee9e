"""The process that serves the page. Its standard input brings settings and then updates, and ends it."""

import os
import pickle
import queue
import sys
import threading
import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import viser

from glovelearn.core.recording import Recording
from glovelearn.live.view.feed import Update, ViewSettings
from glovelearn.live.view.figure import CAMERA, Figure
from glovelearn.live.view.panel import Panel
from glovelearn.live.view.pose import PoseTracker

_PICTURE_SECONDS = 1 / 30
_PICTURES_PER_PANEL = 3
_SILENCE_SECONDS = 2.0
_MOST_WAITING = 256


class _LocalServer(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """viser would open a tunnel through a public host for any page that asked."""


class _Page:
    def __init__(self, settings: ViewSettings) -> None:
        self._settings = settings
        self.server = server = _LocalServer(settings.host, settings.port, label="glovelearn", verbose=False)
        server.gui.configure_theme(show_logo=False, show_share_button=False)
        server.gui.main_panel.dock_right()
        server.gui.main_panel.set_width(390)
        server.initial_camera.position, server.initial_camera.look_at = CAMERA, (0.0, 0.0, 0.0)
        server.initial_camera.fov = np.radians(45)
        server.scene.configure_default_lights(cast_shadow=False)
        self._waiting = server.gui.add_html('<p style="padding: 0 1em">Waiting for the first frames.</p>')
        self._parts: tuple[PoseTracker, Figure, Panel] | None = None
        self._held: list[Update] = []
        self._status, self._heard = "", 0.0

    def push(self, updates: list[Update]) -> None:
        updates, self._held = self._held + updates, []
        chunk = self._joined([update.chunk for update in updates])
        if self._parts is None:
            if chunk.rate_hz is None:  # which fusion needs
                self._held = updates
                return
            tracker = PoseTracker(chunk, self._settings.layout, self._settings.calibration)
            self._waiting.remove()
            panel = Panel(self.server.gui, chunk, self._settings.recognising)
            self._parts = tracker, Figure(self.server.scene, tracker.layout), panel
        tracker, _, panel = self._parts
        tracker.push(chunk)
        panel.push(chunk)
        panel.add_events([event for update in updates for event in update.events])
        self._status, self._heard = updates[-1].status, time.monotonic()

    def _joined(self, chunks: list[Recording]) -> Recording:
        times = np.concatenate([chunk.times for chunk in chunks])
        whole = chunks[0].with_frames(times, np.concatenate([chunk.values for chunk in chunks]))
        return whole if whole.timed else replace(whole, times=times / self._settings.rate_hz, timed=True)

    def show(self, with_panel: bool) -> None:
        if self._parts is not None:
            tracker, figure, panel = self._parts
            pose = tracker.pose()
            with self.server.atomic():
                figure.show(pose.orientations)
            if with_panel:
                silent = time.monotonic() - self._heard
                stale = [f"No frames for {silent:.0f} s."] if silent > _SILENCE_SECONDS else []
                panel.show(self._status, tracker.notes + stale, pose.angles)


def _receive(file: Any, updates: "queue.Queue[Update]") -> None:
    try:
        while True:
            updates.put(pickle.load(file))
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)  # nothing is left to save, and a stalled browser would hold up an orderly end


def serve() -> None:
    if hasattr(os, "nice"):
        os.nice(5)
    warnings.simplefilter("ignore")  # the recogniser's process gives the same ones
    # viser prints a banner; standard output is for the port alone.
    reply, sys.stdout = sys.stdout, open(os.devnull, "w")  # noqa: SIM115, PTH123
    page = _Page(pickle.load(sys.stdin.buffer))
    print(page.server.get_port(), file=reply, flush=True)
    updates: queue.Queue[Update] = queue.Queue(_MOST_WAITING)
    threading.Thread(target=_receive, args=(sys.stdin.buffer, updates), daemon=True).start()
    pictures = 0
    while True:
        time.sleep(_PICTURE_SECONDS)
        if not updates.empty():
            page.push([updates.get() for _ in range(updates.qsize())])
        if page.server.get_clients():
            pictures += 1
            page.show(with_panel=pictures % _PICTURES_PER_PANEL == 1)


if __name__ == "__main__":
    serve()
