"""The process of a `Job`. It prints its progress and result as lines of JSON, and ends with its input."""

import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.progress import report_progress
from glovelearn.project.building import build_library, train_project
from glovelearn.project.folder import Project

TASKS: dict[str, Callable[..., dict[str, Any]]] = {"train": train_project, "export": build_library}
_REPORT_SECONDS = 0.1


def main(task: str, arguments: dict[str, Any]) -> None:
    # Libraries may print, and standard output is for the reports alone.
    reports, sys.stdout = sys.stdout, sys.stderr
    last_report = ("", 0.0)

    def report(**message: Any) -> None:
        print(json.dumps(message, default=str), file=reports, flush=True)

    def on_progress(title: str, share: float) -> None:
        nonlocal last_report
        if title != last_report[0] or share == 1 or time.monotonic() > last_report[1] + _REPORT_SECONDS:
            last_report = title, time.monotonic()
            report(stage=title, share=share)

    threading.Thread(target=_end_with_parent, daemon=True).start()
    report_progress(on_progress)
    warnings.simplefilter("ignore")
    warnings.simplefilter("default", GloveWarning)
    warnings.showwarning = lambda message, *_, **__: report(warning=str(message))
    try:
        report(result=TASKS[task](Project(Path.cwd()), **arguments))
    except (GloveError, OSError) as error:
        report(error=str(error))


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
