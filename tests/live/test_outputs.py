"""Real receivers on this computer: sockets, python-osc, mosquitto, liblsl and an X server."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest

from glovelearn import GloveError, GloveWarning, Recording
from glovelearn.core.recording import sensor_channels
from glovelearn.live.outputs import sending
from glovelearn.live.outputs.base import Output
from glovelearn.live.outputs.mqtt import mqtt_address
from glovelearn.live.outputs.opening import open_outputs
from glovelearn.live.outputs.sending import Outputs
from glovelearn.live.session import live_events
from glovelearn.live.sources.opening import open_source

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")

LABELS = ["wave", "../a/#", "+ *?{x,y}", "$SYS", "좋아요", "50%", None]
EVENTS = [
    {"source": "glove", "start": float(number), "end": number + 0.5, "label": label, "confidence": 0.75}
    for number, label in enumerate(LABELS)
]


def deliver(outputs, events=EVENTS):
    with outputs:
        for event in events:
            outputs.send(event)


class Inbox:
    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(0.05)
        self.port = self.socket.getsockname()[1]

    def datagrams(self):
        try:
            while True:
                yield self.socket.recv(65_535)
        except TimeoutError:
            return


@pytest.fixture
def inboxes():
    made = [Inbox(), Inbox()]
    yield made
    for inbox in made:
        inbox.socket.close()


def test_each_receiver_gets_each_event_once(cli, glove, predicted, inboxes):
    osc_message = pytest.importorskip("pythonosc.osc_message")
    sends = ("--send", f"udp:127.0.0.1:{inboxes[0].port}", "--send", f"osc:{inboxes[1].port}")
    result = cli("live", glove.model, "--source", f"replay:{glove.stream}", *sends)
    assert list(map(json.loads, inboxes[0].datagrams())) == predicted
    messages = map(osc_message.OscMessage, inboxes[1].datagrams())
    assert [message.params[0] for message in messages] == [event["label"] for event in predicted]
    assert list(map(json.loads, result.stdout.splitlines())) == predicted
    assert result.stderr.count("events sent: 6 of 6.") == 2


def test_labels_stay_text_in_osc_addresses(inboxes):
    osc_message = pytest.importorskip("pythonosc.osc_message")
    deliver(open_outputs(f"osc:{inboxes[0].port}/left/hand"))
    *known, rejected = map(osc_message.OscMessage, inboxes[0].datagrams())
    for message, event in zip(known, EVENTS[:-1], strict=True):
        *root, last = message.address.split("/")
        assert (root, unquote(last)) == (["", "left", "hand", "gesture"], event["label"])
        assert last.isascii() and not set(last) & set(" #*,?[]{}")
        assert message.params == [event["label"], 0.75, event["start"], event["end"]]
    assert (rejected.address, rejected.params) == ("/left/hand/rejected", [0.75, 6, 6.5])


def test_the_example_receiver_prints_gestures_and_angles():
    script = Path(__file__).parents[2] / "examples" / "receiver.py"
    with subprocess.Popen([sys.executable, "-u", script, "0"], stdout=subprocess.PIPE, text=True) as receiver:
        try:
            target = receiver.stdout.readline().split()[-1]
            deliver(open_outputs(target), EVENTS[:1])
            assert receiver.stdout.readline() == "wave (75% sure)\n"
            with open_outputs(target, pose_rate_hz=30) as outputs:
                outputs.follow(bent_index(40))
            assert "'index_mcp_flexion': 40" in receiver.stdout.readline()
        finally:
            receiver.kill()


class Receiver(Output):
    def __init__(self, before=lambda: None):
        super().__init__("receiver")
        self.before, self.events = before, []

    def send_event(self, event):
        self.before()
        self.events.append(event)


def test_a_stuck_or_broken_receiver_holds_up_neither_recognition_nor_the_others(
    glove, model, predicted, until
):
    gate = threading.Event()
    stuck, broken, sound = Receiver(gate.wait), Receiver(lambda: 1 / 0), Receiver()
    with pytest.warns(GloveWarning, match="has stopped"), Outputs([stuck, broken, sound]) as outputs:
        assert (
            list(live_events(model, open_source(f"replay:{glove.stream}", model), outputs=outputs))
            == predicted
        )
        until(lambda: sound.events == predicted)
        assert stuck.events == []
        gate.set()
    assert stuck.events == predicted and "0 of 6" in outputs.summary()


def test_an_event_is_tried_again_until_it_is_stale(monkeypatch):
    faults = [ConnectionError()] * 2

    def fail():
        if faults:
            raise faults.pop()

    flaky = Receiver(fail)
    deliver(Outputs([flaky]))
    assert flaky.events == EVENTS
    monkeypatch.setattr(sending, "STALE_SECONDS", 0.1)
    slow = Receiver(lambda: time.sleep(0.2))
    deliver(Outputs([slow]))
    assert slow.events in ([], EVENTS[:1])


def bent_index(degrees):
    """A flat palm, and an index finger that is bent towards it, about the hand's y axis."""
    half = np.radians(degrees) / 2
    channels = [*sensor_channels("palm", "quat"), *sensor_channels("index_proximal", "quat")]
    return Recording.from_array([[1, 0, 0, 0, np.cos(half), 0, np.sin(half), 0]] * 5, channels, rate_hz=50)


