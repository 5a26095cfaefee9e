"""Reading options given on the command line, where there is no config to override."""

from collections.abc import Sequence
from typing import Any

from glovelearn.study.overrides import parse_override, set_key


def stated_options(overrides: Sequence[str] | None, rate_hz: float | None) -> dict[str, Any]:
    """`--set` and `--rate` as keys of the `data` section; `data.` before a key may be left out."""
    options: dict[str, Any] = {} if rate_hz is None else {"rate_hz": rate_hz}
    for text in overrides or ():
        set_key(options, *parse_override("data." + text.strip().removeprefix("data.")))
    return options.pop("data", {}) | options
