"""Surface EMG: noise whose strength follows the forearm muscles that move the fingers and the wrist."""

import numpy as np

from glovelearn.hand.skeleton import PALM, THUMB
from glovelearn.simulator.postures import PITCH, RELAXED

# Below this rate raw EMG means nothing, and boards send its envelope instead.
LOWEST_RAW_RATE_HZ = 100
_FLOOR, _FULL_EFFORT = 1.5, 45.0  # counts, about those of an 8-bit armband
# Around the forearm: the flexors of the five digits and the wrist, and their extensors opposite.
_FLEXORS = np.radians([-70, -35, -10, 15, 45, 70])
_MUSCLES = np.concatenate([_FLEXORS, _FLEXORS + np.pi])


def electrode_gains(count: int, random: np.random.Generator) -> np.ndarray:
    """`(muscles, electrodes)` for one fitting of a band, which never sits the same way twice."""
    places = 2 * np.pi * np.arange(count) / max(count, 1) + random.normal(0, np.radians(10))
    nearness = np.exp(3 * (np.cos(_MUSCLES[:, None] - places) - 1))
    return (0.05 + nearness) * random.lognormal(0, 0.2, count)


def emg_readings(
    poses: np.ndarray, speeds: np.ndarray, gains: np.ndarray, rate_hz: float, random: np.random.Generator
) -> np.ndarray:
    """`(frames, electrodes)` counts from `(frames, 18, 3)` poses and their rates of change."""
    pull = 0.5 * (poses - RELAXED)[..., PITCH] + 0.2 * speeds[..., PITCH]
    pull = np.column_stack([pull[:, THUMB:].reshape(-1, 5, 3).mean(axis=2), pull[:, PALM]])
    # A hand near its relaxed shape is held by its tendons alone.
    effort = np.maximum(np.hstack([pull, -pull]) - 0.08, 0)
    strength = np.hypot(_FLOOR, _FULL_EFFORT * effort @ gains)
    noise = random.standard_normal((len(poses) + 1, gains.shape[1]))
    if rate_hz < LOWEST_RAW_RATE_HZ:
        return np.round(strength * np.exp(0.15 * noise[1:]))
    return np.round(strength * np.diff(noise, axis=0) / np.sqrt(2))  # electrodes pass no direct current
