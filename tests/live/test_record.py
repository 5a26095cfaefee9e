import io
import itertools
import json
import os
import queue
import select
from dataclasses import replace

import numpy as np
import pytest

from glovelearn import Recording, read
from glovelearn.live.plan import plan_takes
from glovelearn.live.recorder import Recorder
from glovelearn.live.sources.base import Source
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.options import DataOptions

SIMULATOR = ("--source", "simulator:layout=wrist", "--countdown", 0)


class Ramp(Source):
    """Each frame holds its own number, at 50 Hz. `at` maps frames to what happens before them."""

    def __init__(self, at=None, lost=()):
        super().__init__("ramp")
        self.at, self.lost = at or {}, lost

    def _chunks(self):
        for frame in range(1000):
            self.at.get(frame, lambda: None)()
            if frame not in self.lost:
                yield replace(
                    Recording.from_array([frame], ["flex"], rate_hz=50), times=np.array([frame / 50])
                )


class Keyboard:
    """`press` returns once the recorder has the line."""

    def __init__(self):
        self._lines = queue.Queue()

    def __iter__(self):
        while True:
            line = self._lines.get()
            try:
                yield line
            finally:
                self._lines.task_done()

    def press(self, line):
        self._lines.put(line)
        self._lines.join()


def first_frames(source, folder, keys=None):
    plan = plan_takes(["wave", "fist"], folder, "ann", None, 2)
    Recorder(source, seconds=1, countdown=1, keys=keys, prompts=io.StringIO()).record(plan)
    takes = [read(take.path) for take in plan if take.path.exists()]
    for take in takes:
        np.testing.assert_allclose(take.times, np.arange(50) / 50)
    return [take.values[0, 0] for take in takes]


def test_takes_follow_their_countdowns_round_by_round(tmp_path):
    assert first_frames(Ramp(), tmp_path) == [50, 150, 250, 350]
    assert read(tmp_path / "ann/fist/01.csv").values[0, 0] == 150


def test_a_take_that_lost_frames_is_asked_for_again(tmp_path):
    assert first_frames(Ramp(lost=range(160, 180)), tmp_path) == [50, 250, 350, 450]


def test_a_take_is_redone_after_it_or_while_it_runs(tmp_path):
    keys = Keyboard()
    redo = dict.fromkeys((119, 389), lambda: keys.press("r\n"))
    assert first_frames(Ramp(redo), tmp_path, keys) == [170, 270, 440, 540]


def test_a_redo_that_is_never_finished_keeps_the_old_take(tmp_path):
    keys = Keyboard()
    source = Ramp({119: lambda: keys.press("r\n"), 180: lambda: source.stop()}, lost=range(180, 1000))
    assert first_frames(source, tmp_path, keys) == [50]


def test_a_pause_records_nothing_and_starts_the_countdown_again(tmp_path):
    keys = Keyboard()
    source = Ramp(dict.fromkeys((120, 299), lambda: keys.press("\n")))
    source.is_live = True
    assert first_frames(source, tmp_path, keys) == [51, 350, 450, 550]


def test_any_label_stays_text_and_comes_back_from_its_folder(cli, glove, tmp_path):
    labels = ["../../out", "a/b", "=1+1", "<b>?</b>", "안녕 하세요", "100%41", "."]
    options = ("--source", f"replay:{glove.stream}", "--subject", "..", "--takes", 1, "--countdown", 0)
    files = json.loads(cli("record", *labels, *options, "--json").stdout)["files"]
    assert all((tmp_path / file).resolve().parents[2] == tmp_path / "recordings" for file in files)
    dataset = load_dataset(DataOptions(path="recordings", pattern="{subject}/{label}/*.csv"))
    assert sorted(dataset.labels) == sorted(labels)


