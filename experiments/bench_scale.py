"""`glovelearn train` on 10,000 and 100,000 simulated takes: how time and memory grow with the set.

Name configs to run only those, and sizes to run only these: `bench_scale.py elm_dtw 10000 30000`.
"""

import json
import os
import subprocess
import sys
import tempfile

from common import ROOT, print_table

SIZES = (10_000, 100_000)
TAKES_PER_SUBJECT = 400
# Each config's gestures, and its overrides.
CASES = {
    # The steps drop the fingers anyway, and 100,000 takes of all 18 sensors are 2.9 GB as read.
    "elm_dtw": (16, {"data.channels": ["upper_arm*", "forearm*", "palm*"]}),
    # With the default steps, as the joint angles of these configs would take longer than their models.
    "kelm_static": (10, {"steps": None}),
    "elm_static": (10, {"steps": None, "model.n_hidden": 1000}),
}


def trained(name: str, takes: int) -> tuple[float, float, float]:
    """CPU seconds, peak bytes and accuracy of the whole command: simulation, one test fold and the refit."""
    gestures, overrides = CASES[name]
    subjects = takes // TAKES_PER_SUBJECT
    settings = overrides | {
        "data.simulation": {"subjects": subjects, "repetitions": TAKES_PER_SUBJECT // gestures},
        "evaluation": {"test_subjects": [f"s{number:02d}" for number in range(5, subjects + 1, 5)]},
        "tracking.enabled": False,
    }
    command = [sys.executable, "-m", "glovelearn", "train", str(ROOT / "configs" / f"{name}.yaml"), "--json"]
    command += [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    with tempfile.TemporaryDirectory() as folder:
        # A new cache, so that no earlier run's work is reused. Idle BLAS threads would count as CPU time.
        environment = os.environ | {"GLOVELEARN_CACHE": folder, "OPENBLAS_NUM_THREADS": "1"}
        with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{name} failed on {takes:,} takes.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return usage.ru_utime + usage.ru_stime, peak, json.loads(output)["accuracy"]


def main(arguments: list[str]) -> None:
    rows = []
    for name in [name for name in CASES if name in arguments] or CASES:
        for takes in [int(word) for word in arguments if word.isdigit()] or SIZES:
            seconds, peak, accuracy = trained(name, takes)
            per_take = f"{1000 * seconds / takes:.2f}"
            rows.append(
                (name, f"{takes:,}", f"{seconds:.0f}", per_take, f"{peak / 1e9:.2f}", f"{accuracy:.1%}")
            )
    print_table(["Config", "Simulated takes", "CPU s", "CPU ms a take", "Peak GB", "Accuracy"], rows)


if __name__ == "__main__":
    main(sys.argv[1:])
