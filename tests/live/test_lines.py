import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glovelearn import GloveError, GloveWarning, read
from glovelearn.core.recording import Channel, sensor_channels
from glovelearn.live.lines.decoder import LineDecoder
from glovelearn.readers.options import ReadOptions
from glovelearn.simulator.files import write_simulation

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")

VALUES = np.random.default_rng(0).normal(0, 40, (450, 3)).round(2)
STAMPS = 7000 + 20 * np.arange(len(VALUES))
ROWS = [[stamp, *frame] for stamp, frame in zip(STAMPS.tolist(), VALUES.tolist(), strict=True)]
BOOT = [
    "ets Jun  8 2016 00:22:57",
    "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)",
    "clk_drv:0x00,q_drv:0x00,d_drv:0x00,cs0_drv:0x00",
    "\ufffd\ufffd1,\x02",
    "Hello there, sensor found, all is well, starting now",
]


def lines_of(template, header=None, rows=ROWS):
    return [header] * bool(header) + [template.format(*row) for row in rows]


def decoded(lines, size=37, expected=(), **options):
    decoder = LineDecoder("port", ReadOptions(**options), expected)
    chunks = [decoder.push(lines[start : start + size]) for start in range(0, len(lines), size)]
    chunks = [chunk for chunk in (*chunks, decoder.push([], last=True)) if chunk is not None]
    times, values = np.concatenate([c.times for c in chunks]), np.concatenate([c.values for c in chunks])
    return chunks[0].with_frames(times, values), decoder.skipped


def assert_as_file(path, **options):
    frames, expected = decoded(path.read_text().splitlines(), **options)[0], read(path, **options)
    assert (frames.channels, frames.timed) == (expected.channels, expected.timed)
    assert frames.simulated == expected.simulated
    np.testing.assert_array_equal(frames.values, expected.values)
    np.testing.assert_allclose(frames.times, expected.times, atol=1e-9)


