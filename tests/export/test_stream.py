"""`glove_stream_push`, against `StreamingRecogniser`."""

import json
import subprocess
from copy import copy

import numpy as np
import pytest

from glovelearn import StreamingRecogniser, load_model, save_model
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.export.c.playing import play
from glovelearn.export.c.sizes import KB, size_of
from glovelearn.export.c.source import c_program
from glovelearn.export.c.stream_checking import same_events
from glovelearn.export.c.toolchain import M0, M4F, STRICT
from glovelearn.export.exporting import export_model
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.recogniser import Recogniser

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")
slow = pytest.mark.slow

RAW_GLOVE = (Channel("flex_thumb", quantity="flex"), *sensor_channels("", "acc"), *sensor_channels("", "gyr"))
JOINTS = ["palm", *(f"{finger}_{part}" for finger in ("thumb", "index", "little") for part in ("a", "tip"))]
GLOVES = {
    "raw": (RAW_GLOVE, 50, []),
    "fused": (RAW_GLOVE, 100, ["fill_gaps", "fuse", "remove_gravity", "world_frame"]),
    "emg": (tuple(Channel(f"emg_{n}", quantity="emg") for n in range(3)), 200, ["emg_envelope"]),
    "many sensors": (
        (
            *(item for n in range(10) for item in sensor_channels(f"s{n}", "quat")),
            *sensor_channels("palm", "euler"),
        ),
        50,
        [],
    ),
    "skeleton": (tuple(item for name in JOINTS for item in sensor_channels(name, "position")), 50, []),
}


def movement(glove, label, random):
    """About a second that starts and ends at rest; `label` None is a pause."""
    channels, rate, _ = GLOVES[glove]
    phase = np.linspace(0, np.pi, round(rate * random.uniform(0.8, 1.2)))[:, None]
    shape = np.random.default_rng(label).uniform(1, 5, (2, len(channels)))
    swing = np.sin(phase) * np.sin(shape[0] * phase + shape[1]) * (label is not None)
    noise = random.normal(size=swing.shape)
    if glove == "emg":
        return (noise * (2 + 60 * np.abs(swing))).round()
    rest = np.random.default_rng(9).normal(size=len(channels))
    if channels is RAW_GLOVE:
        rest = np.array([5, 0, 0, 9.8, 0, 0, 0])
    return rest + swing + 0.01 * noise


def recording(glove, values):
    channels, rate, _ = GLOVES[glove]
    return Recording(np.arange(len(values)) / rate, values.astype(np.float32).astype(float), channels)


def trained(glove, without=(), **decoding):
    random, labels = np.random.default_rng(0), np.arange(24) % 3
    own = [step for step in GLOVES[glove][2] if step not in without]
    steps = [build_step(step, 0) for step in [*own, {"resample": {"length": 4}}, "standardize"]]
    decoding = {"effort": 0.5, "hidden": 64} | decoding
    recogniser = Recogniser(steps, build_model({"name": "lda"}, 0), decoding=decoding)
    takes = [recording(glove, movement(glove, label, random)) for label in labels]
    return recogniser.fit(takes, np.array(["left", "right", "안녕"])[labels])


def stream_of(glove, gestures, seed=1):
    random = np.random.default_rng(seed)
    labels = [label for n in range(gestures) for label in [None] * (n % 2) + [int(random.integers(3))]]
    return recording(glove, np.concatenate([movement(glove, label, random) for label in labels]))


def with_faults(stream):
    values, random = stream.values.copy(), np.random.default_rng(2)
    values[:5, 0] = values[200:230] = np.nan
    spoiled = random.random(values.shape) < 0.004
    values[spoiled] = random.choice([np.nan, np.inf, -np.inf, 3e38, -1e30], spoiled.sum())
    return stream.with_values(values)


def assert_pythons_events(recogniser, streams, least, **options):
    program = c_program(recogniser, predicts=False)
    played = play(program, streams=streams, **options)
    same, total = same_events(recogniser, streams, played.events, program.context)
    assert same == total >= least
    return played


