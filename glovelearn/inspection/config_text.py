"""A config as YAML text, with a comment above each key that was guessed."""

import json
import re
import textwrap
from typing import Any

from glovelearn.core.yaml_file import parse_yaml

_COMMENT_WIDTH = 100


def config_text(sections: dict[str, Any], heading: list[str], notes: dict[str, list[str]]) -> str:
    """`heading` stands at the top, and each of `notes` above its dotted key."""
    top = [line for text in heading for line in _comment(text, "")]
    return "\n".join([*top, *_lines(sections, notes), ""])


def _comment(text: str, indent: str) -> list[str]:
    # A line break in a label must not end the comment.
    printable = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.wrap(
        printable,
        _COMMENT_WIDTH,
        initial_indent=f"{indent}# ",
        subsequent_indent=f"{indent}# ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _lines(section: dict[str, Any], notes: dict[str, list[str]], path: tuple[str, ...] = ()) -> list[str]:
    lines, indent = [], "  " * len(path)
    for key, value in section.items():
        lines += [""] if not path and key != "seed" else []
        for reason in notes.get(".".join((*path, key)), []):
            lines += _comment(reason, indent)
        if isinstance(value, dict) and value:
            lines += [f"{indent}{_inline(key)}:", *_lines(value, notes, (*path, key))]
        else:
            lines.append(f"{indent}{_inline(key)}: {_inline(value)}")
    return lines


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if not isinstance(value, str):
        return json.dumps(value)
    is_word = re.fullmatch(r"[^\W\d]\w+", value) and value.lower() not in ("no", "yes", "on", "off")
    if is_word and parse_yaml(value, "").data == value:
        return value
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(sign if sign.isprintable() else f"\\U{ord(sign):08x}" for sign in escaped) + '"'
