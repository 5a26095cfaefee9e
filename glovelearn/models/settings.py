"""Checks of the models' numeric settings."""

from numbers import Integral, Real

from glovelearn.core.errors import GloveError

# Beyond this factor from one, a setting's reciprocal or square leaves the range of floating point.
_EXTREME = 1e100


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) <= _EXTREME


def check_positive_or_auto(setting: str, value: object) -> None:
    if value != "auto" and not (is_number(value) and float(value) >= 1 / _EXTREME):  # type: ignore[arg-type]
        raise GloveError(f"{setting} is {value!r}.", fix="Give a number above zero, or auto.")


def check_count(setting: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise GloveError(f"{setting} is {value!r}.", fix=f"Give a whole number of at least {least}.")


def check_seed(value: object) -> None:
    if value is not None and not (isinstance(value, Integral) and 0 <= int(value) < 2**32):
        raise GloveError(f"random_state is {value!r}.", fix="Give a whole number from 0 to 4294967295.")
