"""`export_model`: write a recogniser for another runtime, once it has been checked there."""

import math
from pathlib import Path
from typing import Any

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, check_choice, warn
from glovelearn.core.files import atomic_file, atomic_folder, refuse_existing
from glovelearn.export.c.writing import to_arduino, to_c
from glovelearn.export.checking import as_exports_see, of_one_window, probes
from glovelearn.export.job import Job, has_any_length
from glovelearn.pipeline.model_file import load_model
from glovelearn.pipeline.recogniser import Recogniser


def export_model(
    model: Recogniser | str | Path,
    format: str,
    out: str | Path,
    *,
    max_kb: float | None = None,
    max_ram_kb: float | None = None,
    test: Dataset | None = None,
    test_streams: Dataset | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write a model for another runtime, after checking it there against Python.

    Parameters
    ----------
    model : Recogniser or path
        A trained recogniser, or its model file.
    format : {"c", "arduino", "onnx", "mlflow"}
        "arduino" is the C as a library for the Arduino IDE and PlatformIO, with two sketches.
    out : path
        A folder. For "c" it may be NAME.c, for "arduino" NAME.zip, and for "onnx" a file.
    max_kb, max_ram_kb : float, optional
        Budgets of flash and of RAM for the C, in units of 1,024 bytes. The stream must fit them, and
        so must the function that labels a take.
    test : Dataset, optional
        Labelled takes on which to measure the export.
    test_streams : Dataset, optional
        Labelled streams or sentences, at the training rate, on which to measure the stream in C.
    overwrite : bool
        Whether to replace what is at `out`.

    Returns
    -------
    dict
        The files written, their size and cost, and the result of the check. docs/export.md lists the keys.
    """
    check_choice("format", format, _EXPORTERS)
    for option, budget in {"--max-kb": max_kb, "--max-ram-kb": max_ram_kb}.items():
        if budget is not None and format not in ("c", "arduino"):
            raise GloveError(
                f"is for C, and the format is {format}.", option, "Remove it, or use --format c."
            )
        if budget is not None and not 0 < budget < math.inf:
            raise GloveError(f"must be a positive number, but is {budget}.", option)
    if Path(out).suffix == ".glove":
        raise GloveError("is the name of a model file.", out, "Choose another with --out.")
    recogniser = model if isinstance(model, Recogniser) else load_model(model)
    job = Job(recogniser, Path(out), overwrite, max_kb, max_ram_kb, test, test_streams)
    report = {"format": format, "simulated": recogniser.simulated_, **_EXPORTERS[format](job)}
    if not all(getattr(step, "tuned_", True) for step in recogniser.steps_):
        warn("this model expects to be normalised to its wearer: export what `glovelearn adapt` writes.")
    if recogniser.simulated_:
        warn("this model was trained on simulated data; do not expect it to know a real glove.")
    return report


def _to_onnx(job: Job) -> dict[str, Any]:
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
        any_length=has_any_length(recogniser),
    )
    with atomic_file(path, overwrite=job.overwrite) as draft:
        draft.write_bytes(model.SerializeToString())
    return {"files": [str(path)], **checked}


def _to_mlflow(job: Job) -> dict[str, Any]:
    from glovelearn.export.mlflow_model import run_in_mlflow, save_mlflow_model

    recogniser = job.recogniser
    with atomic_folder(job.out, overwrite=job.overwrite) as draft:
        save_mlflow_model(recogniser, draft, probes(recogniser, any_length=False)[0])
        checked = job.checked(
            recogniser, "mlflow", lambda takes: run_in_mlflow(recogniser, draft, takes), recogniser.arranged
        )
    return {"files": [str(job.out)], **checked}


_EXPORTERS = {"c": to_c, "arduino": to_arduino, "onnx": _to_onnx, "mlflow": _to_mlflow}
