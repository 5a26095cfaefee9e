"""Python values as the C definitions that the code in `runtime` reads: tables, structs and working memory.

A dict becomes a struct's initialiser, an array a constant table, and a string stands as it is, as a C name.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from glovelearn.export.c import text

# The last few are upper bounds, for estimates where there is no compiler.
_BYTES = {"int8_t": 1, "int16_t": 2, "double": 8, "gl_fused_sensor": 120, "gl_vqf_state": 320}
_BYTES |= {"gl_ekf_state": 88, "gl_madgwick_state": 16, "gl_token": 20, "gl_stream_state": 32}
_WORD_BYTES = 4
_LINE_WIDTH = 110
_MOST_MEASURED_VALUES = 20_000


class Table(NamedTuple):
    """A constant array whose C type is not the one that its dtype implies."""

    values: np.ndarray
    type: str


class Scratch(NamedTuple):
    """A static array for working memory. `expression` is its size in C, where that depends on a macro."""

    size: int
    type: str = "float"
    expression: str = ""


class Struct(NamedTuple):
    """A pointer to a constant struct, or with a list of `fields` to an array of them."""

    type: str
    fields: dict[str, Any] | Sequence[Any]


def columns(at: Any) -> dict[str, Any]:
    """A `gl_columns` of some columns, or of `(groups, size)` columns."""
    return {"count": len(at), "at": np.asarray(at, int)}


@dataclass
class Definitions:
    """Collects definitions in the order in which C needs them."""

    flash_bytes: int = 0  # of the tables
    ram_bytes: int = 0  # of the working memory
    _parts: list[str | tuple[str, Table]] = field(default_factory=list)

    def heading(self, title: str) -> None:
        self._parts.append(f"\n/* ---- {text.comment(title)} ---- */\n")

    def define(self, declaration: str, name: str, value: Any) -> None:
        """A static variable, after all that its `value` points to."""
        initialiser = self.expression(name, value)
        storage = "GL_TABLE" if "const" in declaration else "GL_VARIABLE"
        self._parts.append(f"{storage} {declaration} {name}{'[]' * isinstance(value, list)} = {initialiser};")

    def expression(self, name: str, value: Any) -> str:
        """`value` as C. Whatever has to be defined for it gets a name that begins with `name`."""
        match value:
            case None:
                return "NULL"
            case str():
                return value
            case Scratch(size, kind, expression):
                self.ram_bytes += size * _BYTES.get(kind, _WORD_BYTES)
                self._parts.append(f"GL_SCRATCH {kind} {name}[{expression or max(size, 1)}];")
                return name
            case Struct(kind, dict() as fields):
                self.define(f"const {kind}", name, fields)
                return f"&{name}"
            case Struct(kind, items):
                if items:
                    self.define(kind if kind.endswith("const") else f"const {kind}", name, list(items))
                return name if items else "NULL"
            case np.ndarray():
                return self.expression(name, Table(value, text.type_of(value)))
            case Table(values, kind):
                if values.size:
                    self.flash_bytes += values.size * _BYTES.get(kind, _WORD_BYTES)
                    self._parts.append((name, value))
                return name if values.size else "NULL"
            case dict():
                given = {key: item for key, item in value.items() if item is not None}
                return _braces([f".{key} = {self.expression(f'{name}_{key}', given[key])}" for key in given])
            case list():
                return _braces([self.expression(f"{name}{at}", item) for at, item in enumerate(value)])
            case float() | np.floating():
                return text.number(float(value))
        return str(int(value))

    def source(self, *, hollow: bool = False) -> str:
        """With `hollow`, large tables lack their numbers: they take the same room, and compile at once."""

        def written(name: str, table: Table) -> str:
            if hollow and table.values.size > _MOST_MEASURED_VALUES:
                return f"GL_TABLE const {table.type} {name}[{table.values.size}] = {{1}};"
            return text.table(name, *table)

        return "\n".join(part if isinstance(part, str) else written(*part) for part in self._parts)


def _braces(items: list[str]) -> str:
    line = "{" + (", ".join(items) or "0") + "}"
    if len(line) < _LINE_WIDTH - 40 and "\n" not in line:
        return line
    return "{\n" + "".join("    " + item.replace("\n", "\n    ") + ",\n" for item in items) + "}"
