"""Real sockets and libraries, on ports of this computer that the tests hold themselves."""

import socket
import time

import numpy as np
import pytest

from glovelearn import GloveError
from glovelearn.live.counts import Counts
from glovelearn.live.sources import datagrams
from glovelearn.live.sources.opening import open_source

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")


def pieces(text, size):
    return [text[first : first + size] for first in range(0, len(text), size)]


@pytest.mark.parametrize("pack", [str.splitlines, lambda text: pieces(text, 50)], ids=["whole", "split"])
def test_udp_gives_the_events_of_predict(glove, model, predicted, reading, send, pack):
    source = open_source("udp:0", model)
    assert source.name == f"udp:127.0.0.1:{source.port}"
    stream = reading(source, model)
    send(source, pack(glove.text(glove.rows)))
    assert stream.events_after(len(glove.rows), predicted) == predicted
    assert source.counts == Counts()


def test_so_it_does_with_repeated_and_reordered_datagrams(glove, model, predicted, reading, send):
    source, lines = open_source("udp:127.0.0.1:0", model), glove.text(glove.rows).splitlines()[1:]
    for place in range(900, 0, -100):
        lines[place : place + 2] = [lines[place + 1], lines[place], lines[place - 3]]
    stream = reading(source, model)
    send(source, lines)
    assert stream.events_after(len(glove.rows), predicted) == predicted
    assert "frames repeated: 9; frames reordered: 9;" in source.summary()


def test_a_silence_counts_as_a_reconnection_and_frees_nothing_early(glove, reading, send, monkeypatch):
    monkeypatch.setattr(datagrams, "_GONE_SECONDS", 0.5)
    source = open_source("udp:0")
    with pytest.raises(GloveError, match="is in use"):
        open_source(source.name)
    stream = reading(source)
    send(source, [glove.text(glove.rows[:450])])
    stream.until(lambda: source.frames == 450)
    time.sleep(1.2)
    send(source, [glove.text(glove.rows[:50])])
    steps = np.diff(np.concatenate([chunk.times for chunk in stream.after(500)]))
    assert (source.reconnections, source.frames) == (1, 500) and steps[449] > 1 and steps.min() > 0
    open_source(source.name).close()  # the port is free again


@pytest.mark.parametrize("kind", ["tcp", "tcp-listen"])
def test_tcp_gives_the_events_of_predict_across_a_reconnection(glove, model, predicted, reading, kind):
    with socket.create_server(("127.0.0.1", 0)) as board:
        board.settimeout(60)
        source = open_source(f"tcp:{board.getsockname()[1]}" if kind == "tcp" else "tcp-listen:0", model)
        stream = reading(source, model)

        def connection():
            return (
                board.accept()[0] if kind == "tcp" else socket.create_connection(("127.0.0.1", source.port))
            )

        with connection() as first:
            first.sendall(glove.text(glove.rows[:500]).encode() + b"15000,1,2,2")
        with connection() as second:
            for piece in pieces(glove.text(glove.rows[500:]), 700):
                second.sendall(piece.encode())
            assert stream.events_after(len(glove.rows), predicted) == predicted
    assert (source.reconnections, source.counts) == (1, Counts(skipped=1))


def test_a_glove_that_does_not_listen_is_explained():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(GloveError, match=r"could not be reached(.|\n)*tcp-listen"):
            open_source(f"tcp:{deaf.getsockname()[1]}")


