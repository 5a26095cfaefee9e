"""Building exported C: on this machine to run it, and for a Cortex-M4 to measure it."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.export.c.source import Program
from glovelearn.export.checking import Answers

STRICT = ("-std=c99", "-Wall", "-Wextra", "-Werror")
# Without the floating-point unit, which is the larger build.
_CORTEX_M4 = (
    "-mcpu=cortex-m4", "-mthumb", "-Os", "-ffunction-sections", "-fdata-sections", "-fstack-usage",
    "-Wl,--gc-sections", "--specs=nano.specs", "--specs=nosys.specs",
)  # fmt: skip
# The compiler reports no stack for libm, whose deepest call (sinf of a large angle) takes about this.
_LIBM_STACK = 512
# More than any stages, model and libm together have been measured to take.
_CODE_ALLOWANCE, _STACK_ALLOWANCE = 24 * 1024, 4096
_BYTES = {"float": 4, "double": 8, "int32_t": 4, "int8_t": 1}


class Size(NamedTuple):
    flash_bytes: int
    ram_bytes: int  # static and stack, without the take, which the caller holds
    measured: bool  # by arm-none-eabi-gcc; else it is an estimate


def host_compiler() -> str | None:
    return next(filter(None, map(shutil.which, ("gcc", "clang", "cc"))), None)


def run_on_host(program: Program, takes: Sequence[Recording], flags: Sequence[str] = ("-O3",)) -> Answers:
    """What the compiled C says of `takes`, whose channels are in the model's order."""
    with _sources(program, "check.c") as (folder, sources):
        with (folder / "takes").open("wb") as file:
            for take in takes:
                file.write(np.array([len(take), take.timed], np.int32).tobytes())
                file.write((take.times - take.times[0]).astype(np.float32).tobytes() if take.timed else b"")
                file.write(take.values.astype(np.float32).tobytes())
        _run([host_compiler(), *STRICT, *flags, *sources, "-lm", "-o", "check"], folder)
        printed = _run([folder / "check", "takes"], folder)
    label, likeliest, confidence = np.array(printed.split(), float).reshape(-1, 3).T
    return Answers(likeliest.astype(int), label >= 0, confidence)


def size_of(program: Program) -> Size:
    """Of the least program that calls the model, so with libm and the start-up code."""
    compiler, sizer = shutil.which("arm-none-eabi-gcc"), shutil.which("arm-none-eabi-size")
    if not (compiler and sizer):
        buffer = 4 * program.context["width"] * (program.context["frames"] or 1)
        stack = _STACK_ALLOWANCE + 64 * program.context["widest"]
        return Size(table_bytes(program) + _CODE_ALLOWANCE, buffer + stack, measured=False)
    # A table takes the same room whatever it holds, and millions of numbers are slow to compile.
    hollow = re.sub(r"= \{\n[^{}]{100000,}\}", "= {1}", program.context["body"])
    program = replace(program, context=program.context | {"body": hollow})
    with _sources(program, "smallest_program.c") as (folder, sources):
        _run([compiler, *STRICT, *_CORTEX_M4, *sources, "-lm", "-o", "firmware"], folder)
        code, data, zeroed = map(int, _run([sizer, "firmware"], folder).splitlines()[1].split()[:3])
        reports = "".join(path.read_text("utf-8") for path in folder.glob("*.su"))
    # Nothing recurses, so all functions' frames together bound the deepest chain of calls.
    stack = sum(int(line.split("\t")[1]) for line in reports.splitlines()) + _LIBM_STACK
    return Size(code + data, data + zeroed + stack, measured=True)


def table_bytes(program: Program) -> int:
    tables = re.findall(r"^static const (\w+) \w+\[([\d *]+)\]", program.context["body"], re.MULTILINE)
    numbers = sum(_BYTES[kind] * int(np.prod(list(map(int, shape.split("*"))))) for kind, shape in tables)
    return numbers + sum(len(label.encode("utf-8", "replace")) + 8 for label in program.context["labels"])


@contextmanager
def _sources(program: Program, main: str) -> Iterator[tuple[Path, list[str]]]:
    with tempfile.TemporaryDirectory() as name:
        # No export has a plus in its name.
        contents = program.files() | {"main+.c": program.render(main)}
        for file, content in contents.items():
            (Path(name) / file).write_text(content, "utf-8")
        yield Path(name), [f"./{file}" for file in contents if file.endswith(".c")]


def _run(command: list[Any], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise GloveError(
            f"{Path(command[0]).name} failed on the exported C, so nothing was written.",
            fix=done.stderr.strip()[:1500] or f"Its exit code was {done.returncode}.",
        )
    return done.stdout
