"""What the screens ask for, checked against the commands and the files."""

import json
import math
import shutil
import socket
import threading
import time

import numpy as np
import pytest

from glovelearn import load_model, read
from glovelearn.readers.annotations import annotated

SIMULATOR = "simulator:gestures=swipes,layout=wrist,level=raw"
QUICK = {"seconds": 2, "countdown": 0}


def record(studio, **plan):
    studio.post("record", **QUICK | plan)
    return studio.wait_for("live", lambda live: not live["takes"]["running"])["takes"]


@pytest.fixture
def udp_glove():
    """Start a glove that sends 50 frames in each tenth of a second. Its second sensor is dead."""
    stopped, threads = threading.Event(), []

    def send(port):
        with socket.socket(type=socket.SOCK_DGRAM) as link:
            for frame in range(10**9):
                if frame % 50 == 0:
                    if stopped.wait(0.1):
                        return
                    link.sendto(b"time (ms),flex_thumb,flex_index\n", ("127.0.0.1", port))
                if frame not in (700, 701, 702):
                    line = f"{20 * frame},{500 + 100 * math.sin(frame / 9):.1f},1023\n"
                    link.sendto(line.encode(), ("127.0.0.1", port))

    def start(studio):
        studio.post("connect", sources=["udp:127.0.0.1:0"])
        threads.append(threading.Thread(target=send, args=(int(studio.get("live")["name"].split(":")[-1]),)))
        threads[-1].start()
        return stopped.set

    yield start
    stopped.set()
    for thread in threads:
        thread.join()


def test_a_wireless_glove_shows_its_health_and_stays_connected_to_record(serve, udp_glove, tmp_path):
    studio = serve(tmp_path)
    switch_off = udp_glove(studio)
    live = studio.wait_for("live?hand=true&signal=", lambda live: live["frames"] > 800)
    assert (live["lost"], live["dead"], live["plot"]["names"]) == (
        3,
        ["flex_index"],
        ["flex_thumb", "flex_index"],
    )
    assert live["rate"] == pytest.approx(50, abs=0.5) and np.shape(live["hand"]) == (18, 2, 3)

    assert record(studio, wearer="../ann", gestures=["a/b", "<i>"], takes=1)["saved"] == 2
    assert record(studio, wearer="../ann", gestures=["a/b"], takes=1)["saved"] == 1
    listed = [(take["subject"], take["label"], take["frames"]) for take in studio.takes()]
    assert sorted(listed) == [("../ann", "<i>", 100), ("../ann", "a/b", 100), ("../ann", "a/b", 100)]
    assert studio.get("live")["name"] == live["name"]  # opened again, it would have another port

    studio.post("long/record", wearer="ann")
    studio.wait_for("live", lambda live: live["long"]["seconds"] > 1)
    switch_off()
    studio.post("stop")
    assert len(read(tmp_path / "streams/ann/01.csv")) > 50


def test_takes_are_those_of_the_record_command_and_another_glove_is_refused(cli, serve, tmp_path):
    cli("record", "up", "down", "--source", SIMULATOR, "--subject", "ann", "--takes", 1, "--countdown", 0)
    studio = serve(tmp_path / "glove")
    studio.post("connect", sources=[SIMULATOR])
    record(studio, wearer="ann", gestures=["up", "down"], takes=1)
    for name in ("recordings/ann/up/01.csv", "recordings/ann/down/01.csv"):
        np.testing.assert_allclose(read(tmp_path / "glove" / name).values, read(tmp_path / name).values)

    assert "knows no dynamic gesture 'wave'" in studio.refused("record", wearer="ann", gestures=["wave"])
    studio.post("connect", sources=["simulator:layout=wrist"])
    assert "another glove" in record(studio, wearer="ann", gestures=["up"], takes=1)["error"]


def test_undo_goes_back_through_the_files_even_after_a_restart(serve, small_study, tmp_path):
    studio = serve(tmp_path)
    before = studio.takes()
    assert len(before) == 48
    small_study.rename(tmp_path / "glovelearn.yaml")  # the listed takes outlast a change of the config
    studio.post("takes/edit", id=before[40]["id"], label="other")
    studio.post("takes/edit", id=before[2]["id"], keep=[3, 20])
    studio.post("takes/edit", id=before[40]["id"], discarded=True)
    again = serve(tmp_path)
    assert again.takes()[40] == before[40] | {"label": "other", "discarded": True}
    assert [again.post("takes/undo")["take"]["id"] for _ in range(3)] == [
        before[at]["id"] for at in (40, 2, 40)
    ]
    assert again.takes() == studio.takes() == before
    assert "no edit" in again.refused("takes/undo")


def test_a_damaged_file_is_named_and_the_others_are_listed(serve, small_study, tmp_path):
    small_study.rename(tmp_path / "glovelearn.yaml")
    (tmp_path / "recordings/b/tap/1.csv").write_text("")
    studio = serve(tmp_path)
    assert len(studio.takes()) == 47
    (problem,) = studio.get("takes")["problems"]
    assert "b/tap/1.csv" in problem


