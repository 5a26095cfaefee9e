"""Exporting to C: fit the budgets, check and measure the result, and write it as a sketch or a library."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.files import atomic_file, atomic_folder, refuse_existing
from glovelearn.export.c import arduino, toolchain
from glovelearn.export.c.playing import play, run_on_host
from glovelearn.export.c.shrinking import fitted_into
from glovelearn.export.c.sizes import KB, size_of
from glovelearn.export.c.source import Program, c_program
from glovelearn.export.checking import as_exports_see, of_one_window, probes
from glovelearn.export.job import Job, has_any_length
from glovelearn.pipeline.recogniser import Recogniser

# Past this, most microcontrollers have no room.
_LARGE_FLASH = 1024 * KB
_TIMED_TAKES = 4
CORE_HZ = 64e6  # of the nRF52 and many other boards that gloves are built on


def to_c(job: Job) -> dict[str, Any]:
    """A folder that is also an Arduino sketch; or, for NAME.c, that and NAME.h alone."""
    pair = job.out.suffix in (".c", ".h")
    folder, stem = (job.out.parent, job.out.stem) if pair else (job.out, "glove")
    for path in [job.out.with_suffix(".c"), job.out.with_suffix(".h")] if pair else [folder]:
        refuse_existing(path, job.overwrite)
    program, report = _checked_program(job, stem)
    files = program.files()
    if not pair:  # the Arduino IDE opens a sketch that has its folder's name
        files[f"{folder.resolve().name}.ino"] = program.render("example.ino")
    return {"files": _write_folder(folder, files), **report}


def to_arduino(job: Job) -> dict[str, Any]:
    """A library for the Arduino IDE and PlatformIO, as a folder or as NAME.zip."""
    refuse_existing(job.out, job.overwrite)
    program, report = _checked_program(job, "glove")
    zipped = job.out.suffix.lower() == ".zip"
    name = arduino.library_name(job.out.stem if zipped else job.out.resolve().name)
    files = arduino.library_files(program, job.recogniser.channels_, name)
    if not zipped:
        return {"files": _write_folder(job.out, files), **report}
    with atomic_file(job.out, overwrite=job.overwrite) as draft, zipfile.ZipFile(draft, "w") as archive:
        for path, content in files.items():
            archive.writestr(f"{name}/{path}", content, zipfile.ZIP_DEFLATED)
    return {"files": [str(job.out)], **report}


def _write_folder(folder: Path, files: dict[str, str]) -> list[str]:
    with atomic_folder(folder, overwrite=True) as draft:
        for name, content in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_text(content, "utf-8")
    return [str(folder / name) for name in files]


def _checked_program(job: Job, stem: str) -> tuple[Program, dict[str, Any]]:
    recogniser, shrunk = fitted_into(job.recogniser, job.max_kb) if job.max_kb else (job.recogniser, None)
    program, compiler = c_program(recogniser, stem), toolchain.host_compiler()
    size = size_of(program)
    if job.max_ram_kb and size.ram_bytes > job.max_ram_kb * KB:
        raise GloveError(
            f"the model needs {size.ram_bytes / KB:.1f} KB of RAM, and has {job.max_ram_kb:g} KB.",
            "--max-ram-kb",
            "Raise it, or train with fewer channels (data.channels) or frames (`resample`).",
        )
    checked = job.checked(
        of_one_window(recogniser),
        Path(compiler).name if compiler else "gcc",
        (lambda takes: run_on_host(program, takes)) if compiler else None,
        lambda takes: as_exports_see(recogniser, takes, timed=True),
        any_length=has_any_length(recogniser),
    )
    if size.flash_bytes > _LARGE_FLASH and not job.max_kb:
        warn("few microcontrollers have this much flash. A kernel model can be shrunk with --max-kb.")
    frames = recogniser.usual_frames_
    take = {"take_frames": frames, "take_bytes": 4 * frames * len(recogniser.channels_)}
    emulated = toolchain.can_emulate() and size.flash_bytes <= _LARGE_FLASH
    cost = _take_cost(program, recogniser) if emulated else None
    return program, {"size": size._asdict() | take, "cost": cost, "shrunk": shrunk, **checked}


def _take_cost(program: Program, recogniser: Recogniser) -> dict[str, Any]:
    takes = as_exports_see(recogniser, probes(recogniser, any_length=False)[:_TIMED_TAKES], timed=False)
    instructions = float(np.mean(play(program, takes, board=toolchain.M4F).take_instructions))
    return {
        "emulated": toolchain.M4F.core,
        "take_instructions": round(instructions),
        "take_seconds": instructions / CORE_HZ,
    }
