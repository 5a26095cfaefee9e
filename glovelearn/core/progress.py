"""Progress bars on stderr. They are off in library use until `show_progress` is called."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Listener = Callable[[str, float], None]

_display: Any = None
_listener: Listener | None = None
_lock, _outermost = threading.Lock(), threading.Lock()


def show_progress(shown: bool = True) -> None:
    """Draw bars from now on, if stderr is a terminal or a notebook."""
    from rich.console import Console
    from rich.progress import Progress

    global _display
    console = Console(stderr=True)
    visible = shown and (console.is_terminal or console.is_jupyter)
    _display = Progress(console=console, transient=True, redirect_stdout=False) if visible else None


def report_progress(listener: Listener | None) -> None:
    """In place of drawing bars, tell `listener` the outermost one's title and the share that is done."""
    global _listener
    _listener = listener


@contextmanager
def _reported(listener: Listener, title: str, total: float) -> Iterator[Callable[[float], None]]:
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done
        with _lock:
            done += amount
            listener(title, min(done / total, 1.0) if total else 1.0)

    if not _outermost.acquire(blocking=False):
        yield lambda amount: None
        return
    try:
        advance(0)
        yield advance
    finally:
        _outermost.release()


@contextmanager
def progress(title: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yield a function that advances the bar by an amount. Bars nest, and threads may advance them."""
    if _listener is not None:
        with _reported(_listener, title, total) as advance:
            yield advance
        return
    display = _display
    if display is None:
        yield lambda amount: None
        return
    with _lock:
        task = display.add_task(title, total=total)
        display.start()
    try:
        yield lambda amount: display.advance(task, amount)
    finally:
        with _lock:
            display.remove_task(task)
            if not display.tasks:
                display.stop()