def test_marks_are_annotations_and_become_takes(serve, tmp_path):
    (tmp_path / "streams/ann").mkdir(parents=True)
    path, name = tmp_path / "streams/ann/01.csv", "streams/ann/01.csv"
    path.write_text("time (s),flex\n" + "".join(f"{7 + frame / 10:.1f},{frame}\n" for frame in range(100)))
    studio = serve(tmp_path)
    marks = [{"start": 0.95, "end": 1.95, "label": "-1, x"}, {"start": 2.15, "end": 2.95, "label": "tap"}]
    studio.post("long/marks", name=name, marks=marks)
    labels = annotated(read(path), path.with_name("01_events.csv"), path).labels
    assert labels.tolist() == [""] * 10 + ["-1, x"] * 10 + [""] * 2 + ["tap"] * 8 + [""] * 70
    assert studio.get("long") == [name] and studio.get(f"long/plot?name={name}")["marks"] == marks
    assert "overlap" in studio.refused("long/marks", name=name, marks=[marks[0], marks[1] | {"start": 1.5}])

    def kept():
        takes = [take for take in studio.takes() if not take["discarded"]]
        return {take["label"]: read(take["source"]).values[[0, -1], 0].tolist() for take in takes}

    assert [studio.post("long/cut", name=name) for _ in range(2)] == [2, 0]
    assert kept() == {"-1, x": [7, 20], "tap": [21, 32]}
    studio.post("long/marks", name=name, marks=[marks[1] | {"label": "wave"}])
    studio.post("long/cut", name=name)
    assert list(kept()) == ["wave"]
    studio.post("long/marks", name=name, marks=marks)
    studio.post("long/cut", name=name)
    assert list(kept()) == ["-1, x", "tap"]


@pytest.mark.slow
def test_trying_gives_the_events_of_predict_and_a_correction_adapts_a_copy(cli, serve, tmp_path):
    cli("record", "--source", SIMULATOR, "--takes", 3, "--countdown", 0)
    data = "{path: recordings, pattern: '{subject}/{label}/*.csv'}"
    (tmp_path / "glovelearn.yaml").write_text(f"data: {data}\nmodel: knn\ntracking: {{enabled: false}}\n")
    cli("train", "--out", "run", "--set", "evaluation.folds=2")
    glove = [
        "--gestures",
        "swipes",
        "--layout",
        "wrist",
        "--level",
        "raw",
        "--subjects",
        1,
        "--repetitions",
        1,
    ]
    cli("simulate", "--scenario", "stream", *glove, "--out", "streams")
    stream, trained = "streams/s01/stream.csv", (tmp_path / "run/model.glove").read_bytes()
    expected = json.loads(cli("predict", "run/model.glove", stream, "--continuous", "--json").stdout)

    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(30)
        studio = serve(tmp_path, send=[f"udp:127.0.0.1:{receiver.getsockname()[1]}"])
        studio.post("connect", sources=[f"replay:{stream}"])
        studio.post("try", model="run/model.glove", wearer="ben")
        events = studio.wait_for("live", lambda live: not live["trial"]["running"])["trial"]["events"]
        sent = [json.loads(receiver.recv(1000)) for _ in expected]
    for found in (events, sent):
        assert [event | {"source": stream} for event in found] == expected != []
    suggested = studio.post("long/suggest", name=stream)
    assert [mark["label"] for mark in suggested] == [event["label"] or "" for event in expected]

    mark = {"start": events[1]["start"], "end": events[1]["end"], "label": "new"}
    saved = studio.post("try/correct", **mark)
    assert saved == {"take": "recordings/ben/new/01.csv", "model": "run/adapted-01.glove"}
    assert load_model(tmp_path / saved["model"]).predict([read(tmp_path / saved["take"])]).tolist() == ["new"]
    assert (tmp_path / "run/model.glove").read_bytes() == trained
    assert "saved already" in studio.refused("try/correct", **mark)
    assert "not among" in studio.refused("try/correct", start=-9, end=-8, label="new")


@pytest.mark.slow
def test_training_can_be_cancelled_and_its_failure_is_explained(serve, small_study, tmp_path):
    studio = serve(tmp_path)
    studio.post("train")
    assert "already under way" in studio.refused("train")
    studio.wait_for("jobs/train", lambda job: job["stage"] and (tmp_path / "glovelearn.yaml").exists())
    studio.post("jobs/train/cancel")
    assert studio.get("jobs/train")["state"] == "cancelled" and studio.get("run") is None

    for folder in [*tmp_path.glob("recordings/*/wave"), *tmp_path.glob("recordings/*/tap")]:
        shutil.rmtree(folder)
    studio.post("train")
    job = studio.wait_for("jobs/train", lambda job: job["state"] != "running")
    assert job["state"] == "failed" and "have the label 'shake'" in job["error"]


@pytest.mark.slow
def test_killing_the_server_loses_no_finished_take(command, tmp_path):
    studio = command(tmp_path, speed=20)
    studio.post("connect", sources=[SIMULATOR])
    studio.post("record", wearer="ann", gestures=["up", "down"], takes=500, **QUICK)
    time.sleep(0.5)  # with no page open
    saved = studio.wait_for("live", lambda live: live["takes"]["saved"] >= 3)["takes"]["saved"]
    studio.process.kill()
    studio.process.wait()
    frames = [len(read(path)) for path in tmp_path.glob("recordings/*/*/[!.]*")]
    assert len(frames) >= saved and set(frames) == {100}
