"""The log of Akan's (2019) glove: seven IMUs and EMG, polled unevenly, with the odd corrupt value."""

import io
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from glovelearn.simulator.datasets import SimulationOptions, generator, simulate_takes
from glovelearn.simulator.gestures import GESTURE_SETS

# Simulated faster than it is logged, so that the logger can poll at uneven times.
AKAN_GLOVE = {"layout": "akan7", "level": "raw", "gestures": "phrases", "rate_hz": 95.0, "calibrated": True}
_FRAMES_BETWEEN_POLLS, _CHANCES = (4, 5, 6, 9), (0.45, 0.42, 0.1, 0.03)
_SPIKE_CHANCE = 0.002
_TITLE = "# simulated by glovelearn"


def chunk_logs(options: SimulationOptions, seed: int = 0) -> Iterator[tuple[str, str]]:
    """Each subject's name and log. `options` must hold the values of `AKAN_GLOVE`.

    A line has 53 columns: qw qx qy qz ax ay az of N0, N1 and S0 to S4, then EMG, time in ms, phrase id and
    repetition.
    """
    phrases, random = list(GESTURE_SETS["phrases"]), generator(seed, "polling")
    for subject, takes in groupby(simulate_takes(options, "dynamic", seed), lambda item: item.subject):
        text, clock = io.StringIO(), 5.0
        text.write(f"{_TITLE}\n")
        for item in sorted(takes, key=lambda item: phrases.index(item.label)):
            recording = item.take.recording
            frames = np.cumsum(random.choice(_FRAMES_BETWEEN_POLLS, len(recording), p=_CHANCES))
            polled = recording.cut(frames[frames < len(recording)])
            spike_sizes = [
                {"quat": 1.0, "acc": 20.0, "emg": 60.0}[channel.quantity] for channel in polled.channels
            ]
            spikes = (random.random(polled.values.shape) < _SPIKE_CHANCE) * spike_sizes
            values = polled.values + spikes * random.uniform(-1, 1, spikes.shape)
            values[:, -1] = np.abs(values[:, -1]).round()
            counters = np.tile([phrases.index(item.label), item.repetition - 1], (len(polled), 1))
            rows = np.column_stack([values, np.round(1000 * (clock + polled.times)), counters])
            np.savetxt(text, rows, (["%.4f"] * 4 + ["%.2f"] * 3) * 7 + ["%d"] * 4, "\t")
            clock += polled.times[-1]
        yield subject, text.getvalue()