def test_resuming_adds_only_what_is_missing_and_only_from_the_same_glove(cli, tmp_path):
    cli("record", "up", "down", "--takes", 1, *SIMULATOR)
    before = (tmp_path / "recordings/s01/up/01.csv").read_bytes()
    result = json.loads(cli("record", "up", "down", "--takes", 2, *SIMULATOR, "--json").stdout)
    assert result["files"] == ["recordings/s01/up/02.csv", "recordings/s01/down/02.csv"]
    assert result["simulated"] and read(result["files"][0]).simulated
    assert (tmp_path / "recordings/s01/up/01.csv").read_bytes() == before
    assert (tmp_path / "recordings/s01/up/02.csv").read_bytes() != before
    other = cli("record", "up", "--source", "simulator:layout=akan7")
    assert other.exit_code == 2 and "another glove" in other.stderr


@pytest.mark.parametrize(("kind", "labels"), [("dynamic", ["down", "up"]), ("static", ["five", "ten"])])
def test_init_understands_what_was_recorded(cli, tmp_path, kind, labels):
    for subject, session in [("ann", "1"), ("ann", "2"), ("bo", "1"), ("bo", "2")]:
        who = ("--subject", subject, "--session", session, "--kind", kind)
        advice = cli("record", *labels, *who, "--takes", 2, *SIMULATOR).stdout
    assert len({file.read_bytes() for file in tmp_path.rglob("*.csv")}) == 16
    found = json.loads(cli(*advice.split("Next: glovelearn")[1].split(), "--json").stdout)
    assert (found["kind"], found["classes"], found["subjects"]) == (kind, labels, ["ann", "bo"])
    assert len(found["sessions"]) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("salute", "--source", "simulator"), "knows no dynamic gesture"),
        (("--source", "stdin"), "no gesture is named"),
        (("wave", "Wave", "--source", "stdin"), "named twice"),
        (("x" * 300, "--source", "stdin"), "too long"),
        (("wave", "--source", "stdin", "--takes", 10**9), "limit"),
        (("wave", "--source", "stdin", "--set", "units.acc=g"), "belongs in the config"),
        (("wave", "--source", "stdin"), "Pass --rate"),
        (("wave", "--source", "stdin", "--rate", 50), "ended before the last take"),
    ],
)
def test_mistakes_get_one_message(cli, arguments, message):
    result = cli("record", *arguments, input="1,2\n" * 20)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.slow
def test_neither_a_pulled_cable_nor_a_kill_loses_a_finished_take(cable, started, tmp_path):
    def expect(text, frames):
        """Send frames until the recorder says `text`."""
        heard = ""
        while text not in heard:
            cable.send("".join(f"{20 * frame},{frame}\n" for frame in itertools.islice(frames, 5)))
            if select.select([process.stderr], [], [], 0.02)[0]:
                block = os.read(process.stderr.fileno(), 4096)
                assert block, heard
                heard += block.decode()

    command = ("record", "wave", "fist", "--source", cable.path, "--takes", 2, "--countdown", 0.2)
    command += ("--seconds", 4, "--set", "columns=[millis, flex]")
    frames, process = itertools.count(), started(*command)
    expect("[2/4]", frames)
    cable.pull()
    cable.plug_in()
    expect("once more", frames)
    expect("[3/4]", frames)
    process.kill()
    process.wait()
    saved = {file: file.read_bytes() for file in tmp_path.rglob("*.csv")}
    assert len(saved) == 2
    process = started(*command)
    process.stdin.close()
    expect("frames read", frames)
    assert process.wait() == 0
    assert all(file.read_bytes() == content for file, content in saved.items())
    takes = [read(file).values[:, 0] for file in tmp_path.rglob("*.csv")]
    assert [np.diff(take).tolist() for take in takes] == [[1] * 199] * 4


def test_a_simulator_whose_clock_jitters_outlasts_a_long_countdown(cli, tmp_path):
    source = "simulator:layout=wrist,level=raw,rate_hz=33"
    assert cli("record", "up", "down", "--source", source, "--countdown", 20, "--takes", 2).exit_code == 0
    assert len(list(tmp_path.glob("recordings/s01/*/*.csv"))) == 4
