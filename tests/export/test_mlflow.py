import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import glovelearn
from glovelearn.export.exporting import export_model
from glovelearn.export.mlflow_model import Served


def ask(port, path, body=None, kind="application/json"):
    connection = HTTPConnection("127.0.0.1", port, timeout=120)
    connection.request("POST" if body else "GET", path, body, {"Content-Type": kind})
    answer = connection.getresponse()
    return answer.status, answer.read().decode()


@contextmanager
def serving(folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    programs = Path(sys.executable).parent
    environment = os.environ | {
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
    }
    command = [programs / "mlflow", "models", "serve", "-m", folder, "--env-manager", "local"]
    server = subprocess.Popen(
        [*command, "--host", "127.0.0.1", "--port", str(port)],
        cwd=folder.parent,
        env=environment,
        start_new_session=True,
    )
    try:
        deadline = time.monotonic() + 300
        while True:
            assert server.poll() is None
            try:
                ask(port, "/ping")
                break
            except OSError:
                assert time.monotonic() < deadline
                time.sleep(0.3)
        yield port
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


@pytest.mark.slow
def test_mlflow_serves_the_export(train, make_take, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = ["butterworth", "relative_orientation", {"resample": {"length": 8}}, "standardize"]
    recogniser = train(steps, {"name": "kernel_elm", "kernel": "dtw_rbf"}, labels=['"a"/*/', "안녕", "c"])
    report = export_model(recogniser, "mlflow", "served")
    assert report["check"]["same_label"] == report["check"]["samples"] > 0

    folder = tmp_path / "served"
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert not [path for path in files if path.suffix in (".pkl", ".pyc", ".nbi", ".nbc")]
    for place in (tmp_path, Path(glovelearn.__file__).parent, sys.prefix):
        assert not [path for path in files if f"{place}{os.sep}".encode() in path.read_bytes()]
    assert "glovelearn" not in (folder / "requirements.txt").read_text()
    signature = yaml.safe_load((folder / "MLmodel").read_text("utf-8"))["signature"]
    names = [channel.name for channel in recogniser.channels_]
    assert [column["name"] for column in json.loads(signature["inputs"])] == [*names, "time", "take"]

    takes = [make_take(label, 25, 70) for label in range(3)]
    takes.append(takes[0].with_values(takes[0].values * 9))
    decisions = recogniser.decide(takes)
    assert {decision.label for decision in decisions} == {'"a"/*/', "안녕", "c", None}
    table = Served(recogniser).request(takes)
    with serving(folder) as port:
        _, answer = ask(port, "/invocations", json.dumps({"dataframe_records": table.to_dict("records")}))
        for row, decision in zip(json.loads(answer)["predictions"], decisions, strict=True):
            assert (row["label"], row["confidence"]) == (decision.label, pytest.approx(decision.confidence))

        counts = table[table["take"] == 1][names[::-1]].astype({"flex_0": int})
        _, answer = ask(port, "/invocations", counts.to_csv(index=False), "text/csv")
        assert [row["likeliest"] for row in json.loads(answer)["predictions"]] == ["안녕"]
        assert ask(port, "/invocations", (folder / "serving_input_example.json").read_text())[0] == 200

        status, answer = ask(port, "/invocations", counts[names[1:]].to_csv(index=False), "text/csv")
        assert status == 400
        assert "flex_0" in answer


def test_each_row_of_a_static_model_is_a_posture(train, make_take):
    recogniser = train(["posture", "standardize"], {"name": "lda"}, frames=1, kind="static")
    rows = np.concatenate([make_take(n % 3, 1, 50 + n).values for n in range(6)])
    table = pd.DataFrame(rows, columns=[channel.name for channel in recogniser.channels_])
    assert Served(recogniser).predict(table)["likeliest"].tolist() == recogniser.predict(rows).tolist()
    takes = Served(recogniser).predict(table.assign(take=[9, 5, 7] * 2))
    assert takes["likeliest"].tolist() == ["a", "b", "c"]
