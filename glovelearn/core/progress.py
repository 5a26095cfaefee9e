"""Progress bars on stderr. They are off in library use until `show_progress` is called."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_display: Any = None
_lock = threading.Lock()


def show_progress(shown: bool = True) -> None:
    """Draw bars from now on, if stderr is a terminal or a notebook."""
    from rich.console import Console
    from rich.progress import Progress

    global _display
    console = Console(stderr=True)
    visible = shown and (console.is_terminal or console.is_jupyter)
    _display = Progress(console=console, transient=True, redirect_stdout=False) if visible else None


@contextmanager
def progress(title: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yield a function that advances the bar by an amount. Bars nest, and threads may advance them."""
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
