"""YAML that reads as people mean it, and that remembers the line of each key."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.text import decode_text

MAX_BYTES = 256 * 1024
MAX_DEPTH = 32
MAX_VALUES = 100_000  # counted with aliases expanded

KeyPath = tuple[str | int, ...]

# YAML 1.2's scalars. Under PyYAML's own, the sign "no" is False, subject 010 is 8 and 1e-3 is text.
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,30})")
_FLOAT = re.compile(r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]?\d+)")
_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


@dataclass
class Document:
    """Parsed YAML, and where each key came from."""

    data: Any
    source: str = ""
    places: dict[KeyPath, str] = field(default_factory=dict)

    def place(self, path: KeyPath) -> str:
        """File and line of `path`, or of the nearest key above it."""
        for length in range(len(path), 0, -1):
            if path[:length] in self.places:
                return self.places[path[:length]]
        return self.source


def read_yaml(path: str | Path) -> Document:
    try:
        with Path(path).open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise GloveError(f"cannot be read: {error.strerror}.", path) from error
    if len(raw) > MAX_BYTES:
        raise GloveError(f"is larger than {MAX_BYTES // 1024} KB, the limit for a YAML file.", path)
    text, notes = decode_text(raw, str(path))
    for note in notes:
        warn(f"{path}: {note}")
    return parse_yaml(text, str(path))


def parse_yaml(text: str, source: str) -> Document:
    document = Document(None, source)
    # Text copied from a page or a word processor brings these along.
    text = text.replace("\u00a0", " ").replace("\u200b", "").replace("\ufeff", "").rstrip("\x1a")
    text = _CODE_FENCE.sub("", text)
    try:
        _check_depth(text, source)
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f"{source}, line {mark.line + 1}" if mark else source
        fix = "Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else ""
        raise GloveError(f"this is not valid YAML: {error.problem}.", where, fix) from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise GloveError("holds a control character.", f"{source}, line {line}", "Remove it.") from error
    if root is not None:
        document.data = _value(root, (), document)
    return document


def _check_depth(text: str, source: str) -> None:
    depth = 0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise GloveError(f"is nested deeper than the limit of {MAX_DEPTH} levels.", source)


def _value(node: yaml.Node, path: KeyPath, document: Document) -> Any:
    if len(path) > MAX_DEPTH or len(document.places) > MAX_VALUES:
        raise GloveError(
            f"its aliases expand past the limit of {MAX_VALUES:,} values or {MAX_DEPTH} levels.",
            document.source,
        )
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _plain_scalar(node.value)

    def place(child: yaml.Node) -> str:
        return f"{document.source}, line {child.start_mark.line + 1}"

    if isinstance(node, yaml.SequenceNode):
        document.places.update({(*path, index): place(item) for index, item in enumerate(node.value)})
        return [_value(item, (*path, index), document) for index, item in enumerate(node.value)]
    mapping: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key, item in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise GloveError("a key must be a word.", place(key), "Put text that starts with { in quotes.")
        if key.value in mapping:
            raise GloveError(f"the key {key.value!r} is given twice.", place(key), "Keep one of them.")
        document.places[(*path, key.value)] = place(key)
        value = _value(item, (*path, key.value), document)
        if key.value == "<<" and isinstance(value, dict):
            merged |= value
        else:
            mapping[key.value] = value
    return merged | mapping


def _plain_scalar(text: str) -> Any:
    if len(text) > 1 and text[0] + text[-1] in ("“”", "‘’"):
        return text[1:-1]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


class _Dumper(yaml.SafeDumper):
    """Quotes the text that `parse_yaml` would take for something else."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        style = None if _plain_scalar(data) == data else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", data, style=style)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_str)


def yaml_text(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True)
