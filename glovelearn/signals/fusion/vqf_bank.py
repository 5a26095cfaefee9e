"""The VQF library's causal filter (Laidig and Seel, 2023), one per sensor."""

from itertools import pairwise

import numpy as np
from vqf import VQF

from glovelearn.signals.fusion.bridging import Frames


class VQFBank:
    def __init__(self, sensors: int, rate_hz: float, *, tau_acc: float = 3.0, tau_mag: float = 9.0) -> None:
        self._rate_hz = rate_hz
        self._filters = [VQF(1 / rate_hz, tauAcc=tau_acc, tauMag=tau_mag) for _ in range(sensors)]

    def run(self, frames: Frames) -> np.ndarray:
        count = len(frames.steps)
        result = np.empty((count, len(self._filters), 4))
        # VQF takes even steps, so it is given the rate that makes the true turn in one of them.
        gyr = frames.gyr * (frames.steps * self._rate_hz)[:, None]
        restarted = frames.starts.any(axis=1).tolist()
        for sensor, (vqf, *vectors) in enumerate(
            zip(self._filters, gyr, frames.acc, frames.mag, strict=True)
        ):
            if not restarted[sensor]:
                result[:, sensor] = vqf.updateBatch(*vectors)["quat9D"]
                continue
            starts = frames.starts[sensor]
            vectors[0][starts] = 0
            for first, end in pairwise(sorted({0, *np.flatnonzero(starts).tolist(), count})):
                if starts[first]:
                    bias = vqf.getBiasEstimate()[0]
                    vqf.resetState()
                    vqf.setBiasEstimate(bias)
                result[first:end, sensor] = vqf.updateBatch(*(part[first:end] for part in vectors))["quat9D"]
        return result