def test_record_takes_frames_from_the_network(cli, glove, tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    from glovelearn import read

    with socket.create_server(("127.0.0.1", 0)) as board, ThreadPoolExecutor(1) as thread:
        board.settimeout(60)

        def serve():
            with board.accept()[0] as connection:
                connection.sendall(glove.text(glove.rows[:450]).encode())
                connection.settimeout(0.02)
                for row in glove.rows[450:]:
                    connection.sendall(glove.text([row]).encode())
                    time.sleep(0.002)

        thread.submit(serve)
        source = f"tcp:{board.getsockname()[1]}"
        result = cli("record", "wave", "--source", source, "--takes", 1, "--countdown", 0, "--seconds", 1)
    take = read(tmp_path / "recordings/s01/wave/01.csv")
    assert (result.exit_code, len(take), take.names) == (0, 50, ["ax", "flex_1", "az"])


def osc(address, *values):
    builder = pytest.importorskip("pythonosc.osc_message_builder").OscMessageBuilder(address)
    for value in values:
        builder.add_arg(value)
    return builder.build()


def bundle(seconds, *messages):
    builder = pytest.importorskip("pythonosc.osc_bundle_builder").OscBundleBuilder(seconds)
    for message in messages:
        builder.add_content(message)
    return builder.build()


OSC_FRAMES = {
    "one message": lambda t, ax, flex, az: [osc("/wek/inputs", t, float(ax), float(flex), float(az))],
    "a line of text": lambda *row: [osc("/serial", ",".join(map(str, row)))],
    "an address each": lambda t, ax, flex, az: [
        osc(f"/glove/{name}", value)
        for name, value in {"millis": t, "az": az, "flex/1": flex, "ax": ax}.items()
    ],
    "a time tag": lambda t, ax, flex, az: [bundle(1.7e9 + t / 1000, osc("/glove", ax, flex, az))],
}


@pytest.mark.parametrize("layout", OSC_FRAMES)
def test_osc_gives_the_events_of_predict(glove, model, predicted, reading, send, layout):
    packets = [packet.dgram for row in glove.rows for packet in OSC_FRAMES[layout](*row)]
    source = open_source("osc:0", model)
    stream = reading(source, model)
    send(source, [*packets[:600], b"/broken\0,f\0", b"\xff\xfe", *packets[600:]])
    events = stream.events_after(len(glove.rows), predicted)
    # A time tag is a date, which a float holds to a quarter of a microsecond.
    assert events == [pytest.approx(event, abs=1e-4) for event in predicted]
    assert source.skipped_lines == 2


def test_osc_addresses_name_the_channels_and_slow_ones_keep_their_value(reading, send):
    source, packets = open_source("osc:0/left"), []
    for frame in range(420):
        battery = [osc("/left/battery", 100 - frame // 20)] if frame % 20 == 0 else []
        sensors = [
            osc("/left/acc", 0.5, frame % 7, 9.75),
            osc("/left/flex", 1, 2, frame % 5),
            osc("/leftover", 1),
        ]
        packets.append(bundle(1.7e9 + frame / 100, *battery, *sensors).dgram)
    stream = reading(source)
    send(source, packets)
    chunks = stream.after(420)
    assert chunks[0].names == ["acc_x", "acc_y", "acc_z", "battery", "flex_1", "flex_2", "flex_3"]
    assert np.concatenate(chunks).tolist() == [
        [0.5, n % 7, 9.75, 100 - n // 20, 1, 2, n % 5] for n in range(420)
    ]
    assert chunks[0].rate_hz == pytest.approx(100)


def outlet(lsl, labels=(), units=()):
    description = lsl.StreamInfo("my glove's", "Glove", 3, 50, "float32", "one")
    if labels:
        description.set_channel_labels(labels)
    if units:
        description.set_channel_units(units)
    return lsl.StreamOutlet(description)


@pytest.mark.slow
def test_lsl_gives_the_events_of_predict_across_a_reconnection(lsl, glove, model, predicted, reading):
    board = outlet(lsl, ["az", "flex_1", "ax"])
    source = open_source("lsl:my glove's", model)
    stream = reading(source, model)
    for number, (millis, *values) in enumerate(glove.rows):
        if number == 500:
            stream.until(lambda: source.frames == 500)
            del board
            board = outlet(lsl, ["az", "flex_1", "ax"])
            stream.until(lambda: source.reconnections)
        board.push_sample(values[::-1], millis / 1000)
    assert stream.events_after(len(glove.rows), predicted) == predicted
    assert (source.reconnections, source.counts) == (1, Counts())


@pytest.mark.slow
def test_lsl_units_are_converted_and_a_wrong_name_lists_the_streams(lsl, reading):
    board = outlet(lsl, ["ax", "gx", "Thumb tip"], ["g", "degrees/second", "arbitrary"])
    with pytest.raises(GloveError, match="The streams are: my glove's"):
        open_source("lsl:other")
    stream = reading(open_source("lsl:Glove"))
    for frame in range(400):
        board.push_sample([1, 180, frame], 100 + frame / 50)
    chunk = stream.after(400)[0]
    assert (chunk.names, chunk.rate_hz) == (["ax", "gx", "Thumb tip"], pytest.approx(50))
    assert chunk.values[7] == pytest.approx([9.80665, np.pi, 7])
