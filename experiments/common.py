"""What the benchmarks and reproductions share."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

from glovelearn.study.config import Config, load_config

ROOT = Path(__file__).resolve().parent.parent
# Where each real glove's configs find their recordings.
FOLDERS = {
    "asl_dynamic": "asl-dataglove",
    "auslan": "auslan-hq",
    "uc2017": "uc2017-static",
    "asl_static": "asl-dataglove",
}


def data_folder() -> Path:
    folder = os.environ.get("GLOVELEARN_DATA")
    if not folder:
        raise SystemExit("Set GLOVELEARN_DATA to the folder of public data sets (see docs/public-data.md).")
    return Path(folder).resolve()


def real_config(name: str, *overrides: str) -> Config:
    folder = data_folder() / FOLDERS.get(name.removesuffix("_auto"), name)
    return load_config(ROOT / "configs" / f"{name}.yaml", [f"data.path={folder}", *overrides])


def best_seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of several runs, which is the one that other processes disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, ready for the docs."""
    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
