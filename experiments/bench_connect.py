"""From a datagram in to an event out, through `glovelearn live` in its own process, on a simulated glove.

The time runs from sending the frame that decides an event to receiving that event. What the link adds is that
time, less what the same recogniser takes for the same frame when it is called directly.
On a busy computer, only the added processor time means anything.
"""

import json
import os
import select
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import print_table

from glovelearn import GloveWarning, StreamingRecogniser, load_model, read, train
from glovelearn.simulator.files import write_simulation

PERIOD_SECONDS = 0.005  # four times the glove's pace, to finish sooner
WARM_UP_EVENTS = 4  # they wait for the opening lines and for compiled code
LAYOUTS = ("wrist", "fang18")
CONFIG = """\
data: {{format: simulated, simulation: {{layout: {layout}, gestures: swipes, subjects: 3, repetitions: 4}}}}
model: {{name: kernel_elm}}
tracking: {{enabled: false}}
"""
# A peer that does nothing but pass a datagram on.
RELAY = """\
import socket, sys
port = socket.socket(type=socket.SOCK_DGRAM)
port.bind(("127.0.0.1", 0))
print(port.getsockname()[1], flush=True)
while True:
    port.sendto(port.recv(65535), ("127.0.0.1", int(sys.argv[1])))
"""


def own_port(socket_type):
    held = socket.socket(type=socket_type)
    held.bind(("127.0.0.1", 0))
    return held


def direct(model, recording):
    """Each event's deciding frame with the seconds of its push; and the processor seconds of a frame."""
    stream, decided, work = StreamingRecogniser(model), [], []
    for frame in range(len(recording)):
        chunk = recording.cut(slice(frame, frame + 1))
        time.sleep(PERIOD_SECONDS)  # as on a link, the processor's caches go cold between frames
        start, before = time.perf_counter(), time.process_time()
        events = stream.push(chunk)
        work.append(time.process_time() - before)
        decided += [(frame, time.perf_counter() - start)] * len(events)
    return decided, np.mean(work[len(work) // 2 :])


def processor_seconds(process):
    user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def play(lines, port, inbox, is_answer):
    """When each line was sent, and when each answer came."""
    sent, answered = [], []
    for number, line in enumerate(lines, 1):
        sent.append(time.perf_counter())
        inbox.sendto(line, ("127.0.0.1", port))
        due = sent[-1] + (PERIOD_SECONDS if number < len(lines) else 1.0)
        while select.select([inbox], [], [], max(due - time.perf_counter(), 0))[0]:
            now = time.perf_counter()
            answered += [now] * is_answer(inbox.recv(65_535))
    return np.array(sent), np.array(answered)


def is_event(datagram):
    return "label" in json.loads(datagram)


def through_live(model_file, lines, options):
    with own_port(socket.SOCK_DGRAM) as inbox:
        command = [
            "live",
            model_file,
            "--source",
            "udp:0",
            "--send",
            f"udp:{inbox.getsockname()[1]}",
            *options,
        ]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-m", "glovelearn", *command], **pipes) as live:
            try:
                reading = next(line for line in live.stderr if line.startswith("Reading"))
                port = int(reading.split(". ")[0].rpartition(":")[2])
                half = len(lines) // 2
                first = play(lines[:half], port, inbox, is_event)
                before = processor_seconds(live)
                second = play(lines[half:], port, inbox, is_event)
                work = (processor_seconds(live) - before) / (len(lines) - half)
                return *map(np.concatenate, zip(first, second, strict=True)), work
            finally:
                live.terminate()
                live.communicate()


def through_relay(lines):
    with own_port(socket.SOCK_DGRAM) as inbox:
        command = [sys.executable, "-c", RELAY, str(inbox.getsockname()[1])]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as relay:
            try:
                sent, answered = play(lines, int(relay.stdout.readline()), inbox, lambda _: True)
            finally:
                relay.terminate()
    return answered - sent


def measured(layout, folder):
    (folder / "glove.yaml").write_text(CONFIG.format(layout=layout))
    model_file = train(folder / "glove.yaml", out=folder / "run").folder / "model.glove"
    options = {"layout": layout, "gestures": "swipes", "subjects": 1, "repetitions": 6}
    stream = write_simulation(folder / "stream", "stream", **options)[0]
    recording, lines = read(stream), stream.read_bytes().splitlines(keepends=True)
    decided, own_work = direct(load_model(model_file), recording)
    frames, alone = map(np.array, zip(*decided, strict=True))
    relay = np.median(through_relay(lines[:200]))
    with own_port(socket.SOCK_STREAM) as dead_broker:
        cases = {
            "events": [],
            "with a dead broker": ["--send", f"mqtt:{dead_broker.getsockname()[1]}"],
            "with poses": ["--send-pose"],
        }
        for name, case in cases.items():
            sent, answered, work = through_live(model_file, lines, case)
            assert len(answered) == len(frames), f"{len(answered)} of {len(frames)} events came"
            whole = (answered - sent[frames + len(lines) - len(recording)])[WARM_UP_EVENTS:]
            added = whole - alone[WARM_UP_EVENTS:]
            seconds = [np.median(whole), *np.quantile(added, [0.5, 0.95]), work - own_work, relay]
            yield [len(recording.channels), name, len(whole), *(f"{1000 * item:.2f}" for item in seconds)]


def main():
    rows = []
    for layout in LAYOUTS:
        with tempfile.TemporaryDirectory() as folder:
            rows += measured(layout, Path(folder))
    header = [
        "Channels",
        "Sending",
        "Events",
        "In all, ms",
        "Added",
        "Added, 95%",
        "Added processor time a frame",
        "A bare relay",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    main()
