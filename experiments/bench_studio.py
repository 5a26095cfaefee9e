"""How soon the studio's list of the 4,000 moving ASL takes opens in Chromium, and how it scrolls.

The server is new, so it has read no file when the page is asked for. The peer is pandas on the same files.
"""

import json
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import ROOT, data_folder, print_table

from glovelearn.readers.datasets import chosen_files
from glovelearn.readers.options import DataOptions

LAPTOP = (1366, 700)
# Notes when the list first has each state, in milliseconds since the page was asked for.
WATCH = """
window.seen = {};
setInterval(() => {
  const plots = [...document.querySelectorAll("#take-grid canvas")];
  if (plots.length && plots.every((plot) => plot.hasAttribute("width"))) seen.opened ??= performance.now();
  if (document.querySelector("#take-total")?.textContent === "4,000 takes") seen.whole ??= performance.now();
}, 20);
"""
# Scrolls by a row of takes in each picture, and gives the times between the pictures.
SCROLL = """
new Promise((resolve) => {
  const times = [];
  const picture = (time) => {
    document.querySelector("#take-list").scrollTop += 120;
    if (times.push(time) < 200) requestAnimationFrame(picture);
    else resolve(times);
  };
  requestAnimationFrame(picture);
})
"""


def measure(url: str, profile: Path) -> tuple[dict[str, float], np.ndarray]:
    opened = runpy.run_path(str(ROOT / "tests" / "live" / "browser.py"))["opened"]
    with opened("chromium", "about:blank", profile, LAPTOP, webgl=False) as tab:
        tab.call("Page.enable")
        tab.call("Page.addScriptToEvaluateOnNewDocument", source=WATCH)
        time.sleep(3)  # for the browser's own start
        tab.call("Page.navigate", url=f"{url}#record")
        tab.wait_for("window.seen?.opened && seen.whole")
        times = tab.call("Runtime.evaluate", expression=SCROLL, awaitPromise=True, returnByValue=True)
        return tab.value("seen"), np.diff(times["result"]["value"])


def main() -> None:
    folder = data_folder() / "asl-dataglove"
    start = time.perf_counter()
    for path in chosen_files(DataOptions(path=str(folder))):
        pd.read_csv(path)
    peer = time.perf_counter() - start
    command = [sys.executable, "-m", "glovelearn", "studio", str(folder), "--no-browser", "--json"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
    ):
        try:
            seen, gaps = measure(json.loads(server.stdout.readline())["url"], Path(profile))
        finally:
            server.terminate()
    seconds = {"Opened, with its plots": seen["opened"] / 1000, "All 4,000 listed": seen["whole"] / 1000}
    print_table(
        ["The list", "Seconds", "Times pandas reading the files"],
        [(name, f"{value:.1f}", f"{value / peer:.2f}") for name, value in seconds.items()],
    )
    print(f"Scrolling, ms between pictures: median {np.median(gaps):.0f}, 95% {np.percentile(gaps, 95):.0f}.")


if __name__ == "__main__":
    main()
