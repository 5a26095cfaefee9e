"""The server answers only its own page, and reaches only its own folder."""

import socket

import pytest

from glovelearn.studio.guard import MAX_REQUEST_BYTES, MAX_UPLOAD_BYTES

TAKE = "time (s),flex\n" + "".join(f"{frame / 50},{frame % 9}\n" for frame in range(50))


@pytest.fixture
def studio(serve, tmp_path):
    (tmp_path / "outside.csv").write_text(TAKE)
    return serve(tmp_path / "glove")


def test_every_request_needs_the_token(studio):
    for route in ("", "main.js", "api/live", "api/project"):
        assert studio.raw("GET", studio.root + route)[0] == 200
        for root in ("/", studio.root[:-2] + "/", studio.root[:-1] + "x/", "/%C3%A9/"):
            assert studio.raw("GET", root + route)[0] == 403
    assert studio.raw("POST", "/api/train")[0] == 403
    assert studio.get("jobs/train") is None


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1"},
    ],
)
def test_a_request_from_another_page_is_refused(studio, headers):
    assert studio.raw("POST", studio.root + "api/disconnect", headers=headers)[0] == 403
    own = {"Origin": f"http://127.0.0.1:{studio.port}"}
    assert studio.raw("POST", studio.root + "api/disconnect", headers=own)[0] == 200


def test_the_page_may_load_nothing_from_elsewhere_nor_pass_on_its_address(studio):
    headers = studio.raw("GET", studio.root)[2]
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert headers["Referrer-Policy"] == "no-referrer"


def test_it_listens_on_loopback_and_moves_on_from_a_busy_port(tmp_path):
    from glovelearn.studio.server import Studio

    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        studio = Studio(tmp_path, port)
        host, taken = studio._socket.getsockname()
        studio.stop()
        studio.run()
    assert host == "127.0.0.1" and taken > port


def test_large_requests_are_refused_before_they_are_read(studio):
    upload = studio.root + "api/long/upload?wearer=ann&name=long.csv"
    assert studio.raw("POST", upload, headers={"Content-Length": MAX_UPLOAD_BYTES + 1})[0] == 413
    assert studio.raw("POST", upload, headers={"Transfer-Encoding": "chunked"})[0] == 411
    too_long = {"Content-Length": MAX_REQUEST_BYTES + 1}
    assert studio.raw("POST", studio.root + "api/record", headers=too_long)[0] == 413


def test_an_upload_stays_in_the_folder_and_replaces_nothing(studio, tmp_path):
    upload = studio.root + "api/long/upload?wearer=..&name=../../outside.csv"
    assert studio.raw("POST", upload, "no recording")[0] == 400
    assert studio.get("long") == []
    assert studio.raw("POST", upload, TAKE + "1.0,3\n")[0] == 200
    assert b"is there already" in studio.raw("POST", upload, TAKE)[1]
    (name,) = studio.get("long")
    assert (tmp_path / "glove" / name).read_text() == TAKE + "1.0,3\n"
    assert (tmp_path / "outside.csv").read_text() == TAKE


def test_no_name_opens_a_file_outside(studio, tmp_path):
    outside = tmp_path / "outside.csv"
    (tmp_path / "glove/link.csv").symlink_to(outside)
    for name in ("../outside.csv", outside, "link.csv"):
        assert "outside the project" in studio.refused("connect", sources=[f"replay:{name}"])
        assert "outside the project" in studio.refused("connect", sources=[f"left=replay:{name}"])
        assert studio.post("takes/plots", ids=[f"{name}#1"]) == {}
        assert "no take" in studio.refused("takes/edit", id=f"{name}#1", discarded=True)
        assert "no such" in studio.refused("long/marks", name=str(name), marks=[])
        assert "no such" in studio.refused("export", model=str(name))
    for source in (str(outside), f"serial:{outside}", "stdin", f"simulator:layout={tmp_path}/layout.yaml"):
        assert "not a source that can be used" in studio.refused("connect", sources=[source])
    assert studio.raw("GET", studio.root + "../app.py")[0] == 404
    assert sorted(path.name for path in tmp_path.iterdir()) == ["glove", "outside.csv"]


def test_recordings_outside_are_refused_with_a_reason(studio, tmp_path):
    config = tmp_path / "glove/glovelearn.yaml"
    config.write_text("data: {path: ../outside.csv}\nmodel: auto\n")
    assert b"outside the project" in studio.raw("GET", studio.root + "api/takes")[1]
    (tmp_path / "glove/recordings").mkdir()
    (tmp_path / "glove/recordings/wave.csv").symlink_to(tmp_path / "outside.csv")
    config.write_text("data: {path: recordings, pattern: '{label}.csv'}\nmodel: auto\n")
    assert b"outside the project" in studio.raw("GET", studio.root + "api/takes")[1]
