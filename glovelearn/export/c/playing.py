"""Playing takes and streams to a compiled export, on this computer or on an emulated board."""

from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.export.c import toolchain
from glovelearn.export.c.source import Program
from glovelearn.export.c.toolchain import Board
from glovelearn.export.checking import Answers

# As in harness/player.c.
_TAKE, _TIMED_TAKE, _STREAM, _EVENT = range(4)
_RECORD = np.dtype(
    [(name, "<i4") for name in ("kind", "label", "likeliest")]
    + [("confidence", "<f4")]
    + [(name, "<u4") for name in ("start", "end", "frame", "most_ticks", "stack_bytes", "padding")]
    + [("ticks", "<u8")]
)
_QEMU_OPTIONS = ("-icount", "shift=0", "-semihosting", "-nodefaults", "-display", "none", "-nic", "none")


class FrameEvent(NamedTuple):
    """A `glove_event`, and the frame that brought it."""

    label: int  # -1 when rejected
    confidence: float
    start: int
    end: int
    frame: int


class Played(NamedTuple):
    """What an export answered. Costs are zero unless the board was emulated."""

    answers: Answers
    take_instructions: np.ndarray  # (takes,)
    events: list[list[FrameEvent]]  # of each stream
    frame_instructions: float  # the mean over all frames of the streams
    worst_frame_instructions: int
    stack_bytes: int


def play(
    program: Program,
    takes: Sequence[Recording] = (),
    streams: Sequence[Recording] = (),
    *,
    board: Board | None = None,
    flags: Sequence[str] = (),
) -> Played:
    """Build `program` and run it. Channels are in the model's order, and streams at its rate.

    Without a `board` it runs on this computer. `flags` follow the compiler's usual ones.
    """
    harness = files(__package__) / "harness"
    own = ["board.h", "player.c", *(("cortex_m.c", "cortex_m.ld") if board else ("host.c",))]
    # No export has a plus in its name.
    contents = program.files() | {f"+/{name}": (harness / name).read_text("utf-8") for name in own}
    contents["played+.h"] = program.render("played.h")
    longest = max([program.context.get("most_frames", 1), *map(len, takes)])
    options = [*toolchain.STRICT, "-iquote.", f"-D{program.context['NAME']}_MOST_FRAMES={longest}"]
    with toolchain.build_folder(contents) as (folder, sources):
        (folder / "input").write_bytes(b"".join([*map(_take_bytes, takes), *map(_stream_bytes, streams)]))
        if board:
            linking = ["-nostartfiles", "-T", "+/cortex_m.ld", "-lm", "-o", "player"]
            building = [toolchain.ARM_GCC, *options, *toolchain.FIRMWARE, *board.flags, *flags]
            toolchain.run([*building, *sources, *linking], folder)
            toolchain.run([toolchain.QEMU, *board.machine, *_QEMU_OPTIONS, "-kernel", "player"], folder)
        else:
            building = [str(toolchain.host_compiler()), *options, *(flags or ["-O3"])]
            toolchain.run([*building, *sources, "-lm", "-o", "player"], folder)
            toolchain.run([folder / "player"], folder)
        records = np.fromfile(folder / "output", _RECORD)
    return _played(records, board.instructions_per_tick if board else 0, sum(map(len, streams)))


def run_on_host(program: Program, takes: Sequence[Recording], flags: Sequence[str] = ()) -> Answers:
    return play(program, takes, flags=flags).answers


def _take_bytes(take: Recording) -> bytes:
    times = take.times - take.times[0] if take.timed else []
    return _item_bytes(_TIMED_TAKE if take.timed else _TAKE, len(take), np.append(times, take.values))


def _stream_bytes(stream: Recording) -> bytes:
    return _item_bytes(_STREAM, len(stream), stream.values)


def _item_bytes(kind: int, frames: int, numbers: np.ndarray) -> bytes:
    with np.errstate(over="ignore"):
        return np.array([kind, frames], "<i4").tobytes() + numbers.astype("<f4").tobytes()


def _played(records: np.ndarray, instructions_per_tick: float, frames: int) -> Played:
    takes, costs = records[records["kind"] == _TAKE], records[records["kind"] == _STREAM]
    by_stream = np.split(records, np.flatnonzero(records["kind"] == _STREAM))[: len(costs)]
    fields = list(FrameEvent._fields)
    return Played(
        Answers(takes["likeliest"].astype(int), takes["label"] >= 0, takes["confidence"].astype(float)),
        takes["ticks"] * instructions_per_tick,
        [[FrameEvent(*row) for row in own[own["kind"] == _EVENT][fields].tolist()] for own in by_stream],
        float(costs["ticks"].sum() * instructions_per_tick / max(frames, 1)),
        round(costs["most_ticks"].max(initial=0) * instructions_per_tick),
        int(records["stack_bytes"][-1]),
    )