TAKING_TURNS = [f"{t},{sensor},{x + sensor},{y}" for t, x, y, _ in ROWS for sensor in (1, 2, 3)]
DIALECTS = {
    "units in the header": (lines_of("{},{},{},{}", "time (ms),ax (g),gx (deg/s),flex"), {}),
    "a row of units": (["t,ax,gx,flex", *lines_of("{},{},{},{}", "ms,g,deg/s,")], {}),
    "units with spaces": (["t;gx;heat", *lines_of("{};{};{}", "ms;deg/s;Degrees Celsius")], {}),
    "numbered columns": (lines_of("{},{},{},{}", "timestamp,0,1,2"), {}),
    "phrases for names": (lines_of("{},{},{},{}", "Time (ms),Accel X (g),Gyro Z (deg/s),Thumb tip"), {}),
    "stated scale": (lines_of("{}\t{}\t{}\t{}\t", "millis\tax\tay\taz"), {"scale": {"acc": 0.005}}),
    "some channels": (lines_of("{} {} {} {}", "time flex1 flex2 battery"), {"channels": ["flex*"]}),
    "a comment for a header": (lines_of("{}, {}, {}, {}", "# t,ax,ay,az"), {}),
    "no header": (lines_of("{},{},{},{}"), {}),
    "stated columns": (lines_of("{},{},{},{}"), {"columns": ["t", "ax", "ay", "az"], "units": {"acc": "g"}}),
    "no clock": (lines_of("{1},{2},{3}", "a,b,c"), {}),
    "a stated rate": (lines_of("{1},{2},{3}"), {"rate_hz": 30}),
    "one value": (lines_of("{1}"), {}),
    "pairs": (lines_of("ax:{1} ay:{2}"), {"units": {"acc": "g"}}),
    "pairs with a clock": (lines_of("t={},ax={},ay={}"), {}),
    "json": ([json.dumps({"ms": row[0], "flex": row[1:]}) for row in ROWS], {}),
    "brackets": (lines_of("[{1}, {2}, {3}]"), {}),
    "decimal commas": ([line.replace(".", ",") for line in lines_of("{};{};{};{}", "t;a;b;c")], {}),
    "a label": (lines_of("{},{},wave,{}", "t,flex1,label,flex2"), {}),
    "missing values": (lines_of("{},{},{}", "t,a,b", [*ROWS[:9], [7180, "nan", 1], *ROWS[10:]]), {}),
    "time of day": (["time,a", *(f"10:00:{t / 1000:06.3f},{x}" for t, x, _, _ in ROWS)], {}),
    "a counter that wraps": (["ms,a", *(f"{(t + 50_000) % 2**16},{x}" for t, x, _, _ in ROWS)], {}),
    "seconds and their fraction": (
        ["sec,nsec,a", *(f"{1_700_000_000 + t // 1000},{t % 1000 * 10**6},{x}" for t, x, _, _ in ROWS)],
        {},
    ),
    "the same with no header": ([f"{1_700_000_000 + t // 1000},{t % 1000},{x}" for t, x, _, _ in ROWS], {}),
    "a Shimmer's ticks": (["ticks,a", *(f"{640 * t // 20},{x}" for t, x, _, _ in ROWS)], {"rate_hz": 51.2}),
    "stamps in bursts": (["ms,a", *(f"{t // 100 * 100},{x}" for t, x, _, _ in ROWS)], {}),
    "sensors taking turns": (["ms,sensor,ax,ay", *TAKING_TURNS], {"units": {"acc": "g"}}),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_lines_mean_what_they_would_in_a_file(name, tmp_path):
    lines, options = DIALECTS[name]
    (tmp_path / "log.txt").write_text("\n".join(lines) + "\n")
    assert_as_file(tmp_path / "log.txt", **options)


@pytest.mark.parametrize(("scenario", "options"), [("stream", {"layout": "wrist"}), ("akan", {})])
def test_so_do_our_own_files_and_chunk_logs(scenario, options, tmp_path):
    assert_as_file(write_simulation(tmp_path, scenario, subjects=1, repetitions=1, **options)[0])


@pytest.mark.parametrize("template", ["{},{},{},{}", "{} {} {} {}", "t:{} ax:{} ay:{} az:{}"])
@pytest.mark.parametrize("size", [1, 1000])
def test_boot_text_and_broken_lines_are_skipped_and_counted(template, size):
    lines = lines_of(template)
    lines[20] = lines[20][:9]
    lines[100] += lines[101]
    lines[420] = lines[420].replace(".", "?", 1)
    lines[430] = lines[430].replace("15600", "1560")  # the clock lost a digit
    lines[440] = template.format(STAMPS[440], "inf", 1, 1)
    frames, skipped = decoded([*BOOT, *lines[:200], "Battery low", *lines[200:]], size)
    kept = np.delete(np.arange(len(ROWS)), [20, 100, 420, 430, 440])
    np.testing.assert_array_equal(frames.values, VALUES[kept])
    np.testing.assert_allclose(frames.times, kept / 50)
    assert skipped == len(BOOT) + 6


def test_a_port_opened_in_mid_line_finds_the_header_when_it_comes_again():
    lines = lines_of("{},{},{},{}")
    frames, skipped = decoded([lines[0][2:], *lines[1:50], "millis,ax,ay,az", *lines[50:], "millis,ax,ay,az"])
    assert (frames.names, skipped, len(frames)) == (["ax", "ay", "az"], 1, len(ROWS) - 1)
    assert frames.times[1] == pytest.approx(0.02)


def test_a_glove_that_restarts_keeps_time_running_and_one_that_changes_is_refused():
    lines = lines_of("{},{},{},{}", "ms,ax,ay,az")
    np.testing.assert_allclose(np.diff(decoded([*lines, *BOOT, *lines])[0].times), 0.02)
    with pytest.raises(GloveError, match="header has changed"):
        decoded([*lines, "ms,ay,ax,az"])


@pytest.mark.parametrize("template", ["{},{},{},{}", "{1},{2},{3}"])
def test_bare_values_get_the_names_and_scale_of_the_model(template):
    expected = (Channel("flex_1"), Channel("gx", "", "gyr", "x", "rad/s"), Channel("flex_2"))
    with pytest.warns(GloveWarning, match="no header"):
        frames, _ = decoded(lines_of(template), expected=expected, units={"gyr": "deg/s"}, time_column="t")
    assert frames.names == ["flex_1", "gx", "flex_2"]
    np.testing.assert_allclose(frames.values, VALUES * [1, np.pi / 180, 1])
    with pytest.raises(GloveError, match=r"numbers and no header, but the model has 1 "):
        decoded(lines_of(template), expected=expected[:1])


def test_values_that_cannot_be_in_the_unit_of_the_model_are_refused():
    expected, in_g = sensor_channels("", "acc"), ["0.02,0.10,0.99"] * 20
    with pytest.raises(GloveError, match=r"units\.acc=g"):
        decoded(in_g, expected=expected)
    assert decoded(in_g, expected=expected, units={"acc": "g"})[0].values[0, 2] == pytest.approx(
        9.71, abs=0.01
    )


@given(st.lists(st.text('0123456789,.-e:{}" \tnaé#', max_size=30), max_size=30))
def test_any_text_gives_frames_nothing_or_a_clear_error(lines):
    try:
        chunk = LineDecoder("port", ReadOptions()).push(lines, last=True)
    except GloveError as error:
        assert error.where.startswith("port")
    else:
        assert chunk is None or (np.isfinite(chunk.times).all() and len(chunk) <= len(lines))
