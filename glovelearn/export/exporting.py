"""`export_model`: write a recogniser for another runtime, once it has been checked there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, check_choice, listing, warn
from glovelearn.core.files import atomic_file, atomic_folder, refuse_existing
from glovelearn.core.recording import Recording
from glovelearn.export.checking import (
    Answers,
    agreement,
    as_exports_see,
    of_one_window,
    probes,
    python_answers,
)
from glovelearn.export.stages import required_frames, stages_of
from glovelearn.pipeline.model_file import load_model
from glovelearn.pipeline.recogniser import Recogniser

# Past this, most microcontrollers have no room.
_LARGE_FLASH = 1024 * 1024


def export_model(
    model: Recogniser | str | Path,
    format: str,
    out: str | Path,
    *,
    max_kb: float | None = None,
    test: Dataset | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write `model` as "c", "onnx" or "mlflow", and report on it as docs/export.md describes.

    `max_kb` is a budget of flash for C. `test` holds labelled recordings on which to measure the export.
    """
    check_choice("format", format, _EXPORTERS)
    if max_kb is not None and format != "c":
        raise GloveError(
            f"is for C, and the format is {format}.", "--max-kb", "Remove it, or use --format c."
        )
    if max_kb is not None and not 0 < max_kb < math.inf:
        raise GloveError(f"must be a positive number, but is {max_kb}.", "--max-kb")
    if Path(out).suffix == ".glove":
        raise GloveError("is the name of a model file.", out, "Choose another with --out.")
    recogniser = model if isinstance(model, Recogniser) else load_model(model)
    job = _Job(recogniser, Path(out), overwrite, max_kb, test)
    report = {"format": format, "simulated": recogniser.simulated_, **_EXPORTERS[format](job)}
    if not all(getattr(step, "tuned_", True) for step in recogniser.steps_):
        warn("this model expects to be normalised to its wearer: export what `glovelearn adapt` writes.")
    if recogniser.simulated_:
        warn("this model was trained on simulated data; do not expect it to know a real glove.")
    return report


@dataclass(frozen=True)
class _Job:
    recogniser: Recogniser
    out: Path
    overwrite: bool
    max_kb: float | None
    test: Dataset | None

    def checked(
        self,
        exported: Recogniser,
        runtime: str,
        run: Callable[[list[Recording]], Answers] | None,
        takes: Callable[[list[Recording]], list[Recording]],
        *,
        any_length: bool = False,
    ) -> dict[str, Any]:
        """The report's `check` and `test`. `run` is None without the runtime; `takes` fits samples to it."""
        tested = takes(self.test.samples) if self.test else []
        samples = tested + takes(probes(exported, any_length=any_length))
        answers = expected = python_answers(exported, samples)
        check = None
        if run is None:
            warn(f"the export is not checked, as {runtime} is not installed.")
        else:
            answers = run(samples)
            check = agreement(answers, expected, runtime)
        return {"check": check, "test": self.test and _measured(self.recogniser, self.test, answers)}


def _to_c(job: _Job) -> dict[str, Any]:
    from glovelearn.export.c import toolchain
    from glovelearn.export.c.shrinking import fitted_into
    from glovelearn.export.c.source import c_program

    pair = job.out.suffix in (".c", ".h")
    folder, stem = (job.out.parent, job.out.stem) if pair else (job.out, "glove")
    for path in [job.out.with_suffix(".c"), job.out.with_suffix(".h")] if pair else [folder]:
        refuse_existing(path, job.overwrite)
    recogniser, shrunk = fitted_into(job.recogniser, job.max_kb) if job.max_kb else (job.recogniser, None)
    program, compiler = c_program(recogniser, stem), toolchain.host_compiler()
    checked = job.checked(
        of_one_window(recogniser),
        Path(compiler).name if compiler else "gcc",
        (lambda takes: toolchain.run_on_host(program, takes)) if compiler else None,
        lambda takes: as_exports_see(recogniser, takes, timed=True),
        any_length=_has_any_length(recogniser),
    )
    size = toolchain.size_of(program)
    if size.flash_bytes > _LARGE_FLASH and not job.max_kb:
        warn("few microcontrollers have this much flash. A kernel model can be shrunk with --max-kb.")
    files = program.files()
    if not pair:  # the Arduino IDE opens a sketch that has its folder's name
        files[f"{folder.resolve().name}.ino"] = program.render("example.ino")
    with atomic_folder(folder, overwrite=True) as draft:
        for name, content in files.items():
            (draft / name).write_text(content, "utf-8")
    frames = program.context["usual_frames"]
    take = {"take_frames": frames, "take_bytes": 4 * frames * len(recogniser.channels_)}
    return {
        "files": [str(folder / name) for name in files],
        "size": size._asdict() | take,
        "shrunk": shrunk,
        **checked,
    }


def _to_onnx(job: _Job) -> dict[str, Any]:
    from importlib.util import find_spec

    from glovelearn.export.onnx.model import onnx_model, run_in_onnxruntime

    recogniser, path = job.recogniser, job.out / "model.onnx" if job.out.is_dir() else job.out
    refuse_existing(path, job.overwrite)
    model = onnx_model(recogniser)
    checked = job.checked(
        of_one_window(recogniser),
        "onnxruntime",
        (lambda takes: run_in_onnxruntime(model, takes)) if find_spec("onnxruntime") else None,
        lambda takes: as_exports_see(recogniser, takes, timed=False),
        any_length=_has_any_length(recogniser),
    )
    with atomic_file(path, overwrite=job.overwrite) as draft:
        draft.write_bytes(model.SerializeToString())
    return {"files": [str(path)], **checked}


def _to_mlflow(job: _Job) -> dict[str, Any]:
    from glovelearn.export.mlflow_model import run_in_mlflow, save_mlflow_model

    recogniser = job.recogniser
    with atomic_folder(job.out, overwrite=job.overwrite) as draft:
        save_mlflow_model(recogniser, draft, probes(recogniser, any_length=False)[0])
        checked = job.checked(
            recogniser, "mlflow", lambda takes: run_in_mlflow(recogniser, draft, takes), recogniser.arranged
        )
    return {"files": [str(job.out)], **checked}


_EXPORTERS = {"c": _to_c, "onnx": _to_onnx, "mlflow": _to_mlflow}


def _has_any_length(recogniser: Recogniser) -> bool:
    stages = stages_of(recogniser, "C")
    at_a_rate = any(stage.settings.get("rate_hz") for stage in stages)
    return required_frames(recogniser, stages) is None and not at_a_rate


def _measured(original: Recogniser, test: Dataset, answers: Answers) -> dict[str, Any]:
    """The accuracy of the likeliest label before and after the export. `answers` starts with `test`'s."""
    classes, count = original.classes_.astype(str), len(test)
    if unknown := sorted(set(test.labels) - set(classes)):
        warn(f"the model lacks these test labels, which count as errors: {listing(unknown)}.")
    stored = {example.tobytes() for example in original.examples_}
    trained_on = any(
        take.values.astype(np.float32).tobytes() in stored for take in original.arranged(test.samples)
    )
    if trained_on:
        warn("the test recordings include training samples, so their accuracy does not hold for new ones.")
    return {
        "samples": count,
        "accuracy_before": float(np.mean(original.predict(test.samples).astype(str) == test.labels)),
        "accuracy": float(np.mean(classes[answers.likeliest[:count]] == test.labels)),
        "rejected": float(np.mean(~answers.accepted[:count])),
        "includes_training": trained_on,
        "simulated": test.simulated,
    }
