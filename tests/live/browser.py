"""Headless Chromium, driven through its debugging port. It can reach no host but this one."""

import base64
import json
import subprocess
import time
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

from websockets.sync.client import connect

FLAGS = [
    "--headless",
    "--no-sandbox",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-port=0",
]
# Emulating a graphics card is many times slower than drawing without one.
WITH_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
WITHOUT_WEBGL = ["--disable-gpu", "--disable-software-rasterizer"]


class Tab:
    def __init__(self, socket):
        self._socket, self._calls, self.requested = socket, 0, []

    def call(self, method, **parameters):
        self._calls += 1
        self._socket.send(json.dumps({"id": self._calls, "method": method, "params": parameters}))
        while (message := json.loads(self._socket.recv(timeout=120))).get("id") != self._calls:
            if message.get("method") in ("Network.requestWillBeSent", "Network.webSocketCreated"):
                self.requested.append(message["params"].get("request", message["params"])["url"])
        return message["result"]

    def value(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def wait_for(self, expression):
        deadline = time.monotonic() + 120
        while not self.value(expression):
            assert time.monotonic() < deadline, self.value("document.body.innerText")
            time.sleep(0.3)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])


@contextmanager
def opened(program, url, profile, size, webgl=True):
    graphics = WITH_WEBGL if webgl else WITHOUT_WEBGL
    command = [program, *FLAGS, *graphics, f"--user-data-dir={profile}", "about:blank"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        with connect(_first_tab(profile), max_size=None, proxy=None, ping_interval=None) as socket:
            tab = Tab(socket)
            tab.call("Network.enable")
            metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
            tab.call("Emulation.setDeviceMetricsOverride", **metrics)
            tab.call("Page.navigate", url=url)
            yield tab
    finally:
        process.terminate()
        process.wait()


def _first_tab(profile):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        try:
            port = (profile / "DevToolsActivePort").read_text().split()[0]
            targets = json.load(build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/json"))
            return next(item["webSocketDebuggerUrl"] for item in targets if item["type"] == "page")
        except (OSError, IndexError, StopIteration):
            time.sleep(0.2)
    raise TimeoutError("Chromium did not start.")
