"""The VQF library's causal filter (Laidig and Seel, 2023), one per sensor."""

from itertools import pairwise

import numpy as np
from vqf import VQF

from glovelearn.orientation.fusion.bridging import HOLD, START, Frames


class VQFBank:
    def __init__(
        self,
        sensors: int,
        rate_hz: float,
        *,
        tau_acc: float = 3.0,
        tau_mag: float = 9.0,
        rest_deg_s: float = 2.0,
    ) -> None:
        self._rate_hz = rate_hz
        self._filters = [
            VQF(1 / rate_hz, tauAcc=tau_acc, tauMag=tau_mag, restThGyr=rest_deg_s) for _ in range(sensors)
        ]

    def run(self, frames: Frames) -> np.ndarray:
        # VQF takes even steps, so it is given the rate that makes the true turn in one of them.
        gyr = frames.gyr * (frames.steps * self._rate_hz)[:, None]
        if np.count_nonzero(frames.actions):
            sensors = zip(self._filters, frames.actions, gyr, frames.acc, frames.mag, strict=True)
            return np.stack([_run_with_breaks(*sensor) for sensor in sensors], axis=1)
        if len(frames.steps) > 1:
            batches = map(VQF.updateBatch, self._filters, gyr, frames.acc, frames.mag)
            return np.ascontiguousarray(np.array([batch["quat9D"] for batch in batches]).swapaxes(0, 1))
        # A live stream may come frame by frame, and a batch has several times the overhead.
        for vqf, *vectors in zip(self._filters, gyr[:, 0], frames.acc[:, 0], frames.mag[:, 0], strict=True):
            vqf.update(*vectors)
        return np.array([[vqf.getQuat9D() for vqf in self._filters]])


def _run_with_breaks(
    vqf: VQF, actions: np.ndarray, gyr: np.ndarray, acc: np.ndarray, mag: np.ndarray
) -> np.ndarray:
    result = np.empty((len(actions), 4))
    gyr[actions == START] = 0
    breaks = np.flatnonzero((actions == START) | np.diff(actions == HOLD, prepend=False))
    for first, end in pairwise(sorted({0, *breaks.tolist(), len(actions)})):
        if actions[first] == HOLD:
            result[first:end] = vqf.getQuat9D()
            continue
        if actions[first] == START:
            bias = vqf.getBiasEstimate()[0]
            vqf.resetState()
            vqf.setBiasEstimate(bias)
        result[first:end] = vqf.updateBatch(gyr[first:end], acc[first:end], mag[first:end])["quat9D"]
    return result
