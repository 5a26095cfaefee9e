"""From the text after `--source` to a source."""

import re
from pathlib import Path
from typing import Any

from glovelearn.core.errors import GloveError
from glovelearn.core.settings import validated
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.replay import Replay
from glovelearn.live.sources.serial_port import SerialPort, only_port
from glovelearn.live.sources.text import StandardInput
from glovelearn.readers.options import ReadOptions

DEFAULT_BAUD = 115_200
_SPELLINGS = {"-": "stdin", "sim": "simulator", "simulate": "simulator", "simulated": "simulator"}
_CHOICES = "Choose from: a port such as /dev/ttyUSB0 or COM3, serial, stdin, replay:FILE, simulator."


def open_source(
    text: str,
    model: Any = None,
    *,
    baud: int = DEFAULT_BAUD,
    speed: float | None = None,
    subject: str | None = None,
    **reading: Any,
) -> Source:
    """A port's name, `serial`, `stdin`, `replay:FILE` or `simulator[:KEY=VALUE,...]`.

    Lines and files are read as the training files of `model` were, but for the `data` keys in `reading`.
    A file or the simulator plays at `speed` times real time, or else at once; `subject` is whom it simulates.
    """
    scheme, _, rest = text.partition(":")
    scheme = _SPELLINGS.get(scheme, scheme)
    if scheme == "simulator":
        from glovelearn.live.sources.simulated import Simulator

        given = {"subject": subject, "rate_hz": reading.pop("rate_hz", None)}
        if reading:
            raise GloveError("the simulator has no lines to read.", "--set", "Write simulator:KEY=VALUE.")
        return Simulator(
            {key: value for key, value in given.items() if value} | _settings(rest), speed, model
        )
    reading = _merged((model and model.reading) or {}, reading)
    if scheme == "replay":
        if not rest:
            raise GloveError("the file is missing.", "--source replay", "Write replay:FILE.")
        return Replay(rest, reading, speed, model and model.rate_hz_)
    options, expected = validated(ReadOptions, reading), model.channels_ if model else ()
    if scheme == "stdin" and not rest:
        return StandardInput(options, expected)
    if scheme == "serial":
        return SerialPort(rest or only_port(), baud, options, expected)
    if Path(text).is_file():
        raise GloveError("is a file, not a port.", text, f"Write --source replay:{text}")
    if not re.search(r"[/\\]|^COM\d+$", text, re.IGNORECASE) and not Path(text).exists():
        raise GloveError(f"unknown source {text!r}.", fix=_CHOICES)
    return SerialPort(text, baud, options, expected)


def _merged(trained: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A unit that is given for one quantity leaves the model's units of the others as they are."""
    both = {key for key in given if isinstance(given[key], dict) and key in trained}
    return trained | given | {key: trained[key] | given[key] for key in both}


def _settings(text: str) -> dict[str, Any]:
    from glovelearn.study.overrides import parse_override

    if text and not all("=" in pair for pair in text.split(",")):
        raise GloveError(
            "expected KEY=VALUE.", f"simulator:{text}", "For example: simulator:gestures=swipes,layout=wrist"
        )
    return dict(parse_override(pair) for pair in text.split(",") if pair)
