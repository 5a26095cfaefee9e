import http.client
import json
import runpy
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest

LAPTOP = (1366, 700)  # what a browser's bars leave of a 1366 x 768 screen


class Client:
    """Requests to a studio that the test has started, sent exactly as they are written."""

    def __init__(self, url):
        self.url, parts = url, urlsplit(url)
        self.port, self.root = parts.port, parts.path

    def raw(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def _answer(self, method, route, body, expected):
        headers = {"Content-Type": "application/json"}
        status, content, _ = self.raw(method, f"{self.root}api/{route}", body, headers)
        assert status == expected, content
        return json.loads(content)

    def get(self, route):
        return self._answer("GET", route, None, 200)

    def post(self, route, **body):
        return self._answer("POST", route, json.dumps(body), 200)

    def refused(self, route, **body):
        return self._answer("POST", route, json.dumps(body), 400)["error"]

    def wait_for(self, route, is_ready):
        deadline = time.monotonic() + 900  # a first training also compiles
        while not is_ready(answer := self.get(route)):
            assert time.monotonic() < deadline, answer
            time.sleep(0.1)
        return answer

    def takes(self):
        return self.wait_for("takes", lambda listing: not listing["unread"])["takes"]


@pytest.fixture
def serve():
    """Start a studio for a folder in this process."""
    pytest.importorskip("fastapi")
    from glovelearn.studio.server import Studio

    with ExitStack() as stack:

        def start(folder, **options):
            studio = Studio(folder, 0, **{"speed": 20.0} | options)
            thread = threading.Thread(target=studio.run)
            thread.start()
            stack.callback(thread.join)
            stack.callback(studio.stop)
            return Client(studio.url)

        yield start


@pytest.fixture
def command():
    """Run `glovelearn studio` for a folder. The client has its `process`."""
    with ExitStack() as stack:

        def start(folder, speed):
            arguments = ["studio", folder, "--port", 0, "--no-browser", "--json", "--speed", speed]
            process = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-m", "glovelearn", *map(str, arguments)], stdout=subprocess.PIPE
                )
            )
            stack.callback(process.kill)
            client = Client(json.loads(process.stdout.readline())["url"])
            client.process = process
            return client

        yield start


class Page:
    """The page in Chromium, used with the mouse alone."""

    def __init__(self, tab, pictures):
        self.tab, self._pictures = tab, pictures
        self.value, self.wait_for = tab.value, tab.wait_for

    def _box(self, selector, text=""):
        """Of the first such element with this text, once it is enabled and nothing covers it."""
        found = f"""(() => {{
            const item = [...document.querySelectorAll({json.dumps(selector)})]
                .find((item) => item.checkVisibility() && item.textContent.startsWith({json.dumps(text)}));
            const box = item?.getBoundingClientRect();
            const top = box && document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
            return item && !item.disabled && item.contains(top) && [box.x, box.y, box.width, box.height];
        }})()"""
        while not (box := self.value(found)):
            self.wait_for(found)
        return box

    def _mouse(self, kind, x, y):
        self.tab.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def drag(self, selector, start, end, text=""):
        """From one share of the element's width to another."""
        left, top, width, height = self._box(selector, text)
        for kind, share in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            self._mouse(kind, left + share * width, top + height / 2)

    def click(self, selector, text=""):
        self.drag(selector, 0.5, 0.5, text)

    def text(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)})?.textContent")

    def wait_for_text(self, selector, pattern):
        self.wait_for(f"/{pattern}/.test(document.querySelector({json.dumps(selector)})?.textContent)")

    def picture(self, name):
        (self._pictures / f"{name}.png").write_bytes(self.tab.screenshot())


@pytest.fixture
def browse(tmp_path):
    """Open an address in headless Chromium. Downloads and pictures go to `tmp_path`."""
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    opened = runpy.run_path(str(Path(__file__).parents[1] / "live" / "browser.py"))["opened"]
    with ExitStack() as stack:

        def start(url):
            tab = stack.enter_context(
                opened("chromium", "about:blank", tmp_path / "profile", LAPTOP, webgl=False)
            )
            tab.call("Page.enable")
            note = "faults = []; onerror = onunhandledrejection = (e) => { faults.push(`${e.reason ?? e}`) }"
            tab.call("Page.addScriptToEvaluateOnNewDocument", source=note)
            tab.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path / "downloads"))
            tab.call("Page.navigate", url=url)
            tab.wait_for("document.querySelector('#folder')?.textContent")  # the scripts have started
            return Page(tab, tmp_path)

        yield start