def test_poses_hold_the_planted_angle(inboxes):
    osc_bundle = pytest.importorskip("pythonosc.osc_bundle")
    with open_outputs([f"udp:{inboxes[0].port}", f"osc:{inboxes[1].port}"], pose_rate_hz=30) as outputs:
        outputs.follow(bent_index(40))
    (pose,) = map(json.loads, inboxes[0].datagrams())
    assert pose["angles"]["index_mcp_flexion"] == pytest.approx(np.radians(40), abs=1e-4)
    assert (pose["time"], pose["orientations"]["palm"]) == (0.08, [1, 0, 0, 0])
    (bundle,) = map(osc_bundle.OscBundle, inboxes[1].datagrams())
    values = {message.address: message.params for message in bundle}
    assert values["/glove/angles/index_mcp_flexion"] == pytest.approx([np.radians(40)], abs=1e-4)
    assert values["/glove/orientations/palm"] == [1, 0, 0, 0]


def test_poses_need_no_model(cli, inboxes, tmp_path):
    rows = "".join(f"{20 * frame},{min(frame, 160 - frame)}\n" for frame in range(101))
    (tmp_path / "take.csv").write_text(f"millis,flex_index\n{rows}")
    result = cli(
        "live",
        "--source",
        "replay:take.csv",
        "--speed",
        10,
        "--send",
        f"udp:{inboxes[0].port}",
        "--send-pose",
    )
    last = list(map(json.loads, inboxes[0].datagrams()))[-1]
    assert (result.exit_code, last["time"], last["bends"]) == (0, 2, {"index": 0.75})


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ("upd:9000", "Did you mean 'udp'"),
        ("udp:", "expected a port"),
        ("udp:0", "expected a port"),
        (["udp:9000", "udp:127.0.0.1:9000"], "named twice"),
        ("osc:9000/a b", "not an OSC address"),
        ("mqtt:ann:secret@localhost", "GLOVELEARN_MQTT_USER"),
        ("keys", "a key for each gesture"),
        ("keys:push=a,pull", "a key for each gesture"),
        ("keys:psuh=space", "Did you mean 'push'"),
        ("keys:absent.yaml", "cannot be read"),
    ],
)
def test_a_wrong_output_is_explained(model, texts, message):
    with pytest.raises(GloveError, match=message) as error:
        open_outputs(texts, model)
    assert "secret" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("", "127.0.0.1:1883"),
        ("pi/home/glove", "pi:1883/home/glove"),
        ("//pi:9", "pi:9"),
        ("9", "127.0.0.1:9"),
    ],
)
def test_the_parts_of_a_brokers_address_may_be_left_out(text, meant):
    assert str(mqtt_address(text)) == f"mqtt:{meant}"


@pytest.fixture
def broker(tmp_path):
    """A mosquitto of this test's own, not yet started, on a port that is held for it until then."""
    program = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        pytest.skip("mosquitto is not installed")
    holder, processes = socket.socket(), []
    holder.bind(("127.0.0.1", 0))
    port = holder.getsockname()[1]
    (tmp_path / "broker.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")

    def start():
        holder.close()
        processes.append(
            subprocess.Popen([program, "-c", tmp_path / "broker.conf"], stderr=subprocess.PIPE, text=True)
        )
        assert any("running" in line for line in processes[-1].stderr)

    yield port, start
    holder.close()
    for process in processes:
        with process:
            process.kill()


