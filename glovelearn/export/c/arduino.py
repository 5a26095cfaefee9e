"""An export as a library for the Arduino IDE and PlatformIO, with sketches to record and to recognise."""

import re
from collections.abc import Sequence
from importlib.resources import files

from glovelearn.core.recording import Channel
from glovelearn.core.units import SI_UNITS, XYZ
from glovelearn.export.c.source import Program

# The flex sensors of sketches/sensors.h, in its order.
_FINGERS = ("thumb", "index", "middle", "ring", "little")
_LONGEST_NAME = 63


def library_name(wanted: str) -> str:
    """`wanted` in the letters that Arduino allows in a library's name."""
    return re.sub(r"[^A-Za-z0-9_.-]", "_", wanted).lstrip("_.-")[:_LONGEST_NAME] or "glove"


def library_files(program: Program, channels: Sequence[Channel], name: str) -> dict[str, str]:
    """The text of each file, by its path in the library."""
    sketches = files(__package__) / "sketches"
    sensors, record = (
        (sketches / "Record" / file).read_text("utf-8") for file in ("sensors.h", "Record.ino")
    )
    return {
        "library.properties": program.render("library.properties", library=name),
        **{f"src/{file}": content for file, content in program.files().items()},
        "examples/Record/Record.ino": record,
        "examples/Record/sensors.h": sensors,
        "examples/Recognise/Recognise.ino": program.render("Recognise.ino", readings=_readings(channels)),
        "examples/Recognise/sensors.h": sensors,
    }


def _readings(channels: Sequence[Channel]) -> list[str | None]:
    """For each channel, the member of the sketch's `Readings` that holds it, or None if there is none."""
    inertial = [item for item in channels if item.quantity in ("acc", "gyr") and item.axis in XYZ]
    flex = [item for item in channels if item.quantity == "flex"]
    fingers = [
        next((at for at, word in enumerate(_FINGERS) if word in item.name.lower()), None) for item in flex
    ]
    if None in fingers or len(set(fingers)) < len(fingers):
        fingers = list(range(len(_FINGERS)))
    members = {item: f"flex[{finger}]" for item, finger in zip(flex, fingers, strict=False)}
    # Where the recordings stated no unit, their scale is not known, and only the user can fill it in.
    members |= {
        item: f"{item.quantity}[{XYZ.index(item.axis)}]"
        for item in inertial
        if item.sensor == inertial[0].sensor and item.unit == SI_UNITS[item.quantity]
    }
    return [members.get(item) for item in channels]
