"""Simulated recordings as files."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError, check_choice
from glovelearn.core.files import atomic_folder, write_text
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.readers.writing import write_recording
from glovelearn.simulator.chunk_log import AKAN_GLOVE, chunk_logs
from glovelearn.simulator.datasets import SimulationOptions, simulate_takes, subject_name
from glovelearn.simulator.glove import Take
from glovelearn.simulator.sessions import calibration_session, flat_hand
from glovelearn.simulator.streams import ARMBAND, armband_sequence, gesture_stream, rest_recording

Files = Iterator[tuple[str, Recording | str]]


def _with_truth(stem: str, take: Take, options: SimulationOptions) -> Files:
    yield f"{stem}.csv", take.recording
    if options.level == "raw" and take.layout.joints:
        # A CSV too, under a suffix that is not looked for in a folder of takes.
        yield f"{stem}.angles", take.true_angles()


def _takes(options: SimulationOptions, kind: Kind, seed: int) -> Files:
    for item in simulate_takes(options, kind, seed):
        yield from _with_truth(f"{item.subject}/{item.label}/{item.repetition:02d}", item.take, options)


def _streams(options: SimulationOptions, kind: Kind, seed: int) -> Files:
    for subject in range(options.subjects):
        folder = subject_name(subject)
        yield from _with_truth(f"{folder}/stream", gesture_stream(options, kind, seed, subject), options)
        yield f"{folder}/rest.csv", rest_recording(options, seed, subject).recording


def _calibration(options: SimulationOptions, kind: Kind, seed: int) -> Files:
    if options.level == "raw":
        yield "calibration.csv", calibration_session(options, seed)
    for subject in range(options.subjects):
        yield f"{subject_name(subject)}/flat.csv", flat_hand(options, seed, subject)


def _lopes(options: SimulationOptions, kind: Kind, seed: int) -> Files:
    for subject in range(options.subjects):
        yield f"{subject_name(subject)}/sequence.csv", armband_sequence(options, seed, subject).recording
        yield f"{subject_name(subject)}/rest.csv", rest_recording(options, seed, subject).recording


def _akan(options: SimulationOptions, kind: Kind, seed: int) -> Files:
    for subject, log in chunk_logs(options, seed):
        yield f"{subject}.txt", log


# What to write, the options that it starts from, and whether those are part of its format.
_SCENARIOS: dict[str, tuple[Callable[[SimulationOptions, Kind, int], Files], dict[str, Any], bool]] = {
    "takes": (_takes, {}, False),
    "stream": (_streams, {}, False),
    "calibration": (_calibration, {"level": "raw"}, False),
    "lopes": (_lopes, ARMBAND | {"gestures": None}, True),
    "akan": (_akan, AKAN_GLOVE, True),
}


def write_simulation(
    out: str | Path,
    scenario: str = "takes",
    kind: Kind = "dynamic",
    seed: int = 0,
    *,
    overwrite: bool = False,
    **options: Any,
) -> list[Path]:
    """Write a scenario's files under `out`, all or none. `options` are those of `SimulationOptions`."""
    check_choice("scenario", scenario, _SCENARIOS)
    check_choice("kind", kind, ("static", "dynamic"))
    files, preset, fixed = _SCENARIOS[scenario]
    for key, value in options.items():
        if fixed and preset.get(key, value) != value:
            raise GloveError(f"the scenario {scenario} has its own {key}.", fix="Leave that option out.")
    written = []
    with atomic_folder(out, overwrite=overwrite) as draft:
        for name, content in files(validated(SimulationOptions, preset | options), kind, seed):
            if isinstance(content, str):
                write_text(draft / name, content)
            else:
                write_recording(content, draft / name)
            written.append(Path(out) / name)
    return written
