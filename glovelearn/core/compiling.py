"""Compiling hot loops with numba, wherever glovelearn is installed."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit(**options)`, with the machine code kept on disk if there is a folder to write it to."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # The install and the home folder are both read-only, as in many containers.
            return njit(**options)(function)

    return decorate