@pytest.mark.slow
def test_mqtt_delivers_each_event_once_though_the_broker_starts_late(broker, until):
    mqtt = pytest.importorskip("paho.mqtt.client")
    (port, start), heard, subscribed = broker, [], threading.Event()
    with open_outputs(f"mqtt:127.0.0.1:{port}/lab/left", pose_rate_hz=30) as outputs:
        time.sleep(0.2)
        start()
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.on_message = lambda _client, _data, message: heard.append(
            (message.topic, json.loads(message.payload))
        )
        client.on_subscribe = lambda *_: subscribed.set()
        client.connect("127.0.0.1", port)
        client.subscribe("#", qos=2)
        client.loop_start()
        assert subscribed.wait(60)
        for event in EVENTS:
            outputs.send(event)
        until(lambda: len(heard) == len(EVENTS))
        outputs.follow(bent_index(40))
    until(lambda: len(heard) > len(EVENTS))
    client.disconnect()
    client.loop_stop()
    *known, rejected, pose = (topic.split("/") for topic, _ in heard)
    assert [message for _, message in heard[:-1]] == EVENTS
    assert [(*root, unquote(last)) for *root, last in known] == [
        ("lab", "left", "gesture", x) for x in LABELS[:-1]
    ]
    assert (rejected[2:], pose[2:]) == (["rejected"], ["pose"])


@pytest.mark.slow
def test_a_broker_that_never_comes_is_told_and_counted(broker):
    pytest.importorskip("paho.mqtt.client")
    outputs = open_outputs(f"mqtt:{broker[0]}")
    with pytest.warns(GloveWarning, match="the broker does not answer"):
        deliver(outputs)
    assert "events sent: 0 of 7" in outputs.summary()


@pytest.mark.slow
def test_lsl_gets_a_marker_for_each_event_and_a_stream_of_poses(lsl):
    def inlet(name):
        opened = lsl.StreamInlet(lsl.resolve_byprop("name", name, timeout=60)[0], recover=False)
        opened.open_stream(60)
        return opened

    with open_outputs("lsl:signs", pose_rate_hz=30) as outputs:
        markers = inlet("signs")
        outputs.follow(bent_index(40))
        poses = inlet("signs-pose")
        outputs.follow(bent_index(20))
        pose = dict(zip(poses.info().get_channel_labels(), poses.pull_sample(60)[0], strict=True))
        for event in EVENTS:
            outputs.send(event)
        heard = markers.pull_chunk(60, len(EVENTS))[0] + markers.pull_chunk(0.3)[0]
    assert heard == [[label or ""] for label in LABELS]
    assert pose["index_mcp_flexion"] == pytest.approx(np.radians(20), abs=1e-4)


@pytest.fixture
def screen():
    """An X server of this test's own, with a window that has the focus."""
    display = pytest.importorskip("Xlib.display")
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE) as server:
        try:
            connection = display.Display(f":{int(server.stdout.readline())}")
            window = connection.screen().root.create_window(0, 0, 99, 99, 0, 0, event_mask=1)  # key presses
            window.map()
            window.set_input_focus(0, 0)
            connection.sync()
            yield connection
            connection.close()
        finally:
            server.terminate()


@pytest.mark.slow
def test_a_window_gets_one_key_press_for_each_gesture_in_the_table(screen, glove, tmp_path):
    from Xlib import XK, X

    def live(table, display):
        command = ["live", glove.model, "--source", f"replay:{glove.stream}", "--send", f"keys:{table}"]
        environment = os.environ | {"DISPLAY": display, "PYNPUT_BACKEND": "xorg"}
        return subprocess.run(
            [sys.executable, "-m", "glovelearn", *command], env=environment, capture_output=True, text=True
        )

    (tmp_path / "keys.yaml").write_text("push: Space\npull: ctrl+z\n")
    assert live(tmp_path / "keys.yaml", screen.get_display_name()).returncode == 0
    screen.sync()
    events = [screen.next_event() for _ in range(screen.pending_events())]
    presses = [
        (screen.keycode_to_keysym(event.detail, 0), bool(event.state & X.ControlMask))
        for event in events
        if event.type == X.KeyPress
    ]
    assert [press for press in presses if press[0] != XK.XK_Control_L] == [
        (XK.XK_space, False),
        (XK.XK_z, True),
    ] * 2
    assert "Did you mean 'space'" in live("push=spcae", screen.get_display_name()).stderr
