"""Reading a clean CSV against `pandas.read_csv`, and how time and memory grow with the file."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import best_seconds, print_table

import glovelearn

MEGABYTE = 10**6
_BLOCK_ROWS = 5000
# In a process of its own, after a first small file has loaded the libraries. Linux counts in kB.
_PEAK = """
import re, sys, glovelearn, pandas
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
read = {reader}
read(sys.argv[1])
before = peak()
read(sys.argv[2])
print((peak() - before) / 1000)
"""


def write_log(path: Path, megabytes: float) -> None:
    """A clock in ms, five flex counts, three IMUs and a label: 25 columns."""
    random = np.random.default_rng(0)
    motion = [f"imu{imu}_{kind}_{axis}" for imu in range(3) for kind in ("acc", "gyr") for axis in "xyz"]
    names = [*(f"flex_{finger}" for finger in range(5)), *motion]
    counts, readings = random.integers(0, 4096, (_BLOCK_ROWS, 5)), random.normal(0, 5, (_BLOCK_ROWS, 18))
    block = [
        ",".join([*map(str, flex), *(f"{value:.4f}" for value in imu), ("wave", "fist")[row // 200 % 2]])
        for row, (flex, imu) in enumerate(zip(counts.tolist(), readings.tolist(), strict=True))
    ]
    with path.open("w") as file:
        file.write(",".join(["time (ms)", *names, "label"]) + "\n")
        frame = 0
        while file.tell() < megabytes * MEGABYTE:
            file.writelines(f"{10 * (frame + row)},{line}\n" for row, line in enumerate(block))
            frame += _BLOCK_ROWS


def peak_megabytes(reader: str, small: Path, path: Path) -> str:
    if sys.platform != "linux":
        return "not measured"
    command = [sys.executable, "-c", _PEAK.format(reader=reader), str(small), str(path)]
    return f"{float(subprocess.check_output(command)):.0f}"


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small.csv"), Path(folder, "log.csv")
        small.write_text("time (ms),a\n0,1\n10,2\n")
        for megabytes in (10, 100):
            write_log(path, megabytes)
            flex = glovelearn.read(path).values[:, :5]
            np.testing.assert_array_equal(flex, pd.read_csv(path).iloc[:, 1:6])
            # In turns, so that a slow spell of the machine meets both.
            readers = partial(glovelearn.read, path), partial(pd.read_csv, path)
            ours, theirs = np.min([[best_seconds(read, 1) for read in readers] for _ in range(9)], axis=0)
            memory = [peak_megabytes(name, small, path) for name in ("glovelearn.read", "pandas.read_csv")]
            size = f"{path.stat().st_size / MEGABYTE:.0f} MB"
            rows.append([size, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}", *memory])
    print_table(["File", "glovelearn (s)", "pandas (s)", "Ratio", "glovelearn (MB)", "pandas (MB)"], rows)


if __name__ == "__main__":
    main()
