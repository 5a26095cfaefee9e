"""What one setting may be in a sweep: a range or choices, in the spellings that people write."""

import json
import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

from glovelearn.core.errors import GloveError, suggestion, warn
from glovelearn.models.settings import is_number

# A range this wide is searched on a log scale unless it says otherwise.
LOG_RATIO = 100
CHOICE_WORDS = ("choices", "choice", "values", "options", "categorical", "grid")

_FORMS = "Write choices as [1, 10, 100], or a range as {low: 0.01, high: 100, log: true}."
_ALIASES = {
    **dict.fromkeys(("low", "min", "from", "lower", "start"), "low"),
    **dict.fromkeys(("high", "max", "to", "upper", "stop"), "high"),
    **dict.fromkeys(("type", "scale", "distribution"), "kind"),
    **dict.fromkeys(CHOICE_WORDS, "choices"),
    "log": "log",
    "step": "step",
}
# What each word for a kind of range says about it.
_KINDS: dict[str, dict[str, bool]] = {
    **{word: {} for word in ("range", "bounds", "float", "real")},
    **{word: {"log": False} for word in ("uniform", "linear")},
    **{word: {"log": True} for word in ("log", "loguniform", "loguniformvalues", "logarithmic")},
    **{word: {"whole": True} for word in ("int", "integer", "randint", "intuniform")},
}
_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?)\s*"
_CALL = re.compile(rf"(?P<kind>[a-z_ -]+)[(\[]{_NUMBER},{_NUMBER}[)\]]", re.IGNORECASE)
_SPAN = re.compile(rf"{_NUMBER}(?:\.\.\.?|to|:|-|–){_NUMBER}[,(\s]*(?P<kind>[a-z_-]*)\)?", re.IGNORECASE)


def label_of(value: Any) -> str:
    """A value as it is shown, and as Optuna stores a choice."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class Choices:
    values: list[Any]

    @property
    def size(self) -> float:
        return len(self.values)

    @property
    def extremes(self) -> list[Any]:
        """The values to check before a search starts."""
        return self.values

    def distribution(self) -> Any:
        from optuna.distributions import CategoricalDistribution

        return CategoricalDistribution([label_of(value) for value in self.values])

    def value(self, drawn: Any) -> Any:
        return next(value for value in self.values if label_of(value) == drawn)

    def parameter(self, value: Any) -> Any:
        return label_of(value)

    def __str__(self) -> str:
        return ", ".join(map(label_of, self.values))


@dataclass(frozen=True)
class Range:
    """From `low` to `high`, both included."""

    low: float
    high: float
    log: bool = False
    whole: bool = False
    step: float | None = None

    @property
    def size(self) -> float:
        step = self.step or int(self.whole)
        return round((self.high - self.low) / step) + 1 if step else math.inf

    @property
    def extremes(self) -> list[Any]:
        return [self.value(self.low), self.value(self.high)]

    def distribution(self) -> Any:
        from optuna.distributions import FloatDistribution, IntDistribution

        if self.whole:
            return IntDistribution(int(self.low), int(self.high), self.log, int(self.step or 1))
        return FloatDistribution(self.low, self.high, self.log, self.step)

    def value(self, drawn: Any) -> Any:
        if self.whole:
            return int(drawn)
        # Few digits keep best.yaml readable; a grid's points keep all but their rounding error.
        return float(min(max(float(f"{drawn:.{12 if self.step else 5}g}"), self.low), self.high))

    def parameter(self, value: Any) -> Any:
        return value

    def __str__(self) -> str:
        manner = ", log scale" if self.log else f" in steps of {self.step:g}" if self.step else ""
        return f"{self.low:g} to {self.high:g}{manner}"


Options = Choices | Range


def read_options(key: str, written: Any, takes: type | None) -> Options:
    """`takes` is int or float for a numeric setting, and Real to let the range's ends decide."""
    parts = _parts(written)
    if "choices" not in parts:
        return _range(parts, takes)
    values = parts.pop("choices")
    if parts:
        raise GloveError("choices cannot have a range's keys as well.", fix=_FORMS)
    if not isinstance(values, list) or not values:
        raise GloveError(f"expected a list of choices, but got {values!r:.60}.", fix=_FORMS)
    if values is written and len(values) == 2 and all(map(is_number, values)) and takes is float:
        low, high = sorted(values)
        warn(f"search: {key} has two choices. For the range between, write {{low: {low}, high: {high}}}.")
    return Choices(list({label_of(value): value for value in values}.values()))


