"""Key presses, from a small table of gesture to key."""

import re
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from glovelearn.core.errors import GloveError, import_extra, suggestion
from glovelearn.core.yaml_file import read_yaml
from glovelearn.live.outputs.base import EventMessage, Output

_EXAMPLE = 'Write keys:wave=space,fist=ctrl+z, or keys:FILE.yaml with lines such as "wave: space".'
_SPELLINGS = {
    "escape": "esc",
    "return": "enter",
    "control": "ctrl",
    "pageup": "page_up",
    "pagedown": "page_down",
}


class KeyOutput(Output):
    """The keys go to whichever window has the focus. Gestures that are not in `table` press nothing."""

    def __init__(self, table: dict[str, str], where: str = "keys") -> None:
        super().__init__(where)
        keyboard = _import_keyboard()
        self._keys = {
            label: _chord(text, keyboard, f"{where}, gesture {label!r}") for label, text in table.items()
        }
        self._keyboard = keyboard.Controller()

    @classmethod
    def open(cls, address: str, labels: Sequence[str]) -> Self:
        table, where = key_table(address), f"keys:{address}"
        for label in table:
            if label not in labels:
                raise GloveError(f"the model has no gesture {label!r}.", where, suggestion(label, labels))
        return cls(table, where)

    def send_event(self, event: EventMessage) -> None:
        if event["label"] in self._keys:
            *held, last = self._keys[event["label"]]
            with self._keyboard.pressed(*held):
                self._keyboard.tap(last)


def key_table(address: str) -> dict[str, str]:
    """Gesture -> keys, from `GESTURE=KEY,...` or from a YAML file."""
    if address and ("=" not in address or Path(address).suffix in (".yaml", ".yml")):
        table = read_yaml(address).data
    else:
        pairs = [pair.partition("=") for pair in address.split(",")]
        table = {label.strip(): key.strip() for label, _, key in pairs}
    is_table = isinstance(table, dict) and all(
        isinstance(key, str | int) and key != "" for key in table.values()
    )
    if not is_table or not table:
        raise GloveError("expected a key for each gesture.", f"keys:{address}", _EXAMPLE)
    return {str(label): str(key) for label, key in table.items()}


def _chord(text: str, keyboard: ModuleType, where: str) -> list[Any]:
    """`ctrl+z` as the keys to hold and then the one to tap."""
    named, keys = keyboard.Key.__members__, []
    for word in re.split(r"(?<=[^+])\+", text):
        name = _SPELLINGS.get(word.lower(), word.lower())
        if len(word) != 1 and name not in named:
            raise GloveError(f"unknown key {word!r}.", where, suggestion(word, named))
        keys.append(word if len(word) == 1 else named[name])
    return keys


def _import_keyboard() -> ModuleType:
    if find_spec("pynput") is None:
        import_extra("pynput", "keys")
    try:
        return import_module("pynput.keyboard")
    except ImportError as error:  # which is also how pynput says that it found no screen
        fix = "Run it on a desktop. On Linux, that needs X11 and DISPLAY."
        raise GloveError("there is no screen to send keys to.", "--send keys", fix) from error
