"""Gathers the commands, and turns a user's mistake into one message and exit code 2."""

import atexit
import functools
import gc
import inspect
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

import typer

from glovelearn import __version__
from glovelearn.cli import commands
from glovelearn.cli.output import say
from glovelearn.compute.allocator import reuse_freed_memory
from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.progress import show_progress

Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"glovelearn {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    debug: Debug = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """From data-glove recordings to a deployed gesture recogniser. Start with `init`, then `train`."""
    context.obj = debug


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with the --debug flag, plain warnings and the exit code for mistakes."""

    @functools.wraps(command)
    def run(*, context: typer.Context, debug: bool, **arguments: Any) -> None:
        shown: set[str] = set()

        def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                say(str(message), "warning: ")

        show_progress()
        with warnings.catch_warnings():
            warnings.simplefilter("always", GloveWarning)
            warnings.showwarning = show_once
            try:
                command(**arguments)
            except BrokenPipeError:
                raise
            except (GloveError, OSError) as error:
                if debug or context.obj:
                    raise
                named = isinstance(error, OSError) and error.filename
                say(f"{error.filename}: {error.strerror}." if named else str(error), "error: ")  # type: ignore[union-attr]
                raise typer.Exit(2) from None

    signature = inspect.signature(command, eval_str=True)
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [
        inspect.Parameter("context", keyword, annotation=typer.Context),
        inspect.Parameter("debug", keyword, default=False, annotation=Debug),
    ]
    parameters = [*signature.parameters.values(), *added]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


for _module in pkgutil.iter_modules(commands.__path__):
    _command = getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name)
    app.command(_module.name)(_guarded(_command))


def main() -> None:
    # Importing the scientific stack makes a million lasting objects. Searching them for garbage again and
    # again, and once more at exit, would take a fifth of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # NumPy and SciPy each bring an OpenBLAS, whose idle threads would spin on the cores that the other needs.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    reuse_freed_memory()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may be in a script that the terminal lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="glovelearn")
