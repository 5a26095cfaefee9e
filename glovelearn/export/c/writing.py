"""Writing the C export: as a pair of files, as a sketch, or as a library."""

import zipfile
from pathlib import Path
from typing import Any

from glovelearn.core.files import atomic_file, atomic_folder, refuse_existing
from glovelearn.export.c import arduino
from glovelearn.export.c.building import build
from glovelearn.export.c.stream_shrinking import with_decoder
from glovelearn.export.job import Job
from glovelearn.pipeline.model_file import save_model


def to_c(job: Job) -> dict[str, Any]:
    """A folder that is also an Arduino sketch; or, for NAME.c, that and NAME.h alone."""
    pair = job.out.suffix in (".c", ".h")
    folder, stem = (job.out.parent, job.out.stem) if pair else (job.out, "glove")
    for path in [job.out.with_suffix(".c"), job.out.with_suffix(".h")] if pair else [folder]:
        refuse_existing(path, job.overwrite)
    program, decoder, report = build(job, stem)
    files = program.files()
    if not pair:  # the Arduino IDE opens a sketch that has its folder's name
        files[f"{folder.resolve().name}.ino"] = program.render("example.ino")
    written = _write_folder(folder, files)
    if not pair and report["stream"] and report["stream"]["shrunk"]:
        # With this file, `live` and `predict --continuous` give the events that the glove will.
        save_model(with_decoder(job.recogniser, decoder), folder / "shrunk.glove", overwrite=True)
        written.append(str(folder / "shrunk.glove"))
    return {"files": written, **report}


def to_arduino(job: Job) -> dict[str, Any]:
    """A library for the Arduino IDE and PlatformIO, as a folder or as NAME.zip."""
    refuse_existing(job.out, job.overwrite)
    program, _, report = build(job, "glove")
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