@pytest.fixture(scope="module")
def model():
    return trained("raw")


@pytest.mark.parametrize("glove", ["fused", *(pytest.param(name, marks=slow) for name in list(GLOVES)[2:])])
def test_every_kind_of_glove_gives_pythons_events(glove, sanitizers):
    stream = stream_of(glove, 12)
    assert_pythons_events(trained(glove), [stream, with_faults(stream)], 20, flags=sanitizers)


def test_a_stream_may_end_anywhere(model, sanitizers):
    stream = stream_of("raw", 3)
    assert_pythons_events(
        model, [stream.cut(slice(stop)) for stop in range(1, len(stream), 3)], 60, flags=sanitizers
    )


def test_an_event_comes_at_the_frame_that_python_reports(model, gcc):
    stream, live = stream_of("raw", 12), StreamingRecogniser(model)
    reported = [round(event.reported * 50) for event in live.push(stream) + live.flush()]
    (events,) = assert_pythons_events(model, [stream], 12).events
    assert [event.frame for event in events][1:-1] == reported[1:-1]  # Python waits a second for the rate


@slow
def test_postures_are_reported_while_they_are_held(sanitizers):
    random, labels = np.random.default_rng(0), np.arange(24) % 3
    poses = np.random.default_rng(1).normal(size=(3, len(RAW_GLOVE)))
    takes = [recording("raw", poses[label] + random.normal(0, 0.02, (60, 7))) for label in labels]
    recogniser = Recogniser([build_step("posture", 0)], build_model({"name": "lda"}, 0), kind="static")
    # One hold lasts longer than a token can count its age.
    held = np.repeat(poses[[0, 1, 2, 1, 0]], [90, 500, 90, 400_000, 90], axis=0)
    stream = recording("raw", held + random.normal(0, 0.02, held.shape))
    (events,) = assert_pythons_events(
        recogniser.fit(takes, labels), [stream], 5, flags=["-O2", *sanitizers]
    ).events
    assert [event.label for event in events] == [0, 1, 2, 1, 0]


@slow
@pytest.mark.parametrize("glove", ["fused", "skeleton"])
def test_absurd_readings_do_not_spoil_what_follows(glove, sanitizers):
    stream, random = stream_of(glove, 30), np.random.default_rng(3)
    values = stream.values.copy()
    values[:300] = random.choice([-1, 0, 1], values[:300].shape) * 10 ** random.uniform(
        -40, 38, values[:300].shape
    )
    # A garbled turn loses the heading for good when there is no magnetometer, and `world_frame` needs it.
    program = c_program(trained(glove, without=["world_frame"]), predicts=False)
    clean, spoiled = play(program, streams=[stream, stream.with_values(values)], flags=sanitizers).events
    assert all(0 <= event.confidence <= 1.001 and event.start <= event.end for event in spoiled)
    assert [event.label for event in spoiled[-8:]] == [event.label for event in clean[-8:]]


