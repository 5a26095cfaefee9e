"""The one table reader."""

import io
from dataclasses import dataclass, field

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.readers.options import ReadOptions


@dataclass
class Table:
    source: str
    names: list[str]
    columns: list[np.ndarray]
    lines: np.ndarray
    notes: list[str] = field(default_factory=list)

    def named_if_bare(self, names: list[str], owner: str) -> "Table":
        if self.names[0] == "ch0":
            self.names = names
        return self


def parse_table(text: str, source: str, options: ReadOptions) -> Table:
    import pandas as pd

    from glovelearn.readers.roles import TAGS, find_roles

    lines = text.split("\n", 3)
    skip = int(text.startswith("#"))
    first = lines[skip]
    separator = "," if "," in first else r"\s+"
    cells = first.split(",") if "," in first else first.split()
    headed = any(cell[:1].isalpha() for cell in cells)
    names = options.columns or (cells if headed else [f"ch{index}" for index in range(len(cells))])
    tags = {column: str for role, column in find_roles(names, options)[0].items() if role in TAGS}
    try:
        frame = pd.read_csv(io.StringIO(text), sep=separator, header=None, skiprows=skip + headed, dtype=tags)
    except ValueError as error:
        raise GloveError(f"is not a table ({error}).", source) from error
    columns = [frame[name].to_numpy() for name in frame]
    return Table(source, names, columns, np.arange(len(frame)) + skip + headed + 1)


def bare_names(count: int, options: ReadOptions, source: str) -> list[str]:
    return options.columns or [f"ch{index}" for index in range(count)]


def plain_label(text: str) -> str:
    return text.removesuffix(".0")
