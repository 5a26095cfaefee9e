"""Checks of the numbers that steps take as arguments."""

import math
from numbers import Integral, Real

from glovelearn.core.errors import GloveError


def check_count(step: str, name: str, value: object, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise GloveError(f"{name} must be a whole number from 1 to {most:,}, but is {value!r}.", step)


def check_positive(step: str, name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise GloveError(f"{name} must be a number above 0, but is {value!r}.", step)


def check_flag(step: str, name: str, value: object) -> None:
    if value not in (True, False):
        raise GloveError(f"{name} must be true or false, but is {value!r}.", step)
