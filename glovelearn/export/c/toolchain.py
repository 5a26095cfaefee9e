"""The compilers and the emulator: finding them, and running them on an export."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from glovelearn.core.errors import GloveError

STRICT = ("-std=c99", "-Wall", "-Wextra", "-Werror")
ARM_GCC, QEMU = "arm-none-eabi-gcc", "qemu-system-arm"
# As the Arduino IDE builds: for size, and without what is never called.
FIRMWARE = (
    "-mthumb",
    "-Os",
    "-ffunction-sections",
    "-fdata-sections",
    "-Wl,--gc-sections",
    "--specs=nano.specs",
)


class Board(NamedTuple):
    """A board that QEMU emulates."""

    core: str
    flags: tuple[str, ...]
    machine: tuple[str, ...]
    instructions_per_tick: float  # of its timer, where an instruction lasts a nanosecond


M4F = Board(
    "Cortex-M4F", ("-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"), ("-M", "mps2-an386"), 40
)
_FOUR_MEGABYTES = ("-global", "nrf51-soc.flash-size=0x400000", "-global", "nrf51-soc.sram-size=0x400000")
M0 = Board("Cortex-M0", ("-mcpu=cortex-m0",), ("-M", "microbit", *_FOUR_MEGABYTES), 62.5)


def host_compiler() -> str | None:
    return next(filter(None, map(shutil.which, ("gcc", "clang", "cc"))), None)


def can_cross_compile() -> bool:
    return bool(shutil.which(ARM_GCC) and shutil.which("arm-none-eabi-size"))


def can_emulate() -> bool:
    return can_cross_compile() and bool(shutil.which(QEMU))


@contextmanager
def build_folder(contents: dict[str, str]) -> Iterator[tuple[Path, list[str]]]:
    """A temporary folder with these files, and the paths of the C sources in it."""
    with tempfile.TemporaryDirectory() as name:
        for file, content in contents.items():
            (Path(name) / file).parent.mkdir(exist_ok=True)
            (Path(name) / file).write_text(content, "utf-8")
        yield Path(name), [f"./{file}" for file in contents if file.endswith(".c")]


def run(command: list[Any], folder: Path) -> str:
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise GloveError(
            f"{Path(command[0]).name} failed on the exported C, so nothing was written.",
            fix=done.stderr.strip()[:1500] or f"Its exit code was {done.returncode}.",
        )
    return done.stdout
