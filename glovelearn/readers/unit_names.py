"""The spellings of units in headers, and their factors to the units used inside."""

import math
import re
import unicodedata

from glovelearn.core.units import COUNTS, GRAVITY

_DEGREE = math.pi / 180
_ACCELERATION = {"m/s^2": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000}
_ANGLE = {"rad": 1.0, "deg": _DEGREE}
FACTORS = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    "acc": _ACCELERATION,
    "linear_acc": _ACCELERATION,
    "gyr": {"rad/s": 1.0, "deg/s": _DEGREE, "mdps": _DEGREE / 1000, "rpm": math.tau / 60},
    "mag": {"uT": 1.0, "nT": 1e-3, "mT": 1e3, "T": 1e6, "gauss": 100.0, "mgauss": 0.1},
    "euler": _ANGLE,
    "angle": _ANGLE,
}
# Positions stay in the tracker's unit, unless `data.units.position` names it.
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec msecs millis millisecond milliseconds",
    "us": "us usec usecs micros microsecond microseconds",
    "ns": "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
    "m/s^2": "m/s2 m/sec2 m/s/s ms-2 ms2 mps2 mss",
    "g": "g gs g's",
    "mg": "mg millig",
    "rad": "rad radian radians",
    "deg": "deg degs degree degrees",
    "rad/s": "rad/s rad/sec rads-1 rads radps",
    "deg/s": "deg/s deg/sec degree/s degrees/s degrees/sec degrees/second degs-1 dps",
    "mdps": "mdps",
    "rpm": "rpm",
    "uT": "ut microtesla",
    "nT": "nt",
    "mT": "mt",
    "T": "t tesla",
    "gauss": "gauss",
    "mgauss": "mgauss milligauss",
    "local_flux": "local localflux",
    "mV": "mv",
    "uV": "uv",
    "V": "v volt volts",
    "ohm": "ohm ohms ω",
    "%": "% percent",
    COUNTS: "counts count raw lsb adc",
    "": "nounits none au - unitless",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def known_unit(text: str, quantity: str = "") -> str | None:
    """The standard spelling of a unit, or None if it is not one that we know."""
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).lower()
    plain = re.sub(r"[\s()\[\]^*·._]", "", plain).replace("°", "deg").replace("μ", "u").replace("−", "-")
    if quantity == "mag" and plain in ("g", "gs", "mg"):
        return "mgauss" if plain == "mg" else "gauss"
    return _UNITS.get(plain)
