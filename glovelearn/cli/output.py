"""What all commands share: common flags, and results on stdout with everything else on stderr."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

Json = Annotated[bool, typer.Option("--json", help="Print the results alone, as JSON.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]
RunFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Where results go; by default a new folder in runs/."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", envvar="GLOVELEARN_SCHEDULER", help="Run on this Dask cluster."
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a config key, such as data.path=recordings."),
]


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: Any, *, one_line: bool = False) -> None:
    """Strict JSON: arrays become lists, paths text, and NaN null."""
    print(json.dumps(_plain(result), indent=None if one_line else 2, default=str), flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(title=title or None, title_justify="left", box=box.SIMPLE_HEAD, show_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    # Without markup, a label such as "[red]" stays text. Piped output is not folded to 80 columns.
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 1000).print(
        table
    )


def say(message: str, prefix: str = "") -> None:
    """A line for the person, on stderr; further lines are indented under the first."""
    print(prefix + message.replace("\n", "\n" + " " * len(prefix)), file=sys.stderr, flush=True)
