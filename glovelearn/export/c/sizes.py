"""The flash and RAM that an export takes on a microcontroller."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from glovelearn.export.c import toolchain
from glovelearn.export.c.source import Program

KB = 1024
# Of a budget of flash. Other compiler flags and C libraries make the same source a little larger.
SHARE_FILLED = 0.95
# Without a floating-point unit, which is the larger build. A stream is measured for the M0, larger still.
_TAKE_CORE, _STREAM_CORE = ("-mcpu=cortex-m4",), toolchain.M0.flags
# The compiler reports no stack for libm, whose deepest call (sinf of a large angle) takes about this.
_LIBM_STACK = 512
# More than any stages, model and libm together have been measured to take.
_CODE_ALLOWANCE, _STACK_ALLOWANCE = 24 * KB, 4 * KB
_STACK_FRAMES_ALLOWANCE = 16
# The same for a stream without fusion or rotations.
_PLAIN_STREAM_CODE, _PLAIN_STREAM_STACK = 12 * KB, 1 * KB


class Size(NamedTuple):
    flash_bytes: int
    ram_bytes: int  # static and stack, without the take or the frame, which the caller holds
    measured: bool  # by arm-none-eabi-gcc; else it is an estimate


def size_of(program: Program, *, stream: bool = False) -> Size:
    """Of the least firmware that calls `predict`, or else the stream: so with libm and the start-up code."""
    if not toolchain.can_cross_compile():
        own = program.stream if stream else program.take
        if stream and not program.context["stream_rotates"]:
            flash = table_bytes(program, stream=True) + _PLAIN_STREAM_CODE
            return Size(flash, own.ram_bytes + _PLAIN_STREAM_STACK, measured=False)
        stack = _STACK_ALLOWANCE + 4 * _STACK_FRAMES_ALLOWANCE * program.context["widest"]
        return Size(table_bytes(program, stream=stream) + _CODE_ALLOWANCE, own.ram_bytes + stack, False)
    # No export has a plus in its name.
    contents = program.files(hollow=True) | {"main+.c": program.render("smallest_program.c", streams=stream)}
    flags = [*toolchain.STRICT, *toolchain.FIRMWARE, *(_STREAM_CORE if stream else _TAKE_CORE)]
    with toolchain.build_folder(contents) as (folder, sources):
        linking = ["-fstack-usage", "--specs=nosys.specs", "-lm", "-o", "firmware"]
        toolchain.run([toolchain.ARM_GCC, *flags, *sources, *linking], folder)
        sizes = toolchain.run(["arm-none-eabi-size", "firmware"], folder).splitlines()[1]
        code, data, zeroed = map(int, sizes.split()[:3])
        stack = _stack_bound(folder, Counter() if stream else program.context["readers"])
    return Size(code + data, data + zeroed + stack, measured=True)


def table_bytes(program: Program, *, stream: bool = False) -> int:
    """The flash that the model's own numbers and labels take."""
    labels = sum(len(label.encode("utf-8", "replace")) + 8 for label in program.context["labels"])
    return labels + (program.stream if stream else program.take).flash_bytes


def _stack_bound(folder: Path, readers: Counter[str]) -> int:
    """The frames of all linked functions together. Only `readers` can be under way more than once."""
    symbols = toolchain.run(["arm-none-eabi-nm", "firmware"], folder).splitlines()
    linked = {line.split()[-1].split(".")[0] for line in symbols}
    reports = "".join(path.read_text("utf-8") for path in folder.glob("*.su"))
    frames = re.findall(r":(\w+)[\w.]*\t(\d+)\t", reports)
    return _LIBM_STACK + sum(int(size) * (readers[name] or 1) for name, size in frames if name in linked)
