"""Making the C export: fit `predict` and the stream into the budgets, then check and measure both."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.export.c import toolchain
from glovelearn.export.c.playing import play, run_on_host
from glovelearn.export.c.shrinking import fitted_into
from glovelearn.export.c.sizes import KB, Size, size_of
from glovelearn.export.c.source import Program, c_program
from glovelearn.export.c.stream_checking import (
    alike_events,
    probe_streams,
    same_events,
    scores_on_streams,
    stream_agreement,
)
from glovelearn.export.c.stream_shrinking import stream_fitted_into, with_decoder
from glovelearn.export.c.stream_wiring import stream_stages
from glovelearn.export.checking import as_exports_see, of_one_window, probes
from glovelearn.export.job import Job, has_any_length
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.streams.decoder.decoder import Decoder

CORE_HZ = 64e6  # of the nRF52, and of many other boards that gloves are built on
_LARGE_FLASH = 1024 * KB  # past this, most microcontrollers have no room
_TIMED_TAKES = 4
_NO_DECODER = (
    "this model has no decoder, so the C has no stream and labels only takes that your firmware cuts."
    " For a stream, train it again with `decoder: {enabled: true}`, on takes of four frames or more,"
    " without `data.windows` or `continuous.find: thresholds`."
)


class Built(NamedTuple):
    program: Program
    decoder: Decoder | None  # as exported
    report: dict[str, Any]


class _TakePart(NamedTuple):
    recogniser: Recogniser
    size: Size
    shrunk: dict[str, Any] | None


def build(job: Job, stem: str) -> Built:
    """Firmware pays only for what it calls, so `predict` and the stream each get the whole budget.

    If only one of the two can be exported, the other is left out with a warning.
    """
    original, take, decoder, shrunk = job.recogniser, None, None, None
    refusals: dict[str, GloveError] = {}
    if original.decoder_ is not None:
        try:
            stream_stages(original)
            decoder, shrunk = stream_fitted_into(original, original.decoder_, job.max_kb, job.max_ram_kb)
        except GloveError as error:
            refusals["the stream"] = error
    try:
        take = _take_part(job)
    except GloveError as error:
        # Firmware for a model of takes calls `predict`, so only a stated budget may cost it that function.
        may_go = original.background is not None or job.max_kb or job.max_ram_kb
        if decoder is None or not may_go:
            raise _both(error, refusals.get("the stream")) from None
        refusals["the function that labels a take"] = error
    exported = with_decoder(take.recogniser if take else original, decoder)
    program = c_program(exported, stem, predicts=take is not None)

    report: dict[str, Any] = dict.fromkeys(("size", "cost", "shrunk", "check", "test", "stream"))
    if decoder:
        report["stream"] = _stream_report(job, exported, program) | {"shrunk": shrunk}
        report["size"] = {key: report["stream"][key] for key in Size._fields}
    if take:
        report |= _take_report(job, take, program)
    if original.decoder_ is None:
        warn(_NO_DECODER)
    for part, refusal in refusals.items():
        warn(f"the C is written without {part}. {refusal}")
    return Built(program, decoder, report)


def _both(of_take: GloveError, of_stream: GloveError | None) -> GloveError:
    if of_stream is None or str(of_stream) == str(of_take):
        return of_take
    return GloveError(of_take.cause, of_take.where, f"{of_take.fix}\nThe stream alone fails too. {of_stream}")


def _take_part(job: Job) -> _TakePart:
    whole = with_decoder(job.recogniser, None)
    if not hasattr(whole, "model_"):
        raise GloveError("the model was trained for streams alone.")
    recogniser, shrunk = fitted_into(whole, job.max_kb) if job.max_kb else (whole, None)
    size = size_of(c_program(recogniser))
    if job.max_ram_kb and size.ram_bytes > job.max_ram_kb * KB:
        raise GloveError(
            f"this is too little: labelling a take needs {size.ram_bytes / KB:.1f} KB of RAM.",
            "--max-ram-kb",
            "Raise it, or train with fewer channels (data.channels) or frames (`resample`).",
        )
    return _TakePart(recogniser, size, shrunk)


def _runtime() -> str:
    return Path(toolchain.host_compiler() or "gcc").name


def _take_report(job: Job, take: _TakePart, program: Program) -> dict[str, Any]:
    recogniser, is_large = take.recogniser, take.size.flash_bytes > _LARGE_FLASH
    checked = job.checked(
        of_one_window(recogniser),
        _runtime(),
        (lambda takes: run_on_host(program, takes)) if toolchain.host_compiler() else None,
        lambda takes: as_exports_see(recogniser, takes, timed=True),
        any_length=has_any_length(recogniser),
    )
    if is_large and not job.max_kb:
        warn("few microcontrollers have the flash to label a take with this model. --max-kb can shrink it.")
    cost = None
    if toolchain.can_emulate() and not is_large:
        takes = as_exports_see(recogniser, probes(recogniser, any_length=False)[:_TIMED_TAKES], timed=False)
        instructions = round(np.mean(play(program, takes, board=toolchain.M4F).take_instructions))
        cost = {"emulated": toolchain.M4F.core, "take_instructions": instructions}
        cost["take_seconds"] = instructions / CORE_HZ
    frames = recogniser.usual_frames_
    buffer = {"take_frames": frames, "take_bytes": 4 * frames * len(recogniser.channels_)}
    return {"size": take.size._asdict() | buffer, "cost": cost, "shrunk": take.shrunk, **checked}


def _stream_report(job: Job, exported: Recogniser, whole: Program) -> dict[str, Any]:
    # The tables of `predict` may be megabytes, which are slow to compile.
    program = c_program(exported, whole.stem, predicts=False)
    size, rate_hz = size_of(program, stream=True), program.context["stream_rate_hz"]
    report = size._asdict() | {"rate_hz": rate_hz, "check": None, "cost": None, "test": None}
    streams = probe_streams(exported)
    if not toolchain.host_compiler():
        warn(f"the export is not checked, as {_runtime()} is not installed.")
    elif streams:
        found = play(program, streams=streams, flags=["-O1"]).events
        same, total = same_events(exported, streams, found, program.context)
        alike = same if same == total else alike_events(exported, streams, found, program.context)
        report["check"] = stream_agreement(same, total, _runtime(), alike)
    if job.test_streams:
        report["test"] = scores_on_streams(job.recogniser, exported, program, job.test_streams)
    if streams and toolchain.can_emulate() and size.flash_bytes <= _LARGE_FLASH:
        played = play(program, streams=streams[:1], board=toolchain.M4F)
        report["cost"] = {
            "emulated": toolchain.M4F.core,
            "frame_instructions": round(played.frame_instructions),
            "worst_frame_instructions": played.worst_frame_instructions,
            "core_share": played.frame_instructions * rate_hz / CORE_HZ,
            "worst_frame_seconds": played.worst_frame_instructions / CORE_HZ,
        }
    return report
