"""The page in a real browser. Each test leaves pictures of the screens in its `tmp_path`."""

import csv
import json
import time
import zipfile
from urllib.parse import urlsplit

import pytest

pytestmark = pytest.mark.slow
SWIPES = "^(up|down|left|right)$"


def has_ended(job):
    return job and job["state"] != "running"


def test_from_an_empty_folder_to_a_gesture_and_a_library_by_clicks_alone(command, browse, tmp_path):
    folder = tmp_path / "my_glove"
    studio = command(folder, speed=8)
    page = browse(studio.url)
    page.click("#connect-button")
    page.wait_for_text("#figure-rate", "^50 Hz")
    page.picture("1-connect")

    page.click("nav a[href='#record']")
    page.wait_for("document.querySelector('#gestures').value")
    page.click("#record-button")
    page.wait_for_text("#take-total", "^20 takes")
    recorded = {path: path.read_bytes() for path in folder.rglob("*.csv")}

    # A wrong label is planted, for training to point out.
    page.click("#take-grid .take", "down")
    page.click("#editor-labels button", "up")
    page.wait_for_text("#editor-label", "^up$")
    page.drag("#editor-plot", 0.1, 0.9)
    page.wait_for("!document.querySelector('#editor-whole').disabled")
    page.picture("2-editor")
    page.click("#editor-close")
    page.picture("2-record")

    page.click("nav a[href='#train']")
    page.click("#train-button")
    assert studio.wait_for("jobs/train", has_ended)["state"] == "done"
    page.wait_for_text("#suspects .take", "looks like down")
    page.wait_for_text("#train-progress", "^Trained in")
    page.picture("3-train")
    page.click("#suspects .take")
    page.wait_for("document.querySelector('#editor').open")
    assert page.text("#editor-name") == "recordings/s01/down/01.csv#1"
    page.click("#editor-labels button", "down")
    page.wait_for_text("#editor-label", "^down$")
    page.click("#editor-close")
    page.wait_for_text("#suspects .take", "relabelled from up")

    page.click("nav a[href='#try']")
    page.click("#try-start")
    page.wait_for_text("#gesture", SWIPES)
    page.click("#gesture")  # as the pointer comes near, the gesture stays
    page.click("#corrections button", page.text("#gesture"))
    page.wait_for_text("#toast", "Saved as recordings.s01.*06.csv")
    page.drag("#sensitivity", 0.5, 0.8)
    trial = studio.wait_for("live", lambda live: live["trial"]["sensitivity"] > 0.7)["trial"]
    assert trial["model"] == "runs/01/adapted-01.glove"
    assert sorted(trial["scores"]) == ["down", "left", "right", "up"]
    page.picture("4-try")
    page.click("#try-stop")

    page.click("nav a[href='#export']")
    page.click("#export-button")
    assert studio.wait_for("jobs/export", has_ended)["state"] == "done"
    page.click("#download")
    page.picture("5-export")
    assert "KB" in page.text("#library-figures")
    deadline = time.monotonic() + 60
    while not (archives := list(tmp_path.glob("downloads/*.zip"))):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    names = zipfile.ZipFile(archives[0]).namelist()
    assert {"library.properties", "Recognise.ino"} <= {name.rpartition("/")[2] for name in names}

    assert {path: path.read_bytes() for path in recorded} == recorded
    assert page.value("faults") == []
    hosts = {urlsplit(url).netloc for url in page.tab.requested if url.startswith("http")}
    assert hosts == {urlsplit(studio.url).netloc}


def test_gestures_are_marked_by_dragging_from_the_suggestions(cli, serve, browse, tmp_path):
    options = ["--scenario", "stream", "--gestures", "swipes", "--subjects", 1, "--repetitions", 1]
    cli("simulate", *options, "--layout", "wrist", "--level", "raw", "--out", "glove/streams")
    (tmp_path / "glove/streams/s01/rest.csv").unlink()
    marks = tmp_path / "glove/streams/s01/stream_events.csv"
    studio = serve(tmp_path / "glove")
    page = browse(f"{studio.url}#marks")
    page.wait_for_text("#mark-total", "^0 marks, 4 suggested")
    assert not marks.exists()

    page.drag("#long-plot", 0.07, 0.14)
    page.click("#mark-labels input")
    page.tab.call("Input.insertText", text="<i>rest")
    page.tab.call("Input.dispatchKeyEvent", type="keyDown", key="Enter")
    page.wait_for_text("#mark-total", "^1 mark, 4 suggested")
    page.picture("2-marks")
    page.click("#cut")
    page.wait_for_text("#toast", "^Added 1 take")
    (row,) = csv.DictReader(marks.read_text().splitlines())
    assert row["label"] == "<i>rest" and 0 < float(row["start"]) < float(row["end"]) < 2
    page.click("#mark-undo")
    studio.wait_for("long/plot?name=streams/s01/stream.csv", lambda answer: answer["marks"] == [])
    assert page.value("faults") == []


def test_thousands_of_takes_need_few_cards_and_names_stay_text(serve, browse, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    rows = [f"{take},{name},{frame / 50},{take % 7 * frame}" for take in range(4000) for frame in range(4)]
    (tmp_path / "glove").mkdir()
    (tmp_path / "glove/takes.csv").write_text("\n".join(["take,label,time (s),flex", *rows]))
    (tmp_path / "glove/glovelearn.yaml").write_text("data: {path: takes.csv}\nmodel: auto\n")
    page = browse(serve(tmp_path / "glove").url + "#record")
    page.wait_for_text("#take-total", "^4,000 takes")
    page.value("document.querySelector('#take-list').scrollTop = 1e9")
    page.wait_for_text("#take-grid", "4000")
    assert page.value("document.querySelectorAll('.take').length") < 100
    page.click(".take[title='takes.csv#4000']")
    page.wait_for(f"document.querySelector('#editor-label').textContent === {json.dumps(name)}")
    assert page.value("document.querySelectorAll('main img, dialog img').length") == 0
    page.click("#editor-discard")
    page.wait_for_text("#take-total", "^3,999 takes")
    page.click("#editor-undo")
    page.wait_for_text("#take-total", "^4,000 takes")
    assert page.value("faults") == []