def _parts(written: Any) -> dict[str, Any]:
    """Any spelling as some of: choices, low, high, step, log and whole."""
    if isinstance(written, dict):
        return _mapping_parts(written)
    if isinstance(written, list):
        if len(written) == 3 and all(map(is_number, written[:2])) and _word(written[2]) in _KINDS:
            return {"low": written[0], "high": written[1], **_kind(written[2])}
        return {"choices": written}
    if isinstance(written, str) and (match := _CALL.fullmatch(written) or _SPAN.fullmatch(written)):
        low, high = (float(text) for text in match.groups() if text != match["kind"])
        return {"low": low, "high": high, **_kind(match["kind"] or "range")}
    raise GloveError(f"{label_of(written):.60} is neither a range nor choices.", fix=_FORMS)


def _mapping_parts(written: dict[str, Any]) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for name, value in written.items():
        alias = _ALIASES.get(_word(name))
        if _word(name) in _KINDS and isinstance(value, list) and len(value) == 2:
            found = {"low": value[0], "high": value[1], **_kind(name)}
        elif alias == "kind":
            found = {} if _word(value) in CHOICE_WORDS else _kind(value)
        elif alias is not None:
            found = {alias: value}
        elif _word(name) in _KINDS:
            raise GloveError(f"{name} needs a low and a high end, such as [1, 100].")
        else:
            raise GloveError(f"unknown key {name!r}.", fix=suggestion(name, [*_ALIASES, "range"]))
        for part, said in found.items():
            if parts.setdefault(part, said) != said:
                raise GloveError(f"{name} contradicts what comes before it.", fix="Keep one of them.")
    return parts


def _word(text: Any) -> str:
    return re.sub(r"[-_ ]", "", str(text).lower())


def _kind(word: Any) -> dict[str, bool]:
    if _word(word) not in _KINDS:
        raise GloveError(f"unknown kind of range {word!r}.", fix=suggestion(word, _KINDS))
    return _KINDS[_word(word)]


def _range(parts: dict[str, Any], takes: type | None) -> Range:
    low, high, step = parts.get("low"), parts.get("high"), parts.get("step")
    if low is None or high is None or not (is_number(low) and is_number(high)):
        raise GloveError("a range needs a number for low and one for high.", fix=_FORMS)
    if takes is None:
        raise GloveError("this setting is not a number, so it has no range.", fix="List choices: [a, b].")
    if low >= high:
        raise GloveError(f"low, {low:g}, is not below high, {high:g}.", fix="Put the smaller number first.")
    if step is not None and not (is_number(step) and 0 < step <= high - low):
        raise GloveError(f"step is {step!r}.", fix=f"Give a number above 0, up to {high - low:g}.")
    log = parts.get("log", step is None and low > 0 and high >= LOG_RATIO * low)
    if not isinstance(log, bool):
        raise GloveError(f"log is {log!r}.", fix="Write true or false.")
    if log and (low <= 0 or step is not None):
        raise GloveError("a log scale needs a low above zero, and has no step.")
    looks_whole = high - low > 1 and not any(number % 1 for number in (low, high, step or 1))
    whole = takes is int or parts.get("whole", takes is Real and looks_whole)
    if whole and any(number % 1 or abs(number) > 2**53 for number in (low, high, step or 1)):
        raise GloveError("this range is of whole numbers, so its ends and step must be whole too.")
    if step is not None:
        high = float(f"{low + step * math.floor((high - low) / step + 1e-9):.12g}")
    return Range(low, high, log, whole, step)
