"""A sampling rate that a file states: in a line above its table, or as a variable or key."""

import math
import re
from collections.abc import Iterable, Mapping

from glovelearn.readers.column_names import split_unit, words_of

# A baud rate or a filter's frequency is not meant, so another first word does not count.
_NAME = re.compile(
    r"(?:(?:sampl(?:e|ing)|update|output|outputdata|frame|data|recording|acquisition)?(?:rate|freq(?:uency)?)"
    r"|fs|sr|srate|sfreq|fps|odr|hz)(?:in)?(?:hz)?"
)
_STATEMENT = re.compile(
    r"(?:^|(?<=[,;|\t]))[\s#/%\"'*]*([A-Za-z][A-Za-z _()\[\]-]{0,40}?)[\s\"']*[:=,;\t][\s,;\"']*"
    r"(\d+(?:\.\d+|,\d+(?= ?k?Hz))?) ?(kHz|Hz|fps)?(?=[\"']?\s*(?:$|[,;|\t]))",
    re.IGNORECASE,
)
_LONGEST_LINE = 500  # characters; longer lines hold data


def is_rate_name(name: str) -> bool:
    """Whether a name such as `sampling_rate`, `Update Rate (Hz)` or `fs` stands for frames per second."""
    return _NAME.fullmatch("".join(words_of(split_unit(name)[0]))) is not None


def rate_in_lines(lines: Iterable[str]) -> float | None:
    """The rate in Hz of a line such as `// Update Rate: 80.0Hz`; None if there is none, or they disagree."""
    rates = {
        float(number.replace(",", ".")) * (1000 if unit.lower() == "khz" else 1)
        for line in lines
        for name, number, unit in _STATEMENT.findall(line[:_LONGEST_LINE])
        if is_rate_name(name)
    }
    return (rates.pop() or None) if len(rates) == 1 else None


def rate_in_values(values: Mapping[str, object]) -> float | None:
    """The rate in Hz among a file's named single values; None if there is none."""
    for name, value in values.items():
        is_number = isinstance(value, int | float) and 0 < value < 1e9 and math.isfinite(value)
        if is_number and is_rate_name(name):
            return float(value)  # type: ignore[arg-type]
    return None
