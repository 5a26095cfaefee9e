"""The one error and the one warning that users are meant to read."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import ModuleType


class GloveError(ValueError):
    """A user's mistake or bad input. It is a `ValueError`, and makes a command exit with status 2.

    Parameters
    ----------
    cause : str
        What is wrong.
    where : str or Path, optional
        The file, and the place in it.
    fix : str, optional
        What to do about it.
    """

    def __init__(self, cause: str, where: object = "", fix: str = "") -> None:
        super().__init__(cause, str(where), fix)
        self.cause, self.where, self.fix = cause, str(where), fix

    def __str__(self) -> str:
        head = f"{self.where}: {self.cause}" if self.where else self.cause
        return f"{head}\n{self.fix}" if self.fix else head


class GloveWarning(UserWarning):
    """The work goes on, but the user should know.

    Examples
    --------
    To stop at every such warning instead:

    >>> import warnings
    >>> from glovelearn import GloveWarning
    >>> warnings.simplefilter("error", GloveWarning)
    """


_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def warn(message: str) -> None:
    held = _held.get()
    if held is None:
        warnings.warn(message, GloveWarning, stacklevel=3)
    elif message not in held:
        held.append(message)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect this thread's warnings instead of showing them, to show them later or in another process."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names joined for a message, cut short when there are many."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A fix for a misspelt name: the nearest valid one, or else all of them."""
    valid = sorted(choices)
    spelling_of = {choice.lower(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(word).lower(), spelling_of, n=1)
    if nearest:
        return f"Did you mean {spelling_of[nearest[0]]!r}?"
    return f"Choose from: {listing(valid, 40)}." if valid else "Remove it."


def check_choice(setting: str, value: object, choices: Iterable[str]) -> None:
    valid = list(choices)
    if value not in valid:
        raise GloveError(f"unknown {setting} {value!r}.", fix=suggestion(value, valid))


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise GloveError(
            f"this needs the package {module!r}, which is not installed.",
            fix=f'In your glovelearn checkout, run: pip install ".[{extra}]"',
        ) from error
