"""The whole `train` command on the moving ASL signs, from an empty cache, beside a script of MiniRocket.

Name `glovelearn` or `minirocket` to run only that one.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from common import ROOT, data_folder, print_table


def measured(arguments):
    """What a Python program printed, its seconds by the clock and on the processor, and its peak GB."""
    with tempfile.TemporaryDirectory() as place:
        environment = os.environ | {"GLOVELEARN_CACHE": place}
        start = time.perf_counter()
        command = [sys.executable, *arguments]
        with subprocess.Popen(command, cwd=place, env=environment, stdout=subprocess.PIPE) as process:
            printed = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
        return printed, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


if __name__ == "__main__":
    signs, config = data_folder() / "asl-dataglove", ROOT / "configs" / "asl_dynamic_auto.yaml"
    programs = {
        "glovelearn": ["-m", "glovelearn", "train", config, "--json", "--set", f"data.path={signs}"],
        "minirocket": [ROOT / "experiments" / "minirocket_peer.py", signs],
    }
    rows, seconds = [], {}
    for name in sys.argv[1:] or programs:
        printed, seconds[name], processor_seconds, gigabytes = measured(programs[name])
        accuracy = printed["accuracy"] if name == "glovelearn" else printed
        rows.append(
            [name, f"{accuracy:.2%}", f"{seconds[name]:.0f}", f"{processor_seconds:.0f}", f"{gigabytes:.1f}"]
        )
    print_table(["Program", "Accuracy", "Seconds", "Processor seconds", "Peak GB"], rows)
    if len(seconds) == len(programs):
        print(f"glovelearn is {seconds['minirocket'] / seconds['glovelearn']:.1f} times as fast.")
