"""Long work in a process of its own, so that it can be cancelled and never holds up the glove."""

import json
import subprocess
import sys
import threading
import time
from typing import Any, Literal

from glovelearn.project.folder import Project


class Job:
    """One of `worker.TASKS` with its `arguments`. It writes atomically, so it may end at any time."""

    def __init__(self, project: Project, task: str, **arguments: Any) -> None:
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stage: str | None = None
        self.share = 0.0  # of the stage
        self.warnings: list[str] = []
        self.result: dict[str, Any] | None = None
        self.error: str | None = None
        self._started, self._ended = time.monotonic(), 0.0
        self._cancelled = False
        self._process = subprocess.Popen(
            # -P: a file in the project's folder must not be imported in place of a library.
            [sys.executable, "-P", "-m", "glovelearn.project.worker", task, json.dumps(arguments)],
            cwd=project.path,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # so that Ctrl-C reaches only us
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def seconds(self) -> float:
        return (self._ended or time.monotonic()) - self._started

    def cancel(self) -> None:
        self._cancelled = True
        self._process.kill()
        self.wait()

    def wait(self) -> None:
        self._listener.join()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        for line in self._process.stdout:
            if line.startswith(b"{") and line.rstrip().endswith(b"}"):  # a kill may cut a line short
                self._take_in(json.loads(line))
        self._process.communicate()
        self._ended = time.monotonic()
        if self.result is not None:
            self.state = "done"
        elif self._cancelled:
            self.state = "cancelled"
        else:
            self.error = self.error or "it ended unexpectedly. The terminal may show why."
            self.state = "failed"

    def _take_in(self, message: dict[str, Any]) -> None:
        if "stage" in message:
            self.stage, self.share = message["stage"], message["share"]
        if "warning" in message and message["warning"] not in self.warnings:
            self.warnings.append(message["warning"])
        self.result = message.get("result", self.result)
        self.error = message.get("error", self.error)
