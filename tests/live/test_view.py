import io
import json
import runpy
import shutil
import signal
import socket
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse

import numpy as np
import pytest

from glovelearn import Channel, Recording, load_model
from glovelearn.core import rotations
from glovelearn.hand import skeleton
from glovelearn.live.session import live_events
from glovelearn.live.sources.opening import open_source
from glovelearn.live.view.feed import View
from glovelearn.live.view.pose import PoseTracker
from glovelearn.orientation.calibration.fit import fit_calibration
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.sessions import calibration_session
from glovelearn.simulator.streams import rest_recording

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.GloveWarning")


def pose_after(recording, calibration=None):
    tracker = PoseTracker(recording, None, calibration)
    for first in range(0, len(recording), 20):
        tracker.push(recording.cut(slice(first, first + 20)))
    return tracker.pose(), tracker.notes


def mean_error(take, calibration=None):
    pose, truth = pose_after(take.recording, calibration)[0], take.true_angles()
    shown = [pose.angles[channel.sensor][channel.axis] for channel in truth.channels]
    return np.abs(shown - np.degrees(truth.values[-1])).mean()


def test_the_joint_angles_are_those_of_the_simulated_hand():
    # The glove sits some 4 degrees askew on each segment.
    assert mean_error(rest_recording(SimulationOptions(), seconds=1)) < 6


@pytest.mark.slow
def test_a_calibration_shows_in_the_hand():
    options = SimulationOptions(level="raw")
    take = rest_recording(options, seconds=4)
    assert mean_error(take, fit_calibration([calibration_session(options, 0)])) < 6 < mean_error(take)


def test_flex_sensors_bend_the_fingers_that_they_name():
    channels = [Channel(name, quantity="flex") for name in ("flex_pinky", "flex_index")]
    pose, _ = pose_after(Recording.from_array([[300, 300], [700, 700], [300, 500]], channels, rate_hz=50))
    index, little = (
        pose.orientations[skeleton.SEGMENTS.index(f"{name}_distal")] for name in ("index", "little")
    )
    assert np.degrees(rotations.angle_between(index, rotations.IDENTITY)) == pytest.approx(110)
    assert np.degrees(rotations.angle_between(little, rotations.IDENTITY)) == pytest.approx(0, abs=1e-3)


def test_readings_that_cannot_be_fused_are_explained():
    raw = rest_recording(SimulationOptions(layout="wrist", level="raw"), seconds=1).recording
    counts = raw.with_values(raw.values, [replace(channel, unit="counts") for channel in raw.channels])
    pose, notes = pose_after(counts)
    assert "counts" in notes[0] and len(pose.orientations) == len(skeleton.SEGMENTS)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs POSIX signals")
def test_recognition_waits_neither_for_a_frozen_page_nor_for_a_dead_one(glove, tmp_path):
    pytest.importorskip("viser")
    # Far more than pipe and queues hold, so that a writer that waited would never return.
    long = tmp_path / "long.csv"
    long.write_text(glove.text([[20 * frame, *row[1:]] for frame, row in enumerate(glove.rows * 100)]))
    model = load_model(glove.model)

    def events(view):
        return list(live_events(model, open_source(f"replay:{long}", model), view))

    alone = events(None)
    with View(model, port=0) as view:
        address = urlparse(view.url)
        assert address.hostname == "127.0.0.1"
        with socket.create_connection((address.hostname, address.port)):
            view.process.send_signal(signal.SIGSTOP)
            assert events(view) == alone != []
        view.process.kill()
        assert events(view) == alone


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_draws_the_hand_and_keeps_labels_text_and_asks_no_other_host(glove, started, tmp_path):
    pytest.importorskip("viser")
    from PIL import Image

    opened = runpy.run_path(str(Path(__file__).with_name("browser.py")))["opened"]
    process = started("live", glove.model, "--source", "stdin", "--view", "--view-port", 0, "--no-reject")
    while not (line := process.stderr.readline()).startswith("Open"):
        assert process.poll() is None
    url, label = line.split()[1], next(label for label in glove.labels if "<" in label)
    process.stdin.write(glove.text(glove.rows))
    process.stdin.flush()
    with opened("chromium", url, tmp_path / "profile", (800, 500)) as tab:
        tab.wait_for(f"document.body?.innerText.includes({json.dumps(label)})")
        assert tab.value("document.querySelectorAll('.glove img').length") == 0
        tab.wait_for("document.querySelector('.glove polyline')?.points.length > 100")
        for _ in range(30):
            pixels = np.asarray(Image.open(io.BytesIO(tab.screenshot())).convert("RGB"), dtype=int)[:, :400]
            if (glove_blue := np.mean(pixels[..., 2] > pixels[..., 0] + 50)) > 0.03:
                break
        assert glove_blue > 0.03
        hosts = {urlparse(item).netloc for item in tab.requested if not item.startswith(("data:", "blob:"))}
        assert hosts == {urlparse(url).netloc}
    output, _ = process.communicate()
    assert [json.loads(line)["label"] for line in output.splitlines()] == glove.labels
    assert process.returncode == 0