def test_the_firmwares_own_calls(model, gcc, tmp_path):
    """No reset at first, `predict` between frames, a push after a flush, and a reset."""
    export_model(model, "c", tmp_path / "signs.c")
    stream = stream_of("raw", 4)
    stream.values.astype(np.float32).tofile(tmp_path / "frames")
    (tmp_path / "main.c").write_text(f"""
        #include <stdio.h>
        #include "signs.h"
        static float frames[{len(stream)}][SIGNS_CHANNELS];
        static void show(signs_event e) {{ printf("%s %u %u,", signs_labels[e.label], e.start, e.end); }}
        int main(void) {{
            signs_event event;
            if (!fread(frames, sizeof frames, 1, fopen("frames", "rb"))) return 1;
            if (signs_stream_flush(&event)) return 2;
            for (int round = 0; round < 3; round++, puts("")) {{
                if (round == 2) signs_stream_reset();
                for (int at = 0; at < {len(stream)}; at++) {{
                    if (signs_stream_push(frames[at], &event)) show(event);
                    signs_predict(frames[0], NULL, 40, NULL);
                }}
                while (signs_stream_flush(&event)) show(event);
            }}
        }}""")
    subprocess.run(["gcc", *STRICT, "-pedantic", "main.c", "signs.c", "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.run(["./a.out"], cwd=tmp_path, capture_output=True, check=True).stdout.decode()
    live = StreamingRecogniser(model)
    events = live.push(stream) + live.flush()
    assert len(events) == 4
    assert printed.splitlines() == [
        "".join(
            f"{own.label} {round(own.start * 50) + first} {round(own.end * 50) + first}," for own in events
        )
        for first in (0, len(stream), 0)
    ]


@slow
def test_budgets_shrink_the_network_and_hold_on_both_boards(emulator, cli, tmp_path):
    save_model(trained("raw", hidden=256), tmp_path / "model.glove")
    result = cli(
        "export",
        "model.glove",
        "--format",
        "c",
        "--out",
        "small",
        "--max-kb",
        20,
        "--max-ram-kb",
        5,
        "--json",
    )
    report = json.loads(result.stdout)["stream"]
    assert report["flash_bytes"] <= 20 * KB
    assert report["ram_bytes"] <= 5 * KB
    assert report["shrunk"]["units"] < 256
    assert report["shrunk"]["same_gesture"] > 0.97
    small, stream = load_model(tmp_path / "small" / "shrunk.glove"), stream_of("raw", 12)
    program = c_program(small, predicts=False)
    m4, m0 = (assert_pythons_events(small, [with_faults(stream)], 10, board=board) for board in (M4F, M0))
    assert m4.frame_instructions == pytest.approx(report["cost"]["frame_instructions"], rel=0.1)
    # A weight takes a load and a multiplication at the least, and software floating point is much slower.
    weights = sum(own.size for own in small.decoder_.network_.weights)
    assert 2 * weights < m4.worst_frame_instructions < 12 * weights < m0.worst_frame_instructions
    assert max(m4.stack_bytes, m0.stack_bytes) + program.stream.ram_bytes <= report["ram_bytes"]


@slow
def test_firmware_pays_only_for_the_part_that_it_calls(arm_gcc, model, tmp_path):
    export_model(model, "c", tmp_path / "glove.c")
    program, calls = c_program(model), {False: "glove_predict(0, 0, 0, 0)", True: "glove_stream_push(0, 0)"}
    for stream, call in calls.items():
        (tmp_path / "main.c").write_text(f'#include "glove.h"\nint main(void) {{ return {call}; }}')
        flags = "-mcpu=cortex-m4 -mthumb -Os --specs=nano.specs --specs=nosys.specs -Wl,--gc-sections"
        subprocess.run(
            ["arm-none-eabi-gcc", *flags.split(), "main.c", "glove.c", "-lm"], cwd=tmp_path, check=True
        )
        sizes = subprocess.run(["arm-none-eabi-size"], cwd=tmp_path, capture_output=True, check=True).stdout
        assert int(sizes.splitlines()[1].split()[0]) <= size_of(program, stream=stream).flash_bytes


def test_a_budget_that_nothing_fits_names_what_is_needed(model, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(GloveError, match=r"--max-ram-kb: .*needs \d+ KB of RAM"):
        export_model(model, "c", tmp_path / "out", max_ram_kb=1)
    assert not (tmp_path / "out").exists()


def test_a_part_that_is_left_out_is_named(model, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    older = copy(model)
    older.decoder_ = None
    with pytest.warns(match="no decoder.*train it again"):
        assert export_model(older, "c", tmp_path / "older")["stream"] is None
    assert "int glove_stream_push" not in (tmp_path / "older/glove.h").read_text()
    with pytest.warns(match="without the function that labels a take.*--max-kb"):
        report = export_model(model, "c", tmp_path / "small", max_kb=24)
    assert report["size"]["flash_bytes"] == report["stream"]["flash_bytes"] <= 24 * KB
    assert "glove_predict" not in (tmp_path / "small/glove.h").read_text()
