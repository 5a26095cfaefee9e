"""A simulated quarter of an hour of 18 raw IMUs at 50 Hz through the streaming recogniser, on one core."""

import os
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import ROOT, print_table
from threadpoolctl import threadpool_limits

from glovelearn import GloveWarning, StreamingRecogniser, load_config
from glovelearn.simulator.streams import gesture_stream
from glovelearn.study.experiment import set_up

SECONDS, REFERENCES = 900, 1000
RAW = ["calibrate: {simulation: {layout: fang18}}", "fuse: {keep_raw: false}"]
# The peer is the same model with thresholds, where each segment is compared with 1,000 references by DTW.
CASES = {"decoder": "true", "thresholds and DTW": "false"}


def trained(has_decoder):
    steps = f"[{{{RAW[0]}}}, {{{RAW[1]}}}, relative_orientation, {{resample: {{length: 24}}}}]"
    overrides = ["data.simulation={level: raw, subjects: 9, repetitions: 7}", f"steps={steps}"]
    config = load_config(ROOT / "configs/elm_dtw.yaml", [*overrides, f"decoder.enabled={has_decoder}"])
    experiment = set_up(config)
    return experiment.fit(np.arange(REFERENCES), final=True), experiment.config.data.simulation


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def played(recogniser, stream, size):
    """`stream` again and again for `SECONDS`, `size` frames a push."""
    live, chunks = (
        StreamingRecogniser(recogniser),
        [stream.cut(slice(at, at + size)) for at in range(0, len(stream), size)],
    )
    length, busy, delays, memory = len(stream) / stream.rate_hz, 0.0, [], []
    laps = int(np.ceil(SECONDS / length))
    for lap in range(laps):
        for chunk in chunks:
            chunk = replace(chunk, times=chunk.times + lap * length)
            start = time.perf_counter()
            events = live.push(chunk)
            seconds = time.perf_counter() - start
            busy += seconds
            delays += [seconds] * len(events)
        memory.append(resident_megabytes())
    median, slow = 1000 * np.quantile(delays, [0.5, 0.99])
    return [
        f"{laps * length / busy:.0f}×",
        len(delays),
        f"{median:.1f}",
        f"{slow:.1f}",
        f"{memory[-1] - memory[0]:+.1f}",
    ]


def main():
    rows = []
    for name, case in CASES.items():
        recogniser, options = trained(case)
        stream = gesture_stream(
            options.model_copy(update={"repetitions": 4}), subject=options.subjects
        ).recording
        StreamingRecogniser(recogniser).push(stream.cut(slice(500)))  # compiles the loops
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, [min(cores)])
        with threadpool_limits(1):
            rows += [[name, size, *played(recogniser, stream, size)] for size in (1, 5)]
        os.sched_setaffinity(0, cores)
    header = ["Found by", "Frames a push", "Real time", "Events", "Median ms", "99% ms", "Memory, MB"]
    print_table(header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", GloveWarning)
    main()
