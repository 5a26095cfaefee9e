"""Faults are planted in a known stream, and must be mended and counted exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glovelearn.core.recording import Channel
from glovelearn.live.counts import Counts
from glovelearn.live.lines.decoder import LineDecoder
from glovelearn.live.lines.framing import PacketFraming
from glovelearn.readers.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")

FRAMES = 700
VALUES = np.random.default_rng(0).integers(0, 1024, (FRAMES, 2))
STAMPS = {
    "a clock": ("time (ms)", lambda frame: 9000 + 20 * frame),
    "a clock that wraps": ("time (ms)", lambda frame: (56_500 + 20 * frame) % 2**16),
    "a clock that jitters": ("time (us)", lambda frame: 16_667 * frame + 700 * (frame % 3)),
    "a counter that wraps": ("packet", lambda frame: (frame + 60) % 256),
    "both": ("seq,millis", lambda frame: f"{frame},{frame // 3 * 60}"),
}


def lines_with(stamps, frames):
    header, stamp = STAMPS[stamps]
    return [f"{header},a,b", *(f"{stamp(frame)},{VALUES[frame, 0]},{VALUES[frame, 1]}" for frame in frames)]


def decoded(lines, in_packets=True, expected=(), split_lines=False):
    decoder = LineDecoder("udp", ReadOptions(), expected, in_packets=in_packets)
    decoder.split_lines = split_lines
    chunks = [*(decoder.push([line]) for line in lines), decoder.push([], last=True)]
    chunks = [chunk for chunk in chunks if chunk is not None]
    return np.concatenate([chunk.times for chunk in chunks]), np.concatenate(chunks), decoder.counts


def damaged(lost=(), repeated=(), swapped=()):
    frames = list(range(FRAMES))
    for frame in swapped:
        frames[frame], frames[frame + 1] = frames[frame + 1], frames[frame]
    return [frame for frame in frames if frame not in lost for _ in range(1 + (frame in repeated))]


@pytest.mark.parametrize("stamps", STAMPS)
def test_lost_repeated_and_reordered_frames_are_counted(stamps):
    lost, repeated, swapped = [5, 300, 301, 302, 600], range(10, FRAMES, 20), [0, 40, 195, 451, 650]
    _, values, counts = decoded(lines_with(stamps, damaged(lost, repeated, swapped)))
    np.testing.assert_array_equal(values, np.delete(VALUES, lost, axis=0))
    assert counts == Counts(lost=len(lost), repeated=len(repeated), reordered=len(swapped))


@given(st.integers(0, 2**32))
def test_any_mild_disorder_gives_the_frames_that_were_sent(seed):
    random = np.random.default_rng(seed)
    kept = np.flatnonzero(random.random(120) > 0.15)
    sent = np.concatenate([kept, random.choice(kept, 15)])
    arrived = sent[np.argsort(sent + random.uniform(0, 3, len(sent)))]
    times, values, counts = decoded(lines_with("a clock", arrived))
    np.testing.assert_array_equal(values, VALUES[kept])
    np.testing.assert_allclose(times, (kept - kept[0]) / 50, atol=1e-9)
    assert (counts.lost, counts.repeated) == (np.ptp(kept) + 1 - len(kept), 15)


def test_frames_in_order_do_not_wait_and_a_gap_is_not_waited_for_long(until):
    decoder, lines = LineDecoder("udp", ReadOptions(), in_packets=True), lines_with("a clock", range(FRAMES))
    decoder.push(lines[:500])
    assert len(decoder.push([lines[500]])) == 1
    assert decoder.push([lines[502]]) is None
    until(lambda: decoder.push([]) is not None)
    assert decoder.push([lines[501]]) is None  # too late, and time does not run backwards for it
    assert decoder.counts == Counts(lost=1, reordered=1)


def test_a_cable_counts_its_losses_too():
    assert decoded(lines_with("a clock", damaged([450, 451])), in_packets=False)[2] == Counts(lost=2)


def test_a_glove_that_restarts_is_not_taken_for_repeats():
    times, _, counts = decoded(lines_with("a clock", [*range(500), *range(500)]))
    np.testing.assert_allclose(times, np.arange(1000) / 50, atol=1e-9)
    assert counts == Counts()


@pytest.mark.parametrize("modulus", [16, 100, 128])
def test_a_counter_may_wrap_anywhere(modulus):
    lines = ["packet,a,b", *(f"{frame % modulus},{a},{b}" for frame, (a, b) in enumerate(VALUES))]
    _, values, counts = decoded(lines)
    assert (values.tolist(), counts) == (VALUES.tolist(), Counts())


def test_a_clock_without_a_header_is_known_on_a_bad_link():
    lost = range(3, FRAMES, 4)
    lines = lines_with("a clock", damaged(lost, swapped=range(0, FRAMES, 20)))[1:]
    np.testing.assert_array_equal(decoded(lines)[1], np.delete(VALUES, lost, axis=0))


def test_a_sensor_that_misses_its_turn_is_missing_and_its_frame_is_kept():
    lines = [f"{20 * frame},{sensor},{frame}" for frame in range(300) for sensor in (1, 2)]
    _, values, counts = decoded(["ms,sensor,a", *lines[:41], *lines[42:101], lines[100], *lines[101:]])
    assert np.argwhere(np.isnan(values)).tolist() == [[20, 1]]
    assert (values[:, 0].tolist(), counts) == (list(range(300)), Counts(repeated=1))


def test_equal_lines_without_a_clock_are_a_still_hand():
    assert len(decoded(["a,b", *["512,300"] * 450])[1]) == 450


def test_bare_lines_with_a_counter_and_a_clock_get_the_names_of_the_model():
    lines = [
        f"{frame},{20 * frame},{VALUES[frame, 0]},{VALUES[frame, 1]}" for frame in damaged([9], [20], [30])
    ]
    times, values, counts = decoded(lines, expected=(Channel("a"), Channel("b")))
    np.testing.assert_array_equal(values, np.delete(VALUES, 9, axis=0))
    assert (times[-1], counts) == (pytest.approx((FRAMES - 1) / 50), Counts(0, 1, 1, 1))


def test_the_halves_of_two_lines_do_not_pass_for_a_frame():
    lines = lines_with("a clock", range(FRAMES))
    lines[501:503] = [lines[501][:-2] + lines[502][-1:]]
    _, values, counts = decoded(lines, split_lines=True)
    np.testing.assert_array_equal(values, np.delete(VALUES, [500, 501], axis=0))
    assert counts == Counts(skipped=1, lost=2)


LINES = [line.encode() for line in lines_with("a clock", range(200))]
TEXT = b"\r\n".join(LINES) + b"\r\n"
PACKINGS = {
    "a line each": [line + b"\n" for line in LINES],
    "no line ends": LINES,
    "C strings": [line + b"\0" for line in LINES],
    "only the header ends": [LINES[0] + b"\n", *LINES[1:]],
    "line ends between": [b"\n".join(LINES[first : first + 3]) for first in range(0, len(LINES), 3)],
    "line ends apart": [part for line in LINES for part in (line, b"\r\n")],
    "a value each": [part for line in LINES for part in (line + b"\n").replace(b",", b",|").split(b"|")],
    **{f"{size} bytes": [TEXT[at : at + size] for at in range(0, len(TEXT), size)] for size in (3, 20, 41)},
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_lines_are_found_however_they_are_packed(packing):
    assert b"".join(map(PacketFraming().push, PACKINGS[packing])).splitlines() == LINES
