"""Numbers and users' text as C."""

import re
import textwrap

import numpy as np

from glovelearn.core.errors import GloveError

_TYPES = {"float": np.float32, "double": np.float64, "int32_t": np.int32, "int8_t": np.int8}
# A question mark could start a trigraph.
_PLAIN_BYTES = frozenset(range(32, 127)) - set(b'"\\?')
_PER_LINE = {"float": 7, "double": 4, "int32_t": 16, "int8_t": 20}


def literal(text: str) -> str:
    """A string literal of `text` in UTF-8, whatever encoding the compiler assumes."""
    data = text.encode("utf-8", "replace")
    return '"' + "".join(chr(byte) if byte in _PLAIN_BYTES else f"\\{byte:03o}" for byte in data) + '"'


def comment(text: str) -> str:
    """`text` on one line that can neither end a comment, open one, nor continue on the next line."""
    visible = "".join(letter if letter.isprintable() and letter != "\\" else " " for letter in text)
    return textwrap.shorten(re.sub(r"(\*(?=/)|/(?=\*)|\?(?=\?))", r"\1 ", visible), 300)


def identifier(stem: str) -> str:
    """What starts the public names of files called `stem`."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_.-]*", stem):
        raise GloveError(
            f"the name {stem!r} cannot start C identifiers.",
            "--out",
            "Start it with a letter and use only letters, digits and _, or give a folder.",
        )
    return re.sub(r"\W", "_", stem.lower())


def number(value: float, real: str = "float") -> str:
    return _constants(np.array([value]), real)[0]


def type_of(array: np.ndarray) -> str:
    """Whole numbers stay whole, and the others become single precision."""
    return "float" if array.dtype.kind == "f" else "int8_t" if array.dtype == np.int8 else "int32_t"


def table(name: str, array: np.ndarray, kind: str) -> str:
    """A constant array of the C type `kind`, row after row."""
    words, per_line = _constants(array, kind), _PER_LINE[kind]
    lines = ",\n    ".join(", ".join(words[at : at + per_line]) for at in range(0, len(words), per_line))
    start = f"GL_TABLE const {kind} {name}[{' * '.join(map(str, array.shape))}] = {{"
    return f"{start}{lines}}};" if len(start + lines) < 105 else f"{start}\n    {lines}\n}};"


def _constants(values: np.ndarray, kind: str) -> list[str]:
    with np.errstate(over="ignore"):
        narrow = values.ravel().astype(_TYPES[kind])
    if not np.isfinite(narrow).all():
        raise GloveError(
            "the model holds numbers that are too large for single precision.",
            fix="Train it again with the step `standardize` last.",
        )
    words = narrow.astype(str).tolist()
    return [f"{word}f" for word in words] if kind == "float" else words
