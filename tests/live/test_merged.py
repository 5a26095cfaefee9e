import json
import time
from types import SimpleNamespace

import numpy as np
import pytest

from glovelearn import GloveError, Recording, read
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.merged_part import Part
from glovelearn.live.sources.opening import open_source

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")


def table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return f"replay:{path}"


def test_two_halves_of_a_glove_give_the_events_of_predict(cli, glove, predicted, tmp_path):
    imu = table(tmp_path / "imu.csv", "millis,ax,az", [(t, ax, az) for t, ax, _, az in glove.rows])
    flex = table(tmp_path / "flex.csv", "millis,flex_1", [(t + 777, flex) for t, _, flex, _ in glove.rows])
    result = cli("live", glove.model, "--source", imu, "--source", flex)
    events = [json.loads(line) | {"source": predicted[0]["source"]} for line in result.stdout.splitlines()]
    assert events == predicted


def test_the_faster_source_sets_the_times_and_names_keep_them_apart(cli, tmp_path):
    slow = table(tmp_path / "slow.csv", "millis,ax (g)", [(t, t) for t in range(0, 3001, 20)])
    fast = table(tmp_path / "fast.csv", "millis,ax (g)", [(t, -t) for t in range(0, 4000, 5)])
    with pytest.raises(GloveError, match=r"several sources have the channels ax(.|\n)*left="):
        list(open_source([slow, fast]))
    values = np.concatenate(list(open_source([f"left={slow}", f"right={fast}"])))
    np.testing.assert_allclose(values, np.outer(np.arange(0, 3001, 5), [9.80665, -9.80665]), atol=1e-6)
    sources = ("--source", f"left={slow}", "--source", f"right={fast}")
    assert cli("record", "clap", *sources, "--takes", 1, "--countdown", 0).exit_code == 0
    channels = read(tmp_path / "recordings/s01/clap/01.csv").channels
    assert [(item.name, item.sensor, item.quantity) for item in channels] == [
        ("left_ax", "left", "acc"),
        ("right_ax", "right", "acc"),
    ]


def test_a_source_that_cannot_be_merged_leaves_no_port_open(glove):
    probe = open_source("udp:0")
    with pytest.raises(GloveError, match="is in use"):
        open_source(["udp:0", probe.name])
    probe.close()
    with pytest.raises(GloveError, match="cannot be merged") as error:
        open_source(["udp:0", f"replay:{glove.stream}"])
    open_source(error.value.where.partition(" + ")[0]).close()


def test_a_clock_is_placed_by_its_fastest_frames_as_it_drifts():
    source, random = Source("glove"), np.random.default_rng(0)
    source.is_live = True
    part = Part("", source)
    for sent in np.arange(0, 120, 0.05):
        frame = Recording(np.array([sent * 1.0002]), np.zeros((1, 0)), ())
        part.add(frame, 500 + sent + random.exponential(0.02))
    assert part.span[1] == pytest.approx(500 + sent, abs=0.003)


@pytest.mark.slow
def test_gloves_with_clocks_of_their_own_are_aligned_and_a_silent_one_is_missing(reading, send):
    model = SimpleNamespace(
        channels_=Recording.from_array([[0, 0]], ["l_flex", "r_flex"]).channels, reading={}
    )
    source = open_source(["l=udp:0", "r=udp:0"], model)
    left, right = source.sources
    stream, start = reading(source), time.monotonic()
    for frame in range(500):
        time.sleep(max(start + frame / 100 - time.monotonic(), 0))
        send(left, [f"{90_000 + 10 * frame},{frame}\n"])
        if 40 <= frame < 400 and frame % 2 == 0:
            send(right, [f"{10 * frame - 400},{frame}\n"])
    chunks = stream.after(400)
    values = np.concatenate(chunks)
    assert chunks[0].names == ["l_flex", "r_flex"]
    both = values[(values[:, 0] > 45) & (values[:, 0] < 390)]
    assert len(both) == 344 and np.nanmedian(np.abs(both[:, 0] - both[:, 1])) < 1
    assert np.isnan(values[values[:, 0] > 410, 1]).all() and values[-1, 0] > 430
